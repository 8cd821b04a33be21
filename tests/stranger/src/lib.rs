//! A user's crate. `scripts/test-packaging` gives it a manifest and builds it outside the workspace.
#![cfg(test)]

use pgcl::{Model, pgcl};

fn retries(most: u32) -> Model {
    pgcl! {
        const MOST: nat = #most;
        nat tries; bool lost;
        tries := 0;
        while lost && tries < MOST { lost ~= flip(1/2); tries := tries + 1 }
        ensures few: wp(tries) < 2;
        query mean: wp(tries);
    }
}

#[test]
fn a_model_is_verified_and_has_a_snapshot() -> Result<(), pgcl::Error> {
    retries(3).assert_verified();
    insta::assert_snapshot!(retries(3).query("mean")?, @r"
    exact
    if lost: 7/4
    else: 0
    ");
    Ok(())
}
