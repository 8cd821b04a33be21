fn main() {
    let _ = pgcl::pgcl! {
        nat x; int y;
        x := x + y;
    };
}
