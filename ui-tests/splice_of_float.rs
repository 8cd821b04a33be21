fn main() {
    let loss = 0.1;
    let _ = pgcl::pgcl! {
        const P: ureal = #(1.0_f64 - loss);
    };
}
