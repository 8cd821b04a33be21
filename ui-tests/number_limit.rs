fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        x := 10^1000000;
    };
}
