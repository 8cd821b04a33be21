fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        x := x / 2;
    };
}
