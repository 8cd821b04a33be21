//! The Fisher-Yates shuffle, and its biased twin that swaps each card with any other.

use pgcl::{Model, pgcl};

fn shuffle(swaps_with_any: bool) -> Model {
    pgcl! {
        const ANY: bool = #swaps_with_any;
        nat[] deck;
        nat other, held;
        for i in 0..3 { deck[i] := i }

        for i in 0..3 {
            other ~= uniform(ite(ANY, 0, i), 3);
            held := deck[i]; deck[i] := deck[other]; deck[other] := held;
        }

        ensures fair: pr(deck[0] == 1 && deck[1] == 0) == 1/6;
        query order: distribution((deck[0], deck[1], deck[2]));
    }
}

fn main() -> Result<(), pgcl::Error> {
    shuffle(false).assert_verified();
    shuffle(true).assert_refuted();
    println!("{}\n\n{}", shuffle(true).verify()?, shuffle(true).distribution("order")?);
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
