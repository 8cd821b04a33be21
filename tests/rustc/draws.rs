// A generator that goes through every draw. This file uses nothing but `std`, since generated programs include it.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeBounds};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub trait Rng {
    fn below(&mut self, count: u128) -> u128;

    fn random_range<T: Copy + TryInto<i128> + TryFrom<i128>>(&mut self, range: impl RangeBounds<T>) -> T {
        let wide = |end: &T| (*end).try_into().ok().unwrap();
        let (low, high) = match (range.start_bound(), range.end_bound()) {
            (Bound::Included(low), Bound::Included(last)) => (wide(low), wide(last) + 1),
            (Bound::Included(low), Bound::Excluded(high)) => (wide(low), wide(high)),
            _ => unimplemented!(),
        };
        assert!(low < high);
        T::try_from(low + self.below((high - low) as u128) as i128).ok().unwrap()
    }

    fn random_ratio(&mut self, above: u32, below: u32) -> bool {
        self.random_range(0..below) < above
    }
}

pub trait SliceRandom<T> {
    fn shuffle(&mut self, rng: &mut impl Rng);
    fn choose(&self, rng: &mut impl Rng) -> Option<&T>;
}

impl<T> SliceRandom<T> for [T] {
    fn shuffle(&mut self, rng: &mut impl Rng) {
        (0..self.len()).for_each(|first| self.swap(first, rng.random_range(first..self.len())));
    }

    fn choose(&self, rng: &mut impl Rng) -> Option<&T> {
        (!self.is_empty()).then(|| &self[rng.random_range(0..self.len())])
    }
}

/// The draws of one run, each with the number of its values.
#[derive(Default)]
pub struct Script {
    draws: Vec<(u128, u128)>,
    next: usize,
}

impl Rng for Script {
    fn below(&mut self, count: u128) -> u128 {
        if self.next == self.draws.len() {
            self.draws.push((0, count));
        }
        self.next += 1;
        self.draws[self.next - 1].0
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The distribution of the result as `pgcl` writes it, or `panic` if some run does.
pub fn table(subject: fn(&mut Script) -> i64) -> String {
    let (mut script, mut table) = (Script::default(), BTreeMap::new());
    loop {
        script.next = 0;
        let Ok(value) = catch_unwind(AssertUnwindSafe(|| subject(&mut script))) else { return "panic".into() };
        let (runs, (above, below)) =
            (script.draws.iter().map(|draw| draw.1).product::<u128>(), table.entry(value).or_insert((0, 1)));
        let sum = (*above * runs + *below, *below * runs);
        (*above, *below) = (sum.0 / gcd(sum.0, sum.1), sum.1 / gcd(sum.0, sum.1));
        while script.draws.pop_if(|(value, count)| *value + 1 == *count).is_some() {}
        let Some((value, _)) = script.draws.last_mut() else { break };
        *value += 1;
    }
    let line = |(value, (above, below))| {
        if below == 1 { format!("{value}: {above}") } else { format!("{value}: {above}/{below}") }
    };
    table.into_iter().map(line).collect::<Vec<_>>().join("\n")
}
