fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        x ~= flip(1/2);
    };
}
