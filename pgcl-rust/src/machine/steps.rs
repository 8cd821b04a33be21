//! Turns a test or a cast of floats into an exact term, by halving the ranges of the integers that they come from.
//!
//! Where a formula is monotone in a draw, each step of the result costs one bisection.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::float::{Float, Meaning, Shape, of_rank};
use super::hull::{Hull, Operation};
use super::term::{MOST_CASES, Term};

/// How many operations one search may evaluate on ranges.
const MOST_WORK: usize = 100_000;

/// Some formulas, with each operation after its operands.
pub(super) struct Steps {
    pub steps: Vec<Step>,
    pub sources: Vec<Source>,
    pub results: Vec<usize>,
    literals: HashMap<usize, Vec<i64>>,
}

/// The numbers are those of sources, and those in lists are of earlier steps.
pub(super) enum Step {
    Listed(usize),
    Whole(usize, bool),
    Apply(&'static Operation, bool, Vec<usize>),
    Choice(usize, [usize; 2]),
}

#[derive(PartialEq)]
pub(super) struct Source {
    pub term: Term,
    /// Its values, unless it may have any in its range.
    pub values: Option<Vec<i128>>,
}

/// For each source, the first and the last of its values, or of their positions in its list.
type Region = Vec<[i128; 2]>;
/// The result for some floats, if it is the same for all in their hulls.
pub(super) type Outcome<'a> = &'a dyn Fn(&[Hull]) -> Option<BigInt>;

impl Source {
    fn at(&self, position: i128) -> i128 {
        self.values.as_ref().map_or(position, |values| values[position as usize])
    }

    fn all(&self) -> [i128; 2] {
        let range = self.term.range();
        let ends =
            || [&range.0, &range.1].map(|end| end.as_ref().and_then(BigInt::to_i128).expect("it has been checked"));
        self.values.as_ref().map_or_else(ends, |values| [0, values.len() as i128 - 1])
    }
}

impl Steps {
    pub fn of(floats: &[&Float]) -> Self {
        let mut all = Self { steps: Vec::new(), sources: Vec::new(), results: Vec::new(), literals: HashMap::new() };
        let mut known = HashMap::new();
        all.results = floats.iter().map(|own| all.add(own, &mut known)).collect();
        all
    }

    fn add(&mut self, float: &Float, known: &mut HashMap<*const Shape, usize>) -> usize {
        if let Some(&position) = known.get(&std::ptr::from_ref(float.shape())) {
            return position;
        }
        let cases = |term: &Term| term.cases().map(|all| all.iter().filter_map(BigInt::to_i128).collect());
        let step = match float.shape() {
            Shape::Listed(term, numbers) => {
                let written = numbers.iter().filter(|own| own.meaning != Meaning::Exact).map(|own| own.rank);
                self.literals.insert(self.steps.len(), written.collect());
                Step::Listed(self.source(term, Some(numbers.iter().map(|own| own.rank.into()).collect())))
            }
            Shape::Whole(term, is_single) => Step::Whole(self.source(term, cases(term)), *is_single),
            Shape::Apply(operation, is_single, operands) => {
                Step::Apply(operation, *is_single, operands.iter().map(|own| self.add(own, known)).collect())
            }
            Shape::Choice(test, sides) => Step::Choice(
                self.source(&test.to_number(), Some(vec![0, 1])),
                sides.each_ref().map(|own| self.add(own, known)),
            ),
        };
        self.steps.push(step);
        *known.entry(float.shape()).or_insert(self.steps.len() - 1)
    }

    fn source(&mut self, term: &Term, values: Option<Vec<i128>>) -> usize {
        let source = Source { term: term.clone(), values };
        self.sources.iter().position(|own| *own == source).unwrap_or_else(|| {
            self.sources.push(source);
            self.sources.len() - 1
        })
    }

    /// The ranks of the literals that the last step may hand on as they are, and that stand for another number.
    pub fn literals(&self) -> Vec<i64> {
        let (mut open, mut found) = (vec![self.steps.len() - 1], Vec::new());
        while let Some(position) = open.pop() {
            match &self.steps[position] {
                Step::Choice(_, sides) if found.iter().all(|own: &(usize, _)| own.0 != position) => open.extend(sides),
                _ => {}
            }
            found.push((position, self.literals.get(&position)));
        }
        found.into_iter().filter_map(|own| own.1).flatten().copied().collect()
    }

    /// Whether the sources have few values together.
    pub fn are_few(&self) -> bool {
        let counts = self.sources.iter().map(Source::all).map(|[low, high]| high.abs_diff(low).saturating_add(1));
        counts.fold(1, u128::saturating_mul) <= (MOST_CASES * MOST_CASES) as u128
    }

    /// Those of all steps, over all values of the sources.
    pub fn hulls(&self) -> Vec<Hull> {
        self.hulls_in(&self.sources.iter().map(Source::all).collect())
    }

    fn hulls_in(&self, region: &Region) -> Vec<Hull> {
        let mut hulls: Vec<Hull> = Vec::with_capacity(self.steps.len());
        let ends = |source: usize| region[source].map(|end| self.sources[source].at(end));
        let between = |[low, high]: [f64; 2]| Hull::of(low).or(Hull::of(high));
        for step in &self.steps {
            hulls.push(match step {
                Step::Listed(source) => (region[*source][0]..=region[*source][1])
                    .map(|position| Hull::of(of_rank(self.sources[*source].at(position) as i64)))
                    .fold(Hull::EMPTY, Hull::or),
                Step::Whole(source, true) => between(ends(*source).map(|end| f64::from(end as f32))),
                Step::Whole(source, false) => between(ends(*source).map(|end| end as f64)),
                Step::Apply(operation, is_single, operands) => {
                    operation.on(&operands.iter().map(|&own| hulls[own]).collect::<Vec<_>>(), *is_single)
                }
                Step::Choice(source, [then, otherwise]) => {
                    let [low, high] = ends(*source).map(|truth| hulls[if truth == 1 { *then } else { *otherwise }]);
                    low.or(high)
                }
            });
        }
        hulls
    }

    /// The exact term for an outcome, unless that has too many steps.
    pub fn decided(&self, outcome: Outcome<'_>) -> Option<Term> {
        Search { steps: self, outcome, work: 0 }.term(&mut self.sources.iter().map(Source::all).collect())
    }
}

fn halves([low, high]: [i128; 2]) -> [[i128; 2]; 2] {
    let middle = low + (high.abs_diff(low) / 2).cast_signed();
    [[low, middle], [middle + 1, high]]
}

struct Search<'a> {
    steps: &'a Steps,
    outcome: Outcome<'a>,
    work: usize,
}

impl Search<'_> {
    /// The outcome if it is the same in all of a region. The outer `None` is for too much work.
    fn constant(&mut self, region: &Region) -> Option<Option<Term>> {
        self.work += self.steps.steps.len();
        let hulls = (self.work <= MOST_WORK).then(|| self.steps.hulls_in(region))?;
        Some((self.outcome)(&self.steps.results.iter().map(|&own| hulls[own]).collect::<Vec<_>>()).map(Term::number))
    }

    fn term(&mut self, region: &mut Region) -> Option<Term> {
        if let Some(constant) = self.constant(region)? {
            return Some(constant);
        }
        let mut open: Vec<_> = (0..region.len()).filter(|&own| region[own][0] < region[own][1]).collect();
        open.sort_by_key(|&own| region[own][1].abs_diff(region[own][0]));
        // The narrowest goes first, unless it is wide and half of another settles the outcome.
        let mut source = *open.first()?;
        let has_a_choice = open.len() > 1 && region[source][1].abs_diff(region[source][0]) >= MOST_CASES as u128;
        for &other in open.iter().rev().filter(|_| has_a_choice) {
            for half in halves(region[other]) {
                let mut part = region.clone();
                part[other] = half;
                source = self.constant(&part)?.map_or(source, |_| other);
            }
        }

        let mut pieces = Vec::new();
        self.halve(region, source, &mut pieces)?;
        Some(self.steps.sources[source].term.piecewise(&pieces))
    }

    /// Adds the pieces along one source, each with the value at which it starts.
    fn halve(&mut self, region: &mut Region, source: usize, pieces: &mut Vec<(BigInt, Term)>) -> Option<()> {
        let [low, high] = region[source];
        for half in halves([low, high]) {
            region[source] = half;
            let found = if half[0] == half[1] { Some(self.term(region)?) } else { self.constant(region)? };
            match found {
                Some(term) if pieces.last().is_some_and(|last| last.1 == term) => {}
                Some(term) => pieces.push((self.steps.sources[source].at(half[0]).into(), term)),
                None => self.halve(region, source, pieces)?,
            }
        }
        region[source] = [low, high];
        Some(())
    }
}
