//! Many verifications in one process.

use std::panic::catch_unwind;
use std::thread;
use std::time::Duration;

use pgcl::{Options, Verdict, pgcl};

fn verify(index: u64) {
    let model = pgcl! {
        const N: nat = #index;
        nat x, y, n; bool busy;
        requires 3 * x == 5 * y + N;
        n := N; busy := true;
        while busy { { busy := false } [1/2] { n := n + 1 } }
        ensures wp(n) == N + 1;
    };
    let endless = pgcl! { nat x; @fixpoint while x > 0 { { x := x + 1 } [1/2] { x := x - 1 } } ensures c: wp(1) >= 1; };
    let wrong = pgcl! { const N: nat = #index; nat x; ensures wp(x) < N; };
    match index % 10 {
        0 => {
            let report = endless.with(Options::new().time_limit(Duration::from_millis(100))).verify().unwrap();
            assert!(matches!(report.verdict("c"), Some(Verdict::Unknown(_))));
        }
        1 => {
            let message = catch_unwind(|| wrong.assert_verified()).unwrap_err().downcast::<String>().unwrap();
            assert!(message.contains(&format!("state: x = {index}\n")), "{message}");
        }
        _ => model.assert_verified(),
    }
}

#[test]
fn turns_taken_ahead_do_not_change_the_report() {
    let model = pgcl! {
        nat wanted, got, patience, streak, misses;
        while got < wanted && streak < patience {
            { got := got + 1; streak := 0 } [7/8] { streak := streak + 1; misses := misses + 1 }
        }
        ensures holds: wp(misses) <= ite(wanted <= 18, misses + 3, infty);
        ensures fails: wp(misses) <= misses + 3/2;
    };
    let [alone, shared] =
        [1, 4].map(|threads| model.with(Options::new().threads(threads)).verify().unwrap().to_string());
    assert!(alone.contains("verified: holds") && alone.contains("refuted: fails"), "{alone}");
    assert_eq!(alone, shared);
}

#[test]
fn two_hundred_verifications_do_not_disturb_each_other() {
    let threads: Vec<_> = (0..200).map(|index| thread::spawn(move || verify(index))).collect();
    assert_eq!(threads.into_iter().filter_map(|thread| thread.join().ok()).count(), 200);
}

#[test]
fn the_listing_of_states_is_the_same_on_any_number_of_threads() {
    let queues = crate::model(
        "nat a := 0, b := 0, events := 0;
         while events < 200 { { a := min(a + 1, 20) } [2/5] { { b := min(b + [a > 0], 20); a -= 1 } [1/2] { b -= 1 } } events += 1 }
         query q: wp(a * b);",
    );
    let answers = [1, 2, 4].map(|threads| {
        let answer = queues.with(pgcl::Options::new().threads(threads).digits(10)).query("q").unwrap();
        (answer.to_string(), answer.stats().states)
    });
    assert!(answers[0].1 > 50_000 && answers.iter().all(|answer| *answer == answers[0]), "{answers:?}");
}
