//! The first sample of the README, which cannot be a doctest since it reads its own file.
#![allow(dead_code, reason = "the function is read, not called")]

/// Makes at most three calls.
fn retry(mut call: impl FnMut() -> bool) -> bool {
    (0..=3).any(|_| call())
}

#[test]
#[should_panic(expected = "run: one of probability 4/625, up to calls = 4, ok = true")]
fn spares_the_server() {
    pgcl::pgcl! {
        use self::retry;
        nat calls := 0;
        proc server() -> bool { calls += 1; bool up ~= flip(4/5); return up; }

        bool ok := retry(server);

        ensures gets_through: pr(ok) > 0.99;
        ensures few_calls: pr(calls <= 3) == 1;
    }
    .assert_verified();
}

#[test]
fn the_readme_shows_this_sample() {
    let own = include_str!("readme.rs").lines().skip(3).filter(|line| !line.starts_with("#[should_panic"));
    let own = own.collect::<Vec<_>>().join("\n");
    let shown = include_str!("../README.md").split("```").nth(1).unwrap().strip_prefix("rust,ignore\n").unwrap();
    assert!(own.starts_with(shown), "{shown}");
}
