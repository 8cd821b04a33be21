//! Random Markov chains and decision processes, written as loops without annotations, against a
//! solver that tries every policy.

use num_traits::{One, Zero};
use pgcl::{BigRational, Model, Number, Precision};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{ratio, seeded};

/// A cost, and two successors with the odds of the first in quarters.
#[derive(Clone, Debug)]
struct Action {
    cost: i64,
    quarters: i64,
    next: [usize; 2],
}

/// The two states after those with actions are final. The first is worth 1.
#[derive(Clone, Debug)]
struct Process(Vec<Vec<Action>>);

fn process(most_actions: usize) -> impl Strategy<Value = Process> {
    (1..=5_usize).prop_flat_map(move |count| {
        let target = prop_oneof![3 => 0..count, 1 => count..count + 2];
        let action = (select(&[0, 0, 1, 3][..]), 1..=4_i64, [target.clone(), target]);
        let action = action.prop_map(|(cost, quarters, next)| Action { cost, quarters, next });
        prop::collection::vec(prop::collection::vec(action, 1..=most_actions), count).prop_map(Process)
    })
}

impl Action {
    fn outcomes(&self) -> impl Iterator<Item = (usize, BigRational)> {
        let weights = [self.quarters, 4 - self.quarters].map(|quarters| ratio(quarters, 4));
        self.next.into_iter().zip(weights).filter(|(_, weight)| !weight.is_zero())
    }
}

impl Process {
    fn text(&self, prelude: &str, annotations: &str) -> String {
        let action = |Action { cost, quarters, next: [a, b] }: &Action| {
            format!("{{ cost({cost}); {{ s := {a} }} [{quarters}/4] {{ s := {b} }} }}")
        };
        let arm = |(state, actions): (usize, &Vec<Action>)| {
            format!("if s == {state} {{ {} }}", actions.iter().map(action).collect::<Vec<_>>().join(" [] "))
        };
        let arms: Vec<_> = self.0.iter().enumerate().map(arm).collect();
        format!("nat s; {prelude} {annotations} while s < {} {{ {} }}", self.0.len(), arms.join(" else "))
    }

    /// A memoryless policy is optimal, in either direction.
    fn value(&self, calculus: &str, start: usize) -> Number {
        let policy = |bits: usize| {
            self.0.iter().enumerate().map(|(state, actions)| &actions[(bits >> state & 1) % actions.len()]).collect()
        };
        let values = (0..1 << self.0.len())
            .map(policy)
            .map(|policy: Vec<_>| chain_value(&policy, calculus.ends_with("wlp"), start));
        if calculus.starts_with('a') { values.max() } else { values.min() }.unwrap()
    }
}

fn chain_value(actions: &[&Action], is_liberal: bool, start: usize) -> Number {
    let count = actions.len();
    let reachable = |from: usize| {
        (0..=count).fold(vec![from], |mut seen, _| {
            seen.extend(
                seen.clone()
                    .into_iter()
                    .filter(|&s| s < count)
                    .flat_map(|s| actions[s].outcomes())
                    .map(|(next, _)| next),
            );
            seen.sort_unstable();
            seen.dedup();
            seen
        })
    };
    let is_recurrent =
        |state: usize| state < count && reachable(state).iter().all(|&other| reachable(other).contains(&state));
    if !is_liberal && reachable(start).iter().any(|&state| is_recurrent(state) && actions[state].cost > 0) {
        return Number::Infinity;
    }
    let mut rows = vec![vec![BigRational::zero(); count + 3]; count + 2];
    for (state, row) in rows.iter_mut().enumerate() {
        row[state] = BigRational::one();
        if state >= count || is_recurrent(state) {
            row[count + 2] = ratio((state == count || state < count && is_liberal).into(), 1);
        } else {
            actions[state].outcomes().for_each(|(next, weight)| row[next] -= weight);
            row[count + 2] = ratio(if is_liberal { 0 } else { actions[state].cost }, 1);
        }
    }
    for pivot in 0..rows.len() {
        let unit: Vec<_> = rows[pivot].iter().map(|entry| entry / &rows[pivot][pivot]).collect();
        for row in &mut rows {
            let weight = row[pivot].clone();
            row.iter_mut().zip(&unit).for_each(|(entry, step)| *entry -= step * &weight);
        }
        rows[pivot] = unit;
    }
    Number::Finite(rows[start][count + 2].clone())
}

fn calculus() -> impl Strategy<Value = &'static str> {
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
