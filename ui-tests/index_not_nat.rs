fn main() {
    let _ = pgcl::pgcl! {
        nat[] a; int i;
        a[i] := 0;
    };
}
