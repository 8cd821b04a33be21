//! Retries with exponential backoff and jitter, against a server that fails one call in three.

use std::thread::sleep;
use std::time::Duration;

use pgcl::{Model, Ratio, pgcl};

fn retry(longest_wait_ms: u64, mut call: impl FnMut() -> bool) {
    let mut ceiling = 100;
    while !call() {
        sleep(Duration::from_millis(fastrand::u64(..=ceiling)));
        ceiling = longest_wait_ms.min(2 * ceiling);
    }
}

fn client(failure: Ratio<u32>, longest_wait_ms: u64) -> Model {
    pgcl! {
        use self::retry;
        const FAILURE: ureal = #failure;
        const LONGEST: u64 = #longest_wait_ms;
        proc server() -> bool { bool works ~= flip(1 - FAILURE); return works; }
        proc sleep(nanoseconds: nat) { cost(nanoseconds / 1_000_000) }

        retry(LONGEST, server);

        ensures gets_through: pr(true) == 1;
        ensures waits_little: ett(0) <= 50;
        query mean_wait: ett(0);
    }
}

fn main() -> Result<(), pgcl::Error> {
    retry(3200, || true);
    let model = client(Ratio::new(1, 3), 3200);
    println!("the mean wait is {} ms", model.query("mean_wait")?.at("")?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
