//! The first sample of the README, which cannot be a doctest since it reads its own file.
#![allow(dead_code, reason = "the function is read, not called")]

/// Makes at most three calls.
fn retry(mut call: impl FnMut() -> bool) -> bool {
    (0..=3).any(|_| call())
}

#[test]
#[should_panic(expected = "refuted: few_calls")]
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

#[test]
fn the_readme_shows_lines_of_the_real_report() {
    let panic = std::panic::catch_unwind(spares_the_server).unwrap_err();
    let report = panic.downcast_ref::<String>().unwrap();
    let shown = include_str!("../README.md").split("```").nth(3).unwrap().strip_prefix("text\n").unwrap();
    shown.lines().for_each(|line| assert!(report.lines().any(|own| own == line), "{line}\n{report}"));
}
