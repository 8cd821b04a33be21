fn main() {
    let _ = pgcl::pgcl! {
        const LOSS = 10;
        nat x;
        { x := 1 } [LOSS / 2] { skip }
    };
}
