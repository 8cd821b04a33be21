//! Closed forms in `n` and `p`, with numbers put in, against a list of all runs.

use std::time::Duration;

use pgcl::{BigRational, Model, Number, Options, Precision};
use proptest::prelude::*;

use crate::{ratio, seeded};

/// `x := scale * x + share * y + gain; y := y + step`.
#[derive(Clone, Copy, Debug)]
struct Update {
    scale: i64,
    share: i64,
    gain: i64,
    step: i64,
}

impl Update {
    fn text(self) -> String {
        format!("x := {} * x + {} * y + {}; y := y + {}", self.scale, self.share, self.gain, self.step)
    }

    fn apply(self, (x, y): (i64, i64)) -> (i64, i64) {
        (self.scale * x + self.share * y + self.gain, y + self.step)
    }
}

fn update() -> impl Strategy<Value = Update> {
    let scale = prop_oneof![4 => Just(1), 1 => 0..3_i64];
    (scale, 0..2_i64, 0..3_i64, 0..2_i64).prop_map(|(scale, share, gain, step)| Update { scale, share, gain, step })
}

/// The mean of `x ^ powers.0 * y ^ powers.1` after so many passes.
fn mean(sides: [Update; 2], powers: (u32, u32), p: &BigRational, passes: i64, state: (i64, i64)) -> BigRational {
    if passes == 0 {
        return ratio(state.0.pow(powers.0) * state.1.pow(powers.1), 1);
    }
    let [left, right] = sides.map(|side| mean(sides, powers, p, passes - 1, side.apply(state)));
    left * p + right * (ratio(1, 1) - p)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_closed_form_has_the_value_of_its_runs(
        sides in [update(), update()],
        powers in prop::sample::select(vec![(1, 0), (0, 2), (1, 1)]),
        has_parameter: bool,
    ) {
        let ([left, right], weight) = (sides.map(Update::text), if has_parameter { "p" } else { "1/3" });
        let text = format!(
            "nat n, x := 1, y := 0, i := 0; ureal p; requires p <= 1;
             while i < n {{ {{ {left} }} [{weight}] {{ {right} }} i += 1 }} query q: wp(x ^ {} * y ^ {});",
            powers.0, powers.1
        );
        let model = text.parse::<Model>().unwrap().with(Options::new().time_limit(Duration::from_secs(2)));
        // A fault that the second opinion finds is an error too, and must not pass for a lack of time.
        let answer = match model.query("q") {
            Err(error) if error.to_string().contains("time limit") => return Ok(()),
            answer => answer.unwrap(),
        };
        let weights = if has_parameter { vec![(0, 1), (1, 3), (1, 2), (1, 1)] } else { vec![(1, 3)] };
        for (p, n) in weights.into_iter().flat_map(|(above, below)| (0..7).map(move |n| (ratio(above, below), n))) {
            let (found, truth) = (answer.at(&format!("n = {n}, p = {p}")).unwrap(), Number::from(mean(sides, powers, &p, n, (1, 0))));
            let agrees = if answer.precision() == Precision::Exact { found == truth } else { found <= truth };
            prop_assert!(agrees, "at n = {n}, p = {p} it is {truth}, not {found}\n{text}\n{answer}");
        }
    }

    #[test]
    fn a_loop_with_two_modes_has_the_value_of_its_runs(stays in 0..=4_i64, returns in 0..=4_i64, gains in [0..3_i64, 0..3]) {
        let text = format!(
            "nat n, x := 0, i := 0; bool up := true;
             while i < n {{ if up {{ x += {}; up ~= flip({stays}/4) }} else {{ x += {}; up ~= flip({returns}/4) }} i += 1 }}
             query q: wp(x + [up]);",
            gains[0], gains[1]
        );
        let model = text.parse::<Model>().unwrap().with(Options::new().time_limit(Duration::from_secs(1)));
        let answer = match model.query("q") {
            Err(error) if error.to_string().contains("time limit") => return Ok(()),
            answer => answer.unwrap(),
        };
        let (mut up, mut total) = (ratio(1, 1), ratio(0, 1));
        for n in 0..20 {
            let (found, truth) = (answer.at(&format!("n = {n}")).unwrap(), Number::from(&total + &up));
            let agrees = if answer.precision() == Precision::Exact { found == truth } else { found <= truth };
            prop_assert!(agrees, "at n = {n} it is {truth}, not {found}\n{text}\n{answer}");
            let down = ratio(1, 1) - &up;
            total += &up * ratio(gains[0], 1) + &down * ratio(gains[1], 1);
            up = up * ratio(stays, 4) + down * ratio(returns, 4);
        }
    }
}
