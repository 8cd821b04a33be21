fn main() {
    let _ = pgcl::pgcl! {
        func f(nat): nat; nat x;
        axiom f(x) > 0;
    };
}
