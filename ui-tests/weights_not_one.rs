fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        x ~= [(0.5, 0), (0.4, 1)];
    };
}
