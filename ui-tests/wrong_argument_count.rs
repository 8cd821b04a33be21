fn main() {
    let _ = pgcl::pgcl! {
        func f(nat, nat): nat; nat x;
        x := f(1);
    };
}
