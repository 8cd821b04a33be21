//! Cells that are alike: of the states that differ by a permutation, the one whose cells are sorted.

use super::halt::Run;
use super::layout::Layout;
use super::slots::{Slot, Slots};
use crate::program::Symmetry;

/// The slots of a [`Symmetry`].
pub(super) struct Group {
    /// The first slot of each array.
    arrays: Vec<Slot>,
    pub indices: Vec<Slot>,
    cells: u32,
}

impl Group {
    pub fn of(symmetry: &Symmetry, slots: &Slots) -> Self {
        let first = |vars: &[_]| vars.iter().filter_map(|&var| Some(slots.of_var(var)?.start)).collect();
        Self { arrays: first(&symmetry.arrays), indices: first(&symmetry.indices), cells: symmetry.cells }
    }

    /// All that tells each cell from the others: its values, then which indices point to it.
    /// `None` if that does not fit, and then the symmetry goes unused.
    pub fn signatures(&self, layout: &Layout, state: &[u64]) -> Option<Vec<u128>> {
        let bits = self.arrays.iter().map(|&first| layout.width(first)).sum::<u32>() + self.indices.len() as u32;
        let values = |cell| {
            self.arrays
                .iter()
                .fold(0, |key, &first| key << layout.width(first) | u128::from(layout.bits(state, first + cell)))
        };
        let mut signatures: Vec<u128> =
            (bits < u128::BITS).then(|| (0..self.cells).map(|cell| values(cell) << self.indices.len()).collect())?;
        for (bit, &index) in self.indices.iter().enumerate() {
            let cell = layout.exact(state, index).and_then(|cell| signatures.get_mut(cell.to_integer::<usize>()?));
            cell.into_iter().for_each(|signature| *signature |= 1 << bit);
        }
        Some(signatures)
    }

    pub fn sort(&self, layout: &Layout, state: &mut [u64]) -> Run<()> {
        let Some(mut signatures) = self.signatures(layout, state).filter(|signatures| !signatures.is_sorted()) else {
            return Ok(());
        };
        signatures.sort_unstable();
        for (mut signature, cell) in signatures.into_iter().zip(0..) {
            for &index in &self.indices {
                if signature & 1 == 1 {
                    layout.set_small(state, index, cell.into())?;
                }
                signature >>= 1;
            }
            for &first in self.arrays.iter().rev() {
                layout.set_bits(state, first + cell, (signature & ((1 << layout.width(first)) - 1)) as u64);
                signature >>= layout.width(first);
            }
        }
        Ok(())
    }
}
