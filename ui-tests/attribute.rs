fn main() {
    let _ = pgcl::pgcl! {
        nat x;
        #[cfg(any())]
        x := 1;
    };
}
