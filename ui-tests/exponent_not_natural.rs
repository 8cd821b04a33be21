fn main() {
    let _ = pgcl::pgcl! {
        nat x; int n;
        x := 2 ^ n;
    };
}
