fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        x[0] := 1;
    };
}
