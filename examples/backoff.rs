//! Retries with exponential backoff and jitter, against a server that fails one call in three.

use pgcl::{Model, Ratio, pgcl};

fn client(failure: Ratio<u32>, longest_wait_ms: u32) -> Model {
    pgcl! {
        const FAILURE: ureal = #failure;
        const LONGEST: nat = #longest_wait_ms;
        nat ceiling, wait;
        bool failed;
        ceiling := 100;
        failed ~= flip(FAILURE);

        while failed {
            wait ~= uniform(0, ceiling + 1);
            cost(wait);
            ceiling := min(2 * ceiling, LONGEST);
            failed ~= flip(FAILURE);
        }

        ensures gets_through: pr(!failed) == 1;
        ensures waits_little: ett(0) <= 50;
        query mean_wait: ett(0);
    }
}

fn main() -> Result<(), pgcl::Error> {
    let model = client(Ratio::new(1, 3), 3200);
    println!("the mean wait is {} ms", model.query("mean_wait")?.at("")?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
