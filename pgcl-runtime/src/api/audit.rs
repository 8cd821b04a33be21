//! Holds each answer against the plain interpreter before it is reported.

use std::ops::ControlFlow;

use pgcl_syntax::ast::{self, Calculus, Expr, ExprKind, Measure, Name, Relation, Shape, UnaryOp};

use crate::interpreter::{Amount, Machine, Memory, Range, Runs, Start, starts};
use crate::lowering::var_of;
use crate::program::Formula;
use crate::proof::{Conclusion, Doubt, Enclosures, Hindrance, Inference, Obstacle, Side, Sides};
use crate::resources::Gather;
use crate::tedd::{Tedd, Value};
use crate::term::{Poly, Rational, State};
use crate::tuning::strategies::{FACTOR_FOR_AN_ONLY_START, OUTCOMES_OF_AN_AUDIT, STARTS_OF_AN_AUDIT, WORK_OF_AN_AUDIT};

type Audit = Result<(), Obstacle>;

/// A claim on one measure.
pub(crate) struct Claim<'a> {
    pub written: &'a ast::Claim,
    pub measure: &'a Measure,
}

impl std::ops::Deref for Claim<'_> {
    type Target = ast::Claim;

    fn deref(&self) -> &ast::Claim {
        self.written
    }
}

/// The bounds on the first goal of each unknown of a formula.
pub(crate) fn of_formula(model: &ast::Model, formula: &Formula, bounds: &Enclosures, given: &State) -> Audit {
    let check = |opinion: &Opinion<'_>| {
        formula.unknowns.iter().zip(bounds).try_for_each(|(unknown, goals)| {
            let range = opinion.on_post(unknown.measure.calculus, &unknown.measure.post);
            let ends =
                Side::BOTH.into_iter().filter_map(|side| Some((goals[0][side].evaluate(&opinion.state())?, side)));
            ends.into_iter().try_for_each(|(end, side)| opinion.check(Some(range.clone()), &end, side.into()))
        })
    };
    if given.0.is_empty() { from_a_spread(model, &check) } else { from_state(model, given, &check) }
}

/// The conclusion, unless the interpreter contradicts it.
pub(crate) fn of_claim(model: &ast::Model, claim: &Claim<'_>, conclusion: Conclusion) -> Conclusion {
    let audit = match &conclusion {
        Conclusion::Verified(_) => from_a_spread(model, &|opinion| match opinion.on_claim(claim) {
            Some(false) => Err(opinion.fault("the claim was verified", claim_value(opinion, claim))),
            _ => Ok(()),
        }),
        Conclusion::Refuted(refutation) => from_state(model, &refutation.state, &|opinion| {
            if opinion.on_claim(claim) == Some(true) {
                return Err(opinion.fault("the claim was refuted", claim_value(opinion, claim)));
            }
            let reported = refutation.value.as_ref().filter(|_| refutation.part == 0);
            reported.map_or(Ok(()), |(value, sides)| opinion.check(claim_value(opinion, claim), value, *sides))
        }),
        Conclusion::Unknown(Doubt { sample: Some((state, bounds)), .. }) => from_state(model, state, &|opinion| {
            let range = claim_value(opinion, claim);
            Side::BOTH.into_iter().try_for_each(|side| opinion.check(range.clone(), &bounds[side], side.into()))
        }),
        Conclusion::Unknown(_) => Ok(()),
    };
    audit.map_or_else(|fault| Conclusion::Unknown(Doubt { obstacles: vec![fault], sample: None }), |()| conclusion)
}

/// Unless `given` is empty, the value is meant for that state alone.
pub(crate) fn of_expectation(
    model: &ast::Model,
    measure: &Measure,
    value: &Tedd,
    sides: Sides,
    given: &State,
) -> Audit {
    let check = |opinion: &Opinion<'_>| match value.evaluate(&opinion.state()) {
        Some(value) => opinion.check(opinion.on_measure(measure), &value, sides),
        None => Ok(()),
    };
    if given.0.is_empty() { from_a_spread(model, &check) } else { from_state(model, given, &check) }
}

pub(crate) fn of_distribution(model: &ast::Model, shape: &Shape, inference: &Inference) -> Audit {
    let scalars = shape.scalars();
    from_a_spread(model, &|opinion| {
        let outcome =
            |end: &Memory| scalars.iter().map(|expr| opinion.machine.value(expr, end)).collect::<Option<Vec<_>>>();
        opinion.machine.allow(WORK_OF_AN_AUDIT);
        let seen: Vec<_> = opinion.runs.ends().take(OUTCOMES_OF_AN_AUDIT / 2).filter_map(outcome).collect();
        let reported = inference
            .outcomes
            .iter()
            .take(OUTCOMES_OF_AN_AUDIT / 2)
            .map(|(values, _)| values.iter().map(amount).collect());
        seen.into_iter().chain(reported).try_for_each(|wanted: Vec<Amount>| {
            let values: Vec<_> = wanted.iter().filter_map(rational).collect();
            let found = inference.outcomes.iter().find(|(outcome, _)| *outcome == values);
            let probability =
                Value::Finite(found.map_or_else(Poly::zero, |(_, probability)| probability.clone().into()));
            let range = opinion.enclose(Calculus::Cwp, &|end| Some((outcome(end)? == wanted).into()), Amount::ONE);
            opinion.check(opinion.conditioned(&range), &probability, Sides::BOTH)
        })
    })
}

/// The range of what a claim's first bound is on.
fn claim_value(opinion: &Opinion<'_>, claim: &Claim<'_>) -> Option<Range> {
    if claim.evidence.is_some() {
        Some(opinion.on_post(claim.measure.calculus, &claim.measure.post))
    } else {
        opinion.on_measure(claim.measure)
    }
}

fn from_a_spread(model: &ast::Model, check: &dyn Fn(&Opinion<'_>) -> Audit) -> Audit {
    for start in starts(model).take(STARTS_OF_AN_AUDIT) {
        if from_start(model, &start, check)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// A state as the interpreter takes it, unless `requires` rules it out.
pub(super) fn start_of(model: &ast::Model, state: &State) -> Option<Start> {
    let entries = state.0.iter().filter_map(|(factor, value)| {
        let root = factor.root()?;
        let index = factor.index_into(root).map(|index| vec![index]);
        let arguments = index.or_else(|| factor.kind().map(|kind| kind.operands().to_vec())).unwrap_or_default();
        Some(((Name(root.id), arguments.iter().map(|argument| amount(argument.constant())).collect()), amount(value)))
    });
    let start = entries.gather();
    let machine = Machine::new(model, &start);
    machine.allow(WORK_OF_AN_AUDIT);
    let is_allowed = model.requires.iter().all(|formula| machine.holds(formula, &Memory::new()) == Some(true));
    is_allowed.then_some(start)
}

fn from_state(model: &ast::Model, state: &State, check: &dyn Fn(&Opinion<'_>) -> Audit) -> Audit {
    start_of(model, state).map_or(Ok(()), |start| from_start(model, &start, check).map(drop))
}

/// Breaks off where no other start could tell more.
fn from_start(
    model: &ast::Model,
    start: &Start,
    check: &dyn Fn(&Opinion<'_>) -> Audit,
) -> Result<ControlFlow<()>, Obstacle> {
    // No table of small values is known to satisfy the axioms.
    if !model.axioms.is_empty() {
        return Ok(ControlFlow::Break(()));
    }
    let opinion = Opinion::new(model, start, WORK_OF_AN_AUDIT);
    check(&opinion)?;
    if opinion.machine.has_read_start() {
        return Ok(ControlFlow::Continue(()));
    }
    if !opinion.runs.are_all_followed() {
        check(&Opinion::new(model, start, FACTOR_FOR_AN_ONLY_START * WORK_OF_AN_AUDIT))?;
    }
    Ok(ControlFlow::Break(()))
}

/// What the interpreter has seen from one start.
struct Opinion<'a> {
    machine: Machine<'a>,
    start: &'a Start,
    runs: Runs,
    work: usize,
}

impl<'a> Opinion<'a> {
    fn new(model: &'a ast::Model, start: &'a Start, work: usize) -> Self {
        let machine = Machine::new(model, start);
        machine.allow(work);
        Self { runs: Runs::follow(&machine), machine, start, work }
    }

    fn enclose(&self, calculus: Calculus, post: &dyn Fn(&Memory) -> Option<Amount>, highest: Amount) -> Range {
        self.machine.allow(self.work);
        self.runs.enclose(&self.machine, calculus, post, highest)
    }

    fn on_post(&self, calculus: Calculus, post: &Expr) -> Range {
        let is_event = matches!(post.kind, ExprKind::Unary(UnaryOp::Indicator, _));
        self.enclose(
            calculus,
            &|end| self.machine.value(post, end),
            if is_event { Amount::ONE } else { Amount::INFINITY },
        )
    }

    fn evidence(&self) -> Range {
        match self.machine.model.observes() {
            true => self.enclose(Calculus::Wlp, &|_| Some(Amount::ONE), Amount::ONE),
            false => Range { low: Amount::ONE, high: Amount::ONE },
        }
    }

    fn conditioned(&self, range: &Range) -> Option<Range> {
        range.over(&self.evidence())
    }

    fn on_measure(&self, Measure { calculus, post }: &Measure) -> Option<Range> {
        let range = self.on_post(*calculus, post);
        if matches!(calculus, Calculus::Cwp | Calculus::Mean) { self.conditioned(&range) } else { Some(range) }
    }

    /// Whether the claim holds from this start, if what was seen settles that.
    fn on_claim(&self, claim: &Claim<'_>) -> Option<bool> {
        let compare = |range: Range, relation: Relation, bound: &Expr| {
            self.machine.allow(self.work);
            range.decides(relation, &self.machine.value(bound, &Memory::new())?)
        };
        let Some(value) = claim_value(self, claim) else { return self.evidence().high.is_zero().then_some(false) };
        let first = compare(value, claim.relation, &claim.bound);
        let Some([post, bound]) = claim.evidence.as_deref() else { return first };
        match (first, compare(self.on_post(Calculus::Wlp, post), claim.relation.mirrored(), bound)) {
            (Some(false), _) | (_, Some(false)) => Some(false),
            (first, second) => first.and(second),
        }
    }

    /// Fails if a reported value cannot bound anything in the range from the sides that it claims to.
    fn check(&self, range: Option<Range>, reported: &Value, sides: Sides) -> Audit {
        let reported = reported.finite().map_or(Amount::INFINITY, |poly| amount(poly.constant()));
        let is_wrong = |range: &Range| sides.lower && reported > range.high || sides.upper && reported < range.low;
        if !range.as_ref().is_some_and(is_wrong) {
            return Ok(());
        }
        let kind = sides.precision().map_or_else(String::new, |precision| format!(" ({precision})"));
        Err(self.fault(&format!("the value was computed as {reported}{kind}"), range))
    }

    fn fault(&self, finding: &str, range: Option<Range>) -> Obstacle {
        let seen = match range {
            Some(Range { low, high }) if low == high => format!("the value {low}"),
            Some(Range { low, high }) => format!("a value from {low} to {high}"),
            None => "no value, since the observations fail".into(),
        };
        let text = format!("{finding}, but running the model gives {seen}");
        Obstacle { place: None, hindrance: Hindrance::Contradicted(text, self.state()) }
    }

    fn state(&self) -> State {
        let model = self.machine.model;
        let entries = self.start.iter().filter(|((name, _), _)| (name.0 as usize) < model.declarations.len());
        let entries = entries.filter_map(|((name, arguments), value)| {
            let var = var_of(model, *name);
            let arguments: Vec<Poly> = arguments.iter().filter_map(rational).map(Poly::from).collect();
            let read = if arguments.is_empty() { var.into() } else { Poly::call(var, arguments) };
            Some((read.as_factor()?.clone(), rational(value)?))
        });
        State(entries.gather())
    }
}

pub(super) fn amount(value: &Rational) -> Amount {
    let (above, below) = value.to_parts();
    Amount { above, below }
}

pub(super) fn rational(amount: &Amount) -> Option<Rational> {
    (!amount.is_infinite())
        .then(|| &Rational::from(amount.above.clone()) / &dashu_int::IBig::from(amount.below.clone()).into())
}
