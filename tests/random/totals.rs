//! Multiples of wide draws that are added to a total, against a list of all pairs of values.

use pgcl::{Model, Options};
use proptest::prelude::*;

use crate::seeded;

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_total_of_wide_draws_has_the_tail_of_its_runs(
        (start, low, width) in (-700..700_i64, -90..90_i64, 1..200_i64),
        (stride, change, carry) in (-3..=3_i64, -2..=2_i64, -1..=2_i64),
        cut in -900..900_i64,
    ) {
        let text = format!(
            "int total := {start}, stride := {stride}, draw; nat round := 0;
             while round < 2 {{
                 draw ~= uniform({low}, {}); total := ({carry}) * total + stride * draw;
                 stride += {change}; round += 1
             }}
             query q: pr(total > {cut});",
            low + width
        );
        let answer = text.parse::<Model>().unwrap().with(Options::new().digits(9)).query("q").unwrap();
        let draws = || low..low + width;
        let firsts = draws().map(|draw| carry * start + stride * draw);
        let totals = firsts.flat_map(|first| draws().map(move |draw| carry * first + (stride + change) * draw));
        let runs = totals.filter(|&total| total > cut).count() as f64;
        let found = answer.at("").unwrap().to_f64() * (width * width) as f64;
        prop_assert!((found - runs).abs() < 0.001, "{runs} runs, not {found}\n{text}");
    }
}
