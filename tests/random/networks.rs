//! Random Bayesian networks with evidence, against the sum over all their states.

use std::collections::BTreeMap;

use num_traits::Zero;
use pgcl::{BigRational, Model, Value};
use proptest::prelude::*;

use crate::{ratio, seeded};

/// A variable with the values 0, 1 and 2.
#[derive(Clone, Debug)]
struct Node {
    /// Two earlier variables, unless this is the first.
    parents: [prop::sample::Index; 2],
    /// For each pair of their values, where 0 and 1 end among four quarters.
    rows: [[[i64; 2]; 3]; 3],
    /// A value that it is seen to have, or not to have.
    evidence: Option<(usize, bool)>,
}

fn node() -> impl Strategy<Value = Node> {
    let rows = prop::array::uniform3(prop::array::uniform3([0..=4_i64, 0..=4]));
    (any::<[prop::sample::Index; 2]>(), rows, prop::option::weighted(0.3, (0..3_usize, any::<bool>())))
        .prop_map(|(parents, rows, evidence)| Node { parents, rows, evidence })
}

impl Node {
    fn quarters(&self, [first, second]: [usize; 2]) -> [i64; 3] {
        let [a, b] = self.rows[first][second];
        [a.min(b), (a - b).abs(), 4 - a.max(b)]
    }

    fn text(&self, own: usize) -> String {
        let row =
            |values| format!("discrete({})", self.quarters(values).map(|weight| format!("{weight}/4")).join(", "));
        let switch = |parent: usize, [a, b, c]: [String; 3]| {
            let name = self.parents[parent].index(own);
            format!("(if v{name} == int(2, 0) then {a} else if v{name} == int(2, 1) then {b} else {c})")
        };
        let table = match own {
            0 => row([0, 0]),
            _ => switch(0, [0, 1, 2].map(|first| switch(1, [0, 1, 2].map(|second| row([first, second]))))),
        };
        let seen = self.evidence.map(|(value, is_equal)| {
            format!("let _ = observe v{own} {} int(2, {value}) in ", if is_equal { "==" } else { "!=" })
        });
        format!("let v{own} = {table} in {}", seen.unwrap_or_default())
    }

    fn weight(&self, own: usize, state: &[usize]) -> i64 {
        let parents = if own == 0 { [0, 0] } else { self.parents.map(|parent| state[parent.index(own)]) };
        let is_possible = self.evidence.is_none_or(|(value, is_equal)| (state[own] == value) == is_equal);
        self.quarters(parents)[state[own]] * i64::from(is_possible)
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn elimination_equals_the_sum_over_all_states(nodes in prop::collection::vec(node(), 1..8), asked in any::<[prop::sample::Index; 2]>()) {
        let [first, second] = asked.map(|index| index.index(nodes.len()));
        let bindings: String = nodes.iter().enumerate().map(|(own, node)| node.text(own)).collect();
        let mut weights: BTreeMap<Value, BigRational> = BTreeMap::new();
        for code in 0..3_usize.pow(nodes.len() as u32) {
            let state: Vec<_> = (0..nodes.len()).map(|own| code / 3_usize.pow(own as u32) % 3).collect();
            let weight = nodes.iter().enumerate().map(|(own, node)| node.weight(own, &state)).product();
            *weights.entry((state[first], state[second]).into()).or_default() += ratio(weight, 1);
        }
        weights.retain(|_, weight| !weight.is_zero());
        let total: BigRational = weights.values().sum();
        match Model::from_dice(&format!("{bindings}(v{first}, v{second})")).unwrap().distribution("result") {
            Ok(answer) => {
                let found = answer.iter().map(|(value, probability)| (value.clone(), probability * &total));
                prop_assert_eq!(found.collect::<BTreeMap<_, _>>(), weights);
            }
            Err(error) => prop_assert!(total.is_zero() && error.to_string().contains("probability 0"), "{error}"),
        }
    }
}
