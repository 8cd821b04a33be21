//! Seeded property tests of the layers below the calculus: each fast path against the plain one,
//! and each cheap decider against Z3.

use std::sync::Arc;
use std::time::Duration;

use num_rational::BigRational;
use pgcl_syntax::Sort;
use pgcl_syntax::ast::Relation;
use proptest::prelude::*;
use proptest::sample::select;

use crate::resources::{Budget, Workers};
use crate::solver::{Answer, Context, Effort, Solver, SolverKind};
use crate::tedd::{Settings, Store, Tedd, Value};
use crate::term::{Atom, Factor, Interval, Poly, Rational, State, Var};

/// The tests read a pruned diagram only in states that satisfy the context.
impl crate::tedd::Premise for Context {
    fn facts(&self) -> &Context {
        self
    }
}

const SORTS: [Sort; 5] = [Sort::Nat, Sort::Nat, Sort::Int, Sort::UReal, Sort::Real];

fn var(id: usize) -> Var {
    Var::new(id as u32, SORTS[id])
}

fn store(fast_paths: bool, pruning: bool) -> Store {
    let budget = Arc::new(Budget::new(Duration::MAX, usize::MAX, None));
    let solver = Solver::new(SolverKind::Z3, budget.clone(), &Poly::one(), fast_paths);
    Store::new(budget, Arc::new(Workers::new(1)), solver, Settings { pruning, fast_paths })
}

thread_local! {
    /// Asks Z3 about everything.
    static PLAIN: Store = store(false, true);
}

fn is_satisfiable(atoms: &[Atom]) -> bool {
    PLAIN.with(|plain| match plain.solver.solve(atoms, Effort::Unlimited).unwrap() {
        Answer::Unknown => panic!("Z3 decides linear arithmetic"),
        answer => matches!(answer, Answer::Witness(_)),
    })
}

/// Mostly variables and differences, over the first `count` variables.
fn affine(count: usize) -> impl Strategy<Value = Poly> + Clone {
    let term = (0..count, select(&[1, 1, 1, -1, -1, -1, 2, -3][..]));
    (prop::collection::vec(term, 1..4), -6..=6_i64).prop_map(|(terms, constant)| {
        terms
            .into_iter()
            .fold(Poly::from(constant), |sum, (id, weight)| &sum + &Poly::from(var(id)).scaled(&weight.into()))
    })
}

fn sign() -> impl Strategy<Value = Interval> + Clone {
    select(&[Relation::Less, Relation::AtMost, Relation::Equal, Relation::AtLeast, Relation::Greater][..])
        .prop_map(Interval::of_sign)
}

fn atoms() -> impl Strategy<Value = Vec<Atom>> {
    let atom = (prop_oneof![affine(3), affine(5)], sign())
        .prop_filter_map("constant", |(poly, sign)| Atom::new(&poly, &sign).ok());
    prop::collection::vec(atom, 1..6)
}

/// A term with case distinctions over the integer variables.
fn cases() -> impl Strategy<Value = Poly> {
    affine(3).prop_recursive(3, 12, 2, |inner| {
        prop_oneof![
            3 => (affine(3), sign(), inner.clone(), inner.clone()).prop_map(|(poly, sign, a, b)| poly.within(&sign).select(a, b)),
            1 => (inner.clone(), inner).prop_map(|(a, b)| a.lesser_of(&b)),
        ]
    })
}

fn state() -> impl Strategy<Value = State> {
    [0..9_i64, 0..9, -9..9]
        .prop_map(|values| State((0..).map(|id| Factor::Var(var(id))).zip(values.map(Rational::from)).collect()))
}

fn at(tedd: &Tedd, state: &State) -> Option<Rational> {
    Some(tedd.evaluate(state)?.finite()?.constant_term().clone())
}

/// `ways` are the conjunctions that lead here. With `joins`, the branches of a test that share a child
/// count as one, as they do in print, where the two sides of a point are one `else`.
fn is_every_path_feasible(tedd: &Tedd, ways: &[Vec<Atom>], joins: bool) -> bool {
    let Some(test) = tedd.test() else { return ways.iter().any(|way| is_satisfiable(way)) };
    test.branches().all(|(interval, child)| {
        let joined = test.branches().filter(|(other, sibling)| *other == interval || joins && *sibling == child);
        let atoms = joined.map(|(interval, _)| Atom { form: test.form.clone(), interval });
        let ways: Vec<_> = atoms
            .flat_map(|atom| ways.iter().map(move |way| [&way[..], std::slice::from_ref(&atom)].concat()))
            .collect();
        child.test().is_none_or(|below| test.form < below.form) && is_every_path_feasible(child, &ways, joins)
    })
}

/// Near the edges of a word, and far beyond them with smooth and with rough denominators.
fn fraction() -> impl Strategy<Value = BigRational> {
    let part = || {
        (
            select(&[1, 2, 3, 10, 67, 2001, i64::MAX, 1 << 62, 1_000_000_007][..]),
            0..4_u32,
            select(&[1_u32, 1, 20][..]),
            -1..=1_i64,
        )
    };
    let value =
        |(base, power, more, offset): (i64, u32, u32, i64)| num_bigint::BigInt::from(base).pow(power * more) + offset;
    (part(), part(), any::<bool>()).prop_map(move |(above, below, is_negative)| {
        BigRational::new(if is_negative { -value(above) } else { value(above) }, value(below).max(1.into()))
    })
}

proptest! {
    #![proptest_config(super::seeded(300))]

    #[test]
    fn rationals_agree_with_num_rational(a in fraction(), b in fraction(), c in fraction()) {
        let [p, q, r] = [&a, &b, &c].map(Rational::from);
        let same = |ours: Rational, theirs: BigRational| ours == Rational::from(&theirs) && ours.to_string() == theirs.to_string();
        prop_assert!(same(&p + &q, &a + &b) && same(&p - &q, &a - &b) && same(&(&p + &q) - &q, a.clone()));
        prop_assert!(same(&p * &q, &a * &b) && (q.is_zero() || same(&p / &q, &a / &b)));
        prop_assert!(same(p.floor(), a.floor()) && same(p.ceil(), a.ceil()));
        prop_assert!(same(Rational::dot([(&p, &q), (&r, &r), (&q, &r)].into_iter()), &a * &b + &c * &c + &b * &c));
        prop_assert_eq!(p.cmp(&q), a.cmp(&b));
        prop_assert_eq!(BigRational::from(&p), a);
    }

    #[test]
    fn the_cheap_deciders_agree_with_z3(atoms in atoms()) {
        let fast = store(true, true);
        let is_admitted = Context::of(&atoms).is_some_and(|context| fast.solver.admits(&context).unwrap());
        prop_assert_eq!(is_admitted, is_satisfiable(&atoms));
        prop_assert_eq!(matches!(fast.solver.solve(&atoms, Effort::Unlimited).unwrap(), Answer::Witness(_)), is_admitted);
    }

    #[test]
    fn the_cheap_deciders_agree_with_z3_on_divisions(
        mut atoms in atoms(),
        divisions in prop::collection::vec((affine(3), 2..9_i64, any::<bool>(), affine(3), sign()), 1..4),
    ) {
        atoms.truncate(2);
        for (dividend, divisor, is_quotient, other, sign) in divisions {
            let part = if is_quotient { dividend.quotient(&divisor.into()) } else { dividend.remainder(&divisor.into()) };
            atoms.extend(Atom::new(&(&part - &other), &sign));
        }
        let is_admitted = Context::of(&atoms).is_some_and(|context| store(true, true).solver.admits(&context).unwrap());
        prop_assert!(is_admitted || !is_satisfiable(&atoms));
    }

    #[test]
    fn a_range_holds_every_value(atoms in atoms(), poly in affine(5)) {
        let Some(context) = Context::of(&atoms) else { return Ok(()) };
        for outside in context.range(&poly).complement() {
            match Atom::new(&poly, &outside) {
                Ok(atom) => prop_assert!(!is_satisfiable(&[&atoms[..], &[atom]].concat())),
                Err(holds) => prop_assert!(!holds || !is_satisfiable(&atoms)),
            }
        }
    }

    #[test]
    fn pruning_keeps_the_function_and_leaves_no_infeasible_path(term in cases(), states in [state(), state(), state()]) {
        let (fast, unpruned) = (store(true, true), store(true, false).lift(term.clone()).unwrap());
        let tedd = fast.lift(term.clone()).unwrap();
        let tidied = fast.tidy(&fast.import(&unpruned).unwrap(), &fast.leaf(1)).unwrap();
        let plainly = PLAIN.with(|plain| plain.prune(&plain.import(&unpruned)?, &Context::default())).unwrap();
        for (result, joins) in [(plainly, false), (fast.prune(&tedd, &Context::default()).unwrap(), false), (tidied, true)] {
            prop_assert!(states.iter().all(|state| at(&result, state) == state.evaluate(&term)));
            prop_assert!(is_every_path_feasible(&result, &[Vec::new()], joins));
        }
    }

    #[test]
    fn a_closed_form_mean_equals_the_sum_of_its_values(
        [test, then, otherwise] in [affine(3), affine(3), affine(3)], sign in sign(), low in affine(3), length in 17..30_i64, state in state(),
    ) {
        let (fast, term) = (store(true, true), test.within(&sign).select(then.times(&var(2).into()).unwrap(), otherwise));
        let range = [low.clone(), low.shifted(&length.into())];
        let mean = fast.average(&fast.lift(term.clone()).unwrap(), var(2), &range, None).unwrap().unwrap();
        let values = (0..length).map(|step| state.evaluate(&term.at(var(2), &low.shifted(&step.into())).unwrap()).unwrap());
        prop_assert_eq!(at(&mean, &state), Some(&values.fold(Rational::ZERO, |sum, value| &sum + &value) / &length.into()));
    }

    #[test]
    fn a_fused_sum_equals_the_sum_of_its_products(terms in [cases(), cases()], [low, length] in [0..4_i64, 0..12], state in state()) {
        // In a stepped term the variable is at the root alone.
        let (fast, range) = (store(true, true), Interval::closed(low.into(), (low + length).into()));
        let stepped = |term: &Poly, cut: i64| {
            let [below, above] = [0, cut].map(|value| term.at(var(0), &value.into()).unwrap());
            Poly::from(var(0)).compare(Relation::Less, &cut.into()).select(below, above)
        };
        for terms in [[stepped(&terms[0], 2), stepped(&terms[1], 5)], terms.clone()] {
            let sum = fast.sum_out(var(0), &range, &terms.clone().map(|term| fast.lift(term).unwrap())).unwrap();
            let value = |term: &Poly, x: i64| state.evaluate(&term.at(var(0), &x.into()).unwrap()).unwrap();
            let products = (low..=low + length).map(|x| &value(&terms[0], x) * &value(&terms[1], x));
            prop_assert_eq!(at(&sum, &state), Some(products.fold(Rational::ZERO, |sum, product| &sum + &product)));
        }
    }

    #[test]
    fn a_test_on_a_polynomial_equals_its_tests_on_the_variable(weights in [-9..9_i64, -9..9, -3..3, -2..2], id in 1..3_usize, sign in sign(), state in state()) {
        let x = Poly::from(var(id));
        let test = weights.iter().rfold(Poly::zero(), |sum, &weight| sum.times(&x).unwrap().shifted(&weight.into())).within(&sign);
        let tedd = store(true, true).lift(test.clone()).unwrap();
        prop_assert!(tedd.is_affine());
        prop_assert_eq!(at(&tedd, &state), state.evaluate(&test));
    }

    #[test]
    fn folding_keeps_the_function(bits in any::<[bool; 8]>()) {
        let (fast, cell) = (store(true, true), |index| Factor::Cell(var(0), index));
        let is_set = |index: u32| Poly::from(cell(index)).compare(Relation::Greater, &Poly::zero()).scaled(&(1 << index).into());
        let tedd = fast.lift(Poly::sum(&(0..8).map(is_set).collect::<Vec<_>>())).unwrap();
        let (folded, state) = (fast.fold(&tedd).unwrap(), State((0..).map(cell).zip(bits.map(|bit| i64::from(bit).into())).collect()));
        prop_assert!(matches!(folded.value(), Some(Value::Finite(_))));
        prop_assert_eq!(at(&folded, &state), at(&tedd, &state));
        prop_assert_eq!(fast.unfold(&folded).unwrap(), tedd);
    }
}
