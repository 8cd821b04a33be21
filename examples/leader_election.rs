//! Leader election among anonymous nodes: all draw a number, and draw again until one is highest.

use pgcl::pgcl;

fn main() -> Result<(), pgcl::Error> {
    let model = pgcl! {
        const IDS = 4;
        nat a, b, c;
        a := 0; b := 0; c := 0;

        while [a == max(b, c)] + [b == max(a, c)] + [c == max(a, b)] > 0 {
            a ~= uniform(0, IDS); b ~= uniform(0, IDS); c ~= uniform(0, IDS);
            cost(1);
        }

        ensures fair: pr(a > max(b, c)) == 1/3;
        ensures quick: ett(0) < 2;
        query rounds: ett(0);
    };
    println!("an election takes {} rounds on average", model.query("rounds")?.at("")?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
