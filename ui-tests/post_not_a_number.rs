fn main() {
    let _ = pgcl::pgcl! {
        bool b;
        ensures wp(b) <= 1;
    };
}
