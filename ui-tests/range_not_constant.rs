fn main() {
    let _ = pgcl::pgcl! {
        nat x, n;
        for k in 0..n { x := x + k }
    };
}
