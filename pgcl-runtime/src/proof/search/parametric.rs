//! Linear equations whose coefficients are fractions of polynomials in the parameters.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::resources::Outcome;
use crate::term::{Factor, Fraction, Poly};

/// `sum of coefficient * unknown = 0`, where `None` is the unknown that is 1.
pub(super) struct Row {
    pub coefficients: BTreeMap<Option<Factor>, Fraction>,
    /// The unknowns that it is meant to define.
    pub own: Vec<Factor>,
    /// Whether it holds only for some values of the parameters. It then settles what the others leave open.
    pub is_special: bool,
}

/// A solution, with 0 for what stays free. Of the `unknowns` that could be free, the later ones are.
pub(super) fn solve(
    mut rows: Vec<Row>,
    unknowns: &[Factor],
    spend: &dyn Fn(u64) -> Outcome<()>,
) -> Outcome<Option<FxHashMap<Factor, Fraction>>> {
    let mut definitions = Vec::new();
    for (takes_any, takes_special) in [(false, false), (true, false), (false, true), (true, true)] {
        for unknown in unknowns {
            let key = Some(unknown.clone());
            let is_eligible =
                |row: &Row| (takes_special || !row.is_special) && (takes_any || row.own.contains(unknown));
            let cost = |row: &Row| {
                Some(row.coefficients.get(&key)?.above.size() * 64 + row.coefficients.len())
                    .filter(|_| is_eligible(row))
            };
            let Some((_, best)) = rows.iter().enumerate().filter_map(|(index, row)| Some((cost(row)?, index))).min()
            else {
                continue;
            };
            let mut pivot = rows.swap_remove(best).coefficients;
            let scale = pivot.remove(&key).expect("it has the unknown").negated().inverse()?;
            pivot.values_mut().try_for_each(|weight| weight.times(&scale).map(|scaled| *weight = scaled))?;
            for row in &mut rows {
                let Some(weight) = row.coefficients.remove(&key) else { continue };
                for (other, share) in &pivot {
                    let sum = row
                        .coefficients
                        .remove(other)
                        .unwrap_or_else(|| Poly::zero().into())
                        .plus(&share.times(&weight)?)?;
                    spend(1 + (sum.above.size() * sum.below.size().max(1)) as u64)?;
                    row.coefficients.extend((!sum.above.is_zero()).then(|| (other.clone(), sum)));
                }
            }
            rows.retain(|row| !row.coefficients.is_empty());
            if rows.iter().any(|row| !row.is_special && row.coefficients.keys().all(Option::is_none)) {
                return Ok(None);
            }
            definitions.push((unknown.clone(), pivot));
        }
    }
    let mut solution: FxHashMap<Factor, Fraction> = FxHashMap::default();
    for (unknown, definition) in definitions.into_iter().rev() {
        let one = Fraction::from(Poly::one());
        let mut known = definition.iter().filter_map(|(other, weight)| {
            Some((other.as_ref().map_or(Some(&one), |other| solution.get(other))?, weight))
        });
        let value =
            known.try_fold(Fraction::from(Poly::zero()), |sum, (value, weight)| sum.plus(&value.times(weight)?))?;
        solution.insert(unknown, value);
    }
    Ok(rows.iter().all(|row| row.is_special).then_some(solution))
}
