fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        while x { x := x - 1 }
    };
}
