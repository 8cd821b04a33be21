//! Pins a value down to so many digits, from bounds on both sides.

use parking_lot::Mutex;

use super::rules::Subject;
use super::strategy::{Job, Listener, Purpose, Setting, Wish, pursue};
use super::{Bound, Estimate, Hindrance, Obstacle, Side, Sides};
use crate::program::Goal;
use crate::resources::Outcome;
use crate::tedd::{Tedd, Value};
use crate::term::{Poly, Rational};

pub(crate) enum Pinned {
    /// The value of each goal.
    Exact(Vec<Tedd>),
    /// Two numbers that round alike, with the value between them.
    Between([Value; 2]),
}

/// The value of one goal, or the quotient of two. `wish` must ask for digits.
pub(crate) fn pin_down(setting: Setting<'_>, goals: &[Goal], wish: &Wish) -> Result<Pinned, Vec<Obstacle>> {
    let store = setting.store;
    let digits = wish.digits.expect("digits were asked for");
    let subjects: Vec<_> = goals.iter().map(|goal| setting.subject(goal, &wish.given)).collect();
    let known = Known { bounds: subjects.iter().map(Subject::widest).collect(), obstacles: Vec::new(), is_over: false };
    let known = Mutex::new(known);
    let listeners: Vec<_> =
        subjects.iter().enumerate().map(|(part, subject)| Part { subject, part, digits, known: &known }).collect();
    let jobs = listeners.iter().map(|listener| Job::new(setting, listener.subject, Purpose::Query(wish), listener));
    let jobs = jobs.collect::<Outcome<Vec<_>>>().map_err(|stop| vec![stop.into()])?;
    let stop = pursue(setting, &jobs).and(store.budget.check()).err();
    let known = &mut *known.lock();
    known.pinned(digits).ok_or_else(|| {
        let loose =
            known.range().map(|range| Obstacle { place: None, hindrance: Hindrance::LooseDigits(Box::new(range)) });
        let more = stop.map(Obstacle::from).into_iter().chain(jobs.iter().find_map(Job::census)).chain(loose);
        known.obstacles.drain(..).chain(more).collect()
    })
}

struct Known {
    /// For each goal, as the user means it. They are numbers unless they are equal.
    bounds: Vec<[Tedd; 2]>,
    obstacles: Vec<Obstacle>,
    is_over: bool,
}

impl Known {
    fn range(&self) -> Option<[Value; 2]> {
        let end = |side: Side| {
            let value = self.bounds[0][side].number()?;
            let Some(evidence) = self.bounds.get(1) else { return Some(value.clone()) };
            // A lower bound on the evidence may be negative, and says no more than 0 does.
            let evidence = evidence[side.opposite()].constant()?.clone().max(Rational::ZERO);
            Some(match value.finite() {
                Some(value) if !evidence.is_zero() => Value::Finite(value.scaled(&evidence.inverse())),
                _ if side == Side::Lower && evidence.is_zero() => Value::Finite(Poly::zero()),
                _ => Value::Infinity,
            })
        };
        Some([end(Side::Lower)?, end(Side::Upper)?])
    }

    fn pinned(&self, digits: u32) -> Option<Pinned> {
        if self.bounds.iter().all(|[lower, upper]| lower == upper) {
            return Some(Pinned::Exact(self.bounds.iter().map(|[value, _]| value.clone()).collect()));
        }
        let is_defined =
            self.bounds.get(1).is_none_or(|[evidence, _]| evidence.constant().is_some_and(Rational::is_positive));
        // Only infinity has no fraction, since `range` gives numbers.
        let rounded = |end: &Value| end.finite().and_then(Poly::as_constant).map(|end| end.rounded(digits));
        self.range().filter(|[lower, upper]| is_defined && rounded(lower) == rounded(upper)).map(Pinned::Between)
    }
}

/// Listens for one of the goals.
struct Part<'a> {
    subject: &'a Subject<'a>,
    part: usize,
    digits: u32,
    known: &'a Mutex<Known>,
}

impl Listener for Part<'_> {
    fn estimate(&self, estimate: Estimate) -> Outcome<()> {
        let Bound { value, sides, .. } = self.subject.accept(estimate)?;
        let known = &mut *self.known.lock();
        for side in Side::BOTH.into_iter().filter(|&side| sides.has(side)) {
            if sides == Sides::BOTH || side.prefers(&value, &known.bounds[self.part][side]) {
                known.bounds[self.part][side as usize] = value.clone();
            }
        }
        known.is_over |= known.pinned(self.digits).is_some();
        Ok(())
    }

    fn obstacle(&self, obstacle: Obstacle) {
        let known = &mut *self.known.lock();
        known.is_over |= obstacle.is_final();
        obstacle.join(&mut known.obstacles);
    }

    fn is_curious(&self) -> bool {
        let known = self.known.lock();
        !known.is_over && known.bounds[self.part][Side::Lower] != known.bounds[self.part][Side::Upper]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::{parse, prepare};

    #[test]
    fn a_quotient_lies_between_its_opposite_ends_and_needs_evidence() {
        let (_, _, store) = prepare(&parse("skip"), |_| Ok(()));
        let known = |bounds: [[i64; 2]; 2]| Known {
            bounds: bounds.map(|own| own.map(|end| store.leaf(end))).into(),
            obstacles: Vec::new(),
            is_over: false,
        };
        let number = |value: i64| Value::Finite(value.into());
        assert_eq!(known([[4, 6], [1, 2]]).range(), Some([number(2), number(6)]));
        assert_eq!(known([[4, 6], [0, 2]]).range(), Some([number(2), Value::Infinity]));
        assert_eq!(known([[0, 1], [0, 0]]).range(), Some([number(0), Value::Infinity]));
        assert!(matches!(known([[6, 6], [2, 2]]).pinned(3), Some(Pinned::Exact(_))));
        assert!(known([[0, 0], [1, 2]]).pinned(3).is_some() && known([[0, 0], [0, 2]]).pinned(3).is_none());
        // Both ends are infinite, and yet the evidence may be impossible.
        let mut endless = known([[0, 0], [0, 2]]);
        endless.bounds[0] = [store.infinity(), store.infinity()];
        assert!(endless.pinned(3).is_none());
    }
}
