//! The form of a diagram that users see and store.
//!
//! It owes as little as possible to how the diagram was computed: no path is infeasible, no test
//! has two branches that agree, and a variable that a path fixes does not appear below it.

use std::sync::Arc;

use pgcl_syntax::ast::Relation;
use rustc_hash::FxHashMap;

use super::{Edge, Store, Tedd, deeper, pieces, top_form};
use crate::resources::Outcome;
use crate::solver::{Answer, Context, Effort};
use crate::term::{Cut, Form, Fraction, Interval, Poly, Rational, Substitution};

impl Store {
    /// A tidy diagram that equals `tedd` wherever the Boolean diagram `care` holds.
    pub fn tidy(&self, tedd: &Tedd, care: &Tedd) -> Outcome<Tedd> {
        let mut tidier = Tidier { store: self, done: FxHashMap::default() };
        let mut current = self.unfold(tedd)?;
        // Merging two branches can make two others alike. More than two rounds are very rare.
        for _ in 0..4 {
            let next = tidier.tidy(care, &current, &Context::default())?.unwrap_or_else(|| self.leaf(0));
            if std::mem::replace(&mut current, next) == current {
                break;
            }
        }
        Ok(current)
    }

    /// Each leaf as one fraction, if that is shown to be the same function wherever `care` holds.
    pub fn in_lowest_terms(&self, tedd: &Tedd, care: &Tedd) -> Outcome<Tedd> {
        let reduced = self.bind_finite(tedd, |leaf| self.lift(Fraction::of(leaf, &mut Vec::new())?.to_term()?))?;
        let is_same = self.entails(care, &reduced, Relation::Equal, tedd, Effort::Firm)?.holds();
        Ok(if is_same { reduced } else { tedd.clone() })
    }
}

struct Tidier<'a> {
    store: &'a Store,
    done: FxHashMap<(Tedd, Tedd, Context), Option<Tedd>>,
}

/// Values of one form, what the diagram is there, and what it has been tidied to.
#[derive(Clone)]
struct Part {
    interval: Interval,
    context: Context,
    care: Tedd,
    original: Tedd,
    tidied: Tedd,
}

/// Neighbouring parts on all of which one diagram is right.
struct Run {
    parts: Vec<Part>,
    child: Tedd,
}

impl Tidier<'_> {
    /// `None` if no state in the context is cared for.
    fn tidy(&mut self, care: &Tedd, tedd: &Tedd, context: &Context) -> Outcome<Option<Tedd>> {
        let pins = Arc::new(Substitution::equating(context.pins()));
        let care = self.store.substitute(&pins, care)?;
        let tedd = self.store.substitute(&pins, tedd)?;
        if care.is_zero() {
            return Ok(None);
        }
        let relevant = context.projected_onto_any([care.support(), tedd.support()]);
        let key = (care, tedd, relevant);
        if let Some(known) = self.done.get(&key) {
            return Ok(known.clone());
        }
        self.store.budget.check()?;
        let (care, tedd, context) = &key;
        let result = match top_form(&[care, tedd]) {
            Some(form) => deeper(|| self.tidy_test(form, care, tedd, context))?,
            None => Some(self.store.bind_finite(tedd, |poly| self.store.lift(context.equations()?.reduce(poly)?))?),
        };
        self.done.insert(key, result.clone());
        Ok(result)
    }

    fn tidy_test(&mut self, form: &Form, care: &Tedd, tedd: &Tedd, context: &Context) -> Outcome<Option<Tedd>> {
        let (range, mut parts) = (context.range_of(form), Vec::new());
        for piece in pieces(form, &[care, tedd], &range) {
            let (care, original) = (piece.children[0], piece.children[1]);
            let interval = piece.interval.meet(&range).tightened(form.is_integral());
            // Two points are as well two constants as a line, so that is settled one way.
            let is_pair =
                is_variable(form) && interval.width() == Some(1) && form.support().overlaps(original.support());
            let intervals = match interval.ends().filter(|_| is_pair) {
                Some((first, second)) => vec![Interval::point(first.clone()), Interval::point(second.clone())],
                None => vec![interval],
            };
            for interval in intervals {
                if let Some(context) = context.with(form, &interval)
                    && self.is_feasible(&context.projected(form.support()), form)?
                    && let Some(tidied) = self.tidy(care, original, &context)?
                {
                    parts.push(Part { interval, context, care: care.clone(), original: original.clone(), tidied });
                }
            }
        }
        let runs = self.merge(form, parts)?;
        let edge =
            |run: Run| Edge { upto: run.parts.last().and_then(|part| part.interval.high.clone()), child: run.child };
        (!runs.is_empty()).then(|| self.store.select(form, runs.into_iter().map(edge).collect())).transpose()
    }

    fn is_feasible(&self, context: &Context, form: &Form) -> Outcome<bool> {
        let solver = &self.store.solver;
        if !solver.admits(context)? {
            return Ok(false);
        }
        let needs_axioms = solver.has_axioms_on(form.support());
        Ok(!needs_axioms || !matches!(solver.solve(&context.atoms(), Effort::Quick)?, Answer::Impossible))
    }

    /// Groups the parts into as few runs as a pass from left to right finds.
    fn merge(&self, form: &Form, parts: Vec<Part>) -> Outcome<Vec<Run>> {
        let mut runs: Vec<Run> = Vec::new();
        for part in parts {
            let mut run = Run { child: part.tidied.clone(), parts: vec![part] };
            if let Some(line) = self.line_through(form, &runs, &run)? {
                run.child = line;
            }
            while let Some(mut previous) = runs.pop() {
                if self.fits(&previous.child, &run.parts)? {
                    run.child = previous.child;
                } else if !self.fits(&run.child, &previous.parts)? {
                    self.take_first_point(form, &mut previous, &mut run)?;
                    runs.push(previous);
                    break;
                }
                previous.parts.append(&mut run.parts);
                run.parts = previous.parts;
            }
            runs.push(run);
        }
        self.bridge_points(&mut runs).map(|()| runs)
    }

    /// Gives the runs on both sides of a single point one diagram if that fits, so that the point
    /// reads as an exception to it.
    fn bridge_points(&self, runs: &mut [Run]) -> Outcome<()> {
        for middle in (1..runs.len().saturating_sub(1)).rev() {
            let [left, point, right] = &mut runs[middle - 1..=middle + 1] else { unreachable!("there are three") };
            if !matches!(&point.parts[..], [only] if only.interval.as_point().is_some()) {
                continue;
            }
            if self.fits(&right.child, &left.parts)? {
                left.child = right.child.clone();
            } else if self.fits(&left.child, &right.parts)? {
                right.child = left.child.clone();
            }
        }
        Ok(())
    }

    fn fits(&self, candidate: &Tedd, parts: &[Part]) -> Outcome<bool> {
        for part in parts.iter().rev().filter(|part| part.tidied != *candidate) {
            if !self.agrees(candidate, part, &part.context)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn agrees(&self, candidate: &Tedd, part: &Part, context: &Context) -> Outcome<bool> {
        let operands = [&part.care, &part.original, candidate];
        Ok(self.store.entails_under(context, operands, Relation::Equal, Effort::Quick)?.holds())
    }

    /// Where two neighbours agree at the point between them, it goes to the left one.
    fn take_first_point(&self, form: &Form, left: &mut Run, right: &mut Run) -> Outcome<()> {
        let first = &mut right.parts[0];
        let Some(low) = first.interval.low.clone().filter(|low| !low.above) else { return Ok(()) };
        let point = Interval::point(low.at.clone());
        let rest = first.interval.meet(&Interval::from(Cut::above(low.at))).tightened(form.is_integral());
        let Some(at_point) = first.context.with(form, &point) else { return Ok(()) };
        if !self.agrees(&left.child, first, &at_point)? {
            return Ok(());
        }
        match first.context.with(form, &rest).filter(|_| !rest.is_empty()) {
            Some(context) => {
                left.parts.push(Part { interval: point, context: at_point, ..first.clone() });
                (first.interval, first.context) = (rest, context);
            }
            None if right.parts.len() > 1 => left.parts.push(right.parts.remove(0)),
            None => {}
        }
        Ok(())
    }

    /// One diagram for three points in a row of a variable, if their leaves lie on a line.
    fn line_through(&self, form: &Form, earlier: &[Run], last: &Run) -> Outcome<Option<Tedd>> {
        fn point(run: &Run) -> Option<(&Rational, &Poly)> {
            let [only] = &run.parts[..] else { return None };
            only.interval.as_point().zip(run.child.poly())
        }
        let [.., first, second] = earlier else { return Ok(None) };
        let (Some((from, a)), Some((_, b)), Some((to, c))) = (point(first), point(second), point(last)) else {
            return Ok(None);
        };
        let slope = b - a;
        if !is_variable(form) || to - from != Rational::from(2) || slope != c - b {
            return Ok(None);
        }
        Ok(Some(self.store.leaf(a + &form.poly().shifted(&-from).times(&slope)?)))
    }
}

/// Whether a form is one integer variable or cell, which may then appear in a leaf.
fn is_variable(form: &Form) -> bool {
    form.is_integral() && form.poly().as_factor().is_some_and(|factor| factor.is_plain() && !factor.splits())
}
