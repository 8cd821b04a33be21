//! A question in real arithmetic alone, which solvers can decide. If it has no solution, neither has the original.
//!
//! Each integer becomes a real in its range. Each power, harmonic number and inverse becomes a variable with a few facts.

use pgcl_syntax::Sort;
use pgcl_syntax::ast::Relation::{self, AtLeast, AtMost, Equal, Greater};
use rustc_hash::FxHashMap;

use crate::resources::sort_by_key;
use crate::term::{Atom, Factor, Interval, Kind, Poly, Rational, Var};

pub(super) enum Relaxation {
    /// It is plainly false.
    Impossible,
    /// It has a solution only if these have one.
    Atoms(Vec<Atom>),
}

/// `None` if it has no product, or a part that this would lose too much of.
pub(super) fn relaxed(atoms: &[&Atom]) -> Option<Relaxation> {
    let is_curved = |factor: &Factor| {
        matches!(factor.kind(), Some(Kind::Product(_) | Kind::Inverse(_) | Kind::Power(_) | Kind::Harmonic(_)))
    };
    if !atoms.iter().any(|atom| atom.form.poly().any(is_curved)) {
        return None;
    }
    Some(super::atoms_of(&Poly::all(&Relaxer::of(atoms)?.facts)).map_or(Relaxation::Impossible, Relaxation::Atoms))
}

#[derive(Default)]
pub(super) struct Relaxer {
    /// The real variable that stands for each factor.
    pub names: FxHashMap<Factor, Poly>,
    /// The count and the name of each harmonic number so far.
    harmonics: Vec<(Poly, Poly)>,
    /// They hold wherever the atoms do, if each name has the value of its factor.
    pub facts: Vec<Poly>,
}

fn is(term: &Poly, relation: Relation, value: i64) -> Poly {
    term.compare(relation, &value.into())
}

impl Relaxer {
    pub fn of(atoms: &[&Atom]) -> Option<Self> {
        let mut relaxer = Self::default();
        for atom in atoms {
            let term = relaxer.term(atom.form.poly())?;
            relaxer.facts.push(term.within(&atom.interval.clone().tightened(atom.form.is_integral())));
        }
        Some(relaxer)
    }
    fn term(&mut self, term: &Poly) -> Option<Poly> {
        let parts = term.terms().iter().map(|(factor, weight)| {
            let mut powers = factor.powers().into_iter();
            powers.try_fold(Poly::from(weight.clone()), |product, (base, exponent)| {
                product.times(&self.name(&base)?.power(exponent.into()).ok()?).ok()
            })
        });
        Some(Poly::sum(&parts.collect::<Option<Vec<_>>>()?).shifted(term.constant_term()))
    }

    fn name(&mut self, factor: &Factor) -> Option<Poly> {
        if let Some(known) = self.names.get(factor) {
            return Some(known.clone());
        }
        if let Some((base, exponent)) =
            factor.as_exponential().filter(|(base, _)| base.is_negative() && !base.abs().is_one())
        {
            let [sign, size] = [(-1).into(), base.abs()].map(|base| Poly::from(base).raised(&exponent.clone().into()));
            return self.term(&sign)?.times(&self.term(&size)?).ok();
        }
        let operands = match factor.kind() {
            None => Vec::new(),
            // The facts below are about exponents that are integers.
            Some(Kind::Power([_, exponent])) if !exponent.sort().is_integral() => return None,
            Some(kind @ (Kind::Inverse(_) | Kind::Power(_) | Kind::Harmonic(_))) => {
                kind.operands().iter().map(|operand| self.term(operand)).collect::<Option<_>>()?
            }
            Some(_) => return None,
        };
        let value = Poly::from(Var::new(self.names.len() as u32, Sort::Real));
        self.names.insert(factor.clone(), value.clone());
        let mut rules = vec![(Poly::one(), value.within(&Interval::of_sort(factor.sort())))];
        match (factor.kind(), &operands[..]) {
            (Some(Kind::Inverse(_)), [divisor]) => {
                rules.extend([
                    (is(divisor, Equal, 0), is(&value, Equal, 0)),
                    (is(divisor, Equal, 0).not(), is(&value.times(divisor).ok()?, Equal, 1)),
                ]);
            }
            (Some(Kind::Harmonic(original)), [count]) => {
                let has_summands =
                    if original.sort().is_integral() { is(count, Greater, 0) } else { is(count, AtLeast, 1) };
                rules.extend([
                    (has_summands.not(), is(&value, Equal, 0)),
                    (has_summands, is(&value, AtLeast, 1).and(&value.compare(AtMost, count))),
                ]);
                for (other, name) in &self.harmonics {
                    rules.extend(
                        [AtMost, AtLeast].map(|order| (count.compare(order, other), value.compare(order, name))),
                    );
                }
                self.harmonics.push((count.clone(), value.clone()));
            }
            (Some(Kind::Power(_)), [base, exponent]) => {
                let rises = is(base, AtLeast, 1);
                let falls = is(base, AtLeast, 0).and(&is(base, AtMost, 1));
                // Bernoulli's inequality holds for every integer exponent.
                let tangent = base.shifted(&(-1).into()).times(exponent).ok()?.shifted(&1.into());
                rules.extend([
                    (is(exponent, Equal, 0), is(&value, Equal, 1)),
                    (is(base, AtLeast, 0), is(&value, AtLeast, 0)),
                    (is(base, Greater, 0), is(&value, Greater, 0)),
                    (is(base, Equal, 1), is(&value, Equal, 1)),
                    (Poly::truth(*base == (-1).into()), is(&value, Equal, 1).or(&is(&value, Equal, -1))),
                    (rises.and(&is(exponent, Greater, 0)), value.compare(AtLeast, base)),
                    (falls.and(&is(exponent, Greater, 0)), value.compare(AtMost, base)),
                    (rises.and(&is(exponent, AtMost, 0)), is(&value, AtMost, 1)),
                    (falls.and(&is(base, Greater, 0)).and(&is(exponent, AtMost, 0)), is(&value, AtLeast, 1)),
                    (
                        Poly::truth(base.as_constant().is_some()).and(&is(base, Greater, 0)),
                        value.compare(AtLeast, &tangent),
                    ),
                ]);
                self.order(factor, &value)?;
            }
            _ => {}
        }
        self.facts.extend(rules.into_iter().map(|(premise, fact)| premise.not().or(&fact)));
        Some(value)
    }

    /// How a power of a constant stands to each earlier one: a quotient of two with one base, or a product of two with inverse
    /// bases, has the difference of their exponents as its own, a greater base gives more, and a square base the square.
    fn order(&mut self, factor: &Factor, value: &Poly) -> Option<()> {
        let Some((base, exponent)) = factor.as_exponential().filter(|(base, _)| base.is_positive()) else {
            return Some(());
        };
        let mut earlier: Vec<_> = self
            .names
            .iter()
            .filter(|(own, _)| *own != factor)
            .map(|(own, name)| (own.clone(), name.clone()))
            .collect();
        sort_by_key(&mut earlier, Clone::clone);
        for (other, name) in earlier {
            let Some((own, count)) = other.as_exponential().filter(|(own, _)| own.is_positive()) else { continue };
            let first = self.name(exponent)?;
            let second = self.name(count)?;
            let (gap, rises) = (&first - &second, *base > 1.into());
            let compared = |ratio: Poly, sign: &Poly| {
                let [ahead, behind] = if rises { [AtLeast, AtMost] } else { [AtMost, AtLeast] };
                is(sign, AtLeast, 0)
                    .not()
                    .or(&is(&ratio, ahead, 0))
                    .and(&is(sign, AtMost, 0).not().or(&is(&ratio, behind, 0)))
            };
            // How `above`, which is `below * base ^ gap`, stands to what a small gap would make it.
            let stepped = |above: &Poly, below: &Poly| {
                let at = |steps: i64| {
                    let ratio = above - &below.scaled(&base.raised(&steps.into())?);
                    Some(compared(ratio, &gap.shifted(&(-steps).into())))
                };
                Some(Poly::all(&(-2..=2).map(at).collect::<Option<Vec<_>>>()?))
            };
            for ((low, root), (high, power)) in [((own, &name), (base, value)), ((base, value), (own, &name))] {
                if let Some(times) =
                    (2..=4_i64).find(|&times| count == exponent && low.raised(&times.into()).as_ref() == Some(high))
                {
                    self.facts.push(power.equals(&root.power(times as u64).ok()?));
                }
            }
            self.facts.push(match (own == base, (own * base).is_one(), count == exponent) {
                (true, ..) => {
                    // Bernoulli's inequality, for the quotient of the two either way round.
                    let tangent = |above: &Poly, below: &Poly, gap: &Poly| {
                        Some((above - below).compare(AtLeast, &below.times(gap).ok()?.scaled(&(base - &Rational::ONE))))
                    };
                    let tangents = tangent(value, &name, &gap)?.and(&tangent(&name, value, &-&gap)?);
                    tangents.and(&stepped(value, &name)?)
                }
                (_, true, _) => {
                    let product = value.times(&name).ok()?;
                    // Bernoulli's inequality, for the product as a power of either base.
                    let slopes = [base - &Rational::ONE, &Rational::ONE - own];
                    let tangents =
                        slopes.map(|slope| product.compare(AtLeast, &gap.scaled(&slope).shifted(&Rational::ONE)));
                    Poly::all(&tangents).and(&stepped(&product, &Poly::one())?)
                }
                (.., true) => {
                    is(&first, AtLeast, 0).not().or(&value.compare(if base > own { AtLeast } else { AtMost }, &name))
                }
                _ => continue,
            });
        }
        Some(())
    }
}
