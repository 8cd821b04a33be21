fn main() {
    let _ = pgcl::pgcl! {
        const LIMIT = 3;
        LIMIT := 4;
    };
}
