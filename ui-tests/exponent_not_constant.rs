fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        x := 2 ^ x;
    };
}
