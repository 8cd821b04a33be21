//! What a small model costs inside a process: `cargo bench --bench small`.

use std::time::Instant;

use pgcl::{Model, pgcl};

const RUNS: usize = 201;

fn time(name: &str, model: fn() -> Model) {
    let run = |_| {
        let start = Instant::now();
        model().assert_verified();
        start.elapsed()
    };
    let mut times: Vec<_> = (0..RUNS).map(run).collect();
    times.sort();
    println!("{name:24} {:>8.3} ms", times[RUNS / 2].as_secs_f64() * 1000.0);
}

fn main() {
    time("no loop", || pgcl! { nat x, y; x ~= uniform(1, 7); y ~= uniform(1, 7); ensures pr(x + y == 7) == 1/6; });
    time("a counted loop", || {
        pgcl! { nat n, hits; n := 0; while n < 20 { { hits := hits + 1 } [1/4] { skip } n := n + 1 } ensures wp(hits) == hits + 5; }
    });
    time("k-induction", || {
        pgcl! { nat n; bool busy; @kinduction(n + 1) while busy { { busy := false } [1/2] { n := n + 1 } } ensures wp(n) <= n + 1; }
    });
    time("a loop solved exactly", || {
        pgcl! { nat face; face := 0; while face == 0 || face == 7 { face ~= uniform(0, 8) } ensures pr(face == 4) == 1/6; }
    });
}
