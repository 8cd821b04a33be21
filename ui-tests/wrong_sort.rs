fn main() {
    let _ = pgcl::pgcl! {
        nat x; bool b;
        x := b && true;
    };
}
