fn main() {
    let _ = pgcl::pgcl! {
        ureal r;
        r := infty;
    };
}
