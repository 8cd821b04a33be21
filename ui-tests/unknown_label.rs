fn main() {
    let _ = pgcl::pgcl! {
        bool b;
        @invariant(end: 1) while b { skip }
        ensures ends: wp(1) <= 1;
    };
}
