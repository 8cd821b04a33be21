fn main() {
    let _ = pgcl::pgcl! {
        nat[] a; nat x;
        x := a;
    };
}
