fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        for k in 0..10^12 { x := x + 1 }
    };
}
