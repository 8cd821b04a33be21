fn main() {
    let _ = pgcl::pgcl! {
        nat retries;
        retires := 0;
    };
}
