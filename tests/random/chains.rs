//! Random Markov chains and decision processes, written as loops without annotations.

use pgcl::{Model, Precision};
use proptest::prelude::*;
use proptest::sample::select;

use crate::process::process;
use crate::seeded;

pub fn calculus() -> impl Strategy<Value = &'static str> {
    select(&["wp", "awp", "wlp", "awlp"][..])
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_finite_process_is_solved_exactly(process in prop_oneof![process(1), process(2)], calculus in calculus(), is_started in any::<bool>()) {
        let text = format!("{} query q: {calculus}([s == {}]);", process.text(if is_started { "s := 0;" } else { "" }, ""), process.0.len());
        let answer = text.parse::<Model>().unwrap().query("q").unwrap();
        prop_assert_eq!(answer.precision(), Precision::Exact, "{}", text);
        for start in 0..if is_started { 1 } else { process.0.len() } {
            prop_assert_eq!(answer.at(&format!("s = {start}")).unwrap(), process.value(calculus, start), "from {} in {}", start, text);
        }
    }

    #[test]
    fn following_a_strategy_achieves_the_value(process in process(2), calculus in calculus()) {
        let text = format!("{} query q: strategy({calculus}([s == {}]));", process.text_with_one_choice("s := 0;"), process.0.len());
        let value = process.value(calculus, 0);
        match text.parse::<Model>().unwrap().strategy("q") {
            Ok(strategy) => {
                let goes_left = |state| strategy.choices()[0].at(&format!("s = {state}")).unwrap().to_f64() == 1.0;
                prop_assert_eq!(process.following(goes_left).value(calculus, 0), value, "{}", text);
            }
            Err(error) => prop_assert_eq!(value, pgcl::Number::Infinity, "{}\n{}", error, text),
        }
    }

    #[test]
    fn a_found_annotation_can_be_pasted(process in process(2), calculus in calculus()) {
        let claim = format!("ensures {calculus}([s == {}]) == {};", process.0.len(), process.value(calculus, 0));
        let report = (process.text("s := 0;", "") + &claim).parse::<Model>().unwrap().verify().unwrap().to_string();
        prop_assert!(report.starts_with("verified"), "{report}");
        let annotations: String = report.lines().filter(|line| line.trim_start().starts_with('@')).collect();
        (process.text("s := 0;", &annotations) + &claim).parse::<Model>().unwrap().assert_verified();
    }

    /// An invariant near the true values takes a k that differs from state to state, or has none.
    #[test]
    fn no_invariant_proves_too_much(
        process in prop_oneof![process(1), process(2)],
        calculus in select(&["wp", "awp"][..]),
        slack in prop::array::uniform5(select(&["+ 0", "+ 0", "+ 1", "+ 2", "+ infty", "* 3/4"][..])),
        start in any::<prop::sample::Index>(),
    ) {
        let (count, start) = (process.0.len(), start.index(process.0.len()));
        let invariant = (0..count).rfold(format!("[s == {count}]"), |rest, state| {
            format!("ite(s == {state}, {} {}, {rest})", process.value(calculus, state), slack[state])
        });
        let program = process.text(&format!("s := {start};"), &format!("@kinduction({invariant}, 9)"));
        let text = format!("{program} query q: {calculus}([s == {count}]);");
        if let Ok(answer) = text.parse::<Model>().unwrap().query("q") {
            prop_assert!(answer.at("").unwrap() >= process.value(calculus, start), "{text}");
        }
    }

    /// Whatever is offered as a subinvariant and a witness, a false lower bound is never verified.
    #[test]
    fn no_subinvariant_proves_too_much(process in process(2), maximises in any::<bool>(), bound in select(&["1/2", "1", "5", "infty"][..]), witness in 0..40) {
        let (calculus, count) = (if maximises { "awp" } else { "wp" }, process.0.len());
        let annotation = format!("@subinvariant(ite(s < {count}, {bound}, [s == {count}]), {witness} - s)");
        let text = format!("{} query q: {calculus}([s == {count}]);", process.text("", &annotation));
        if let Ok(answer) = text.parse::<Model>().unwrap().query("q") {
            for start in 0..count {
                prop_assert!(answer.at(&format!("s = {start}")).unwrap() <= process.value(calculus, start), "from {start} in {text}");
            }
        }
    }
}
