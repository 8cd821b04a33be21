#![deny(warnings)]

fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        ensures wp(abs(x - 5)) <= 5;
    };
}
