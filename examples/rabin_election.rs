//! Rabin's election: in each round every candidate tosses a coin, and drops out on tails.
//!
//! It ends with one winner or with none. Among two or three candidates, there is a winner with
//! probability at most 5/7.

use pgcl::pgcl;

fn main() -> Result<(), pgcl::Error> {
    let model = pgcl! {
        const CHANCE = 5/7 + 1/1000;
        nat candidates, to_toss;
        requires 2 <= candidates && candidates <= 3 && to_toss == 0;

        @kinduction(ite(2 <= candidates && candidates <= 3 && to_toss == 0, CHANCE, 1))
        while candidates > 1 || to_toss > 0 {
            if to_toss == 0 { to_toss := candidates }
            { candidates := candidates - 1 } [1/2] { skip }
            to_toss := to_toss - 1;
        }

        ensures one_winner: pr(candidates == 1) <= CHANCE;
    };
    println!("{}", model.verify()?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
