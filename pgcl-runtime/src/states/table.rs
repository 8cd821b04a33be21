//! Numbers packed states in the order in which they are first seen.

/// How many lookups are started together, so that their cache misses overlap.
pub(super) const LOOKAHEAD: usize = 32;

#[inline]
pub(super) fn hash(state: &[u64]) -> u32 {
    let mix = |hash: u64, word: &u64| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    (mix(state.iter().fold(0x243f_6a88_85a3_08d3, mix), &0) >> 32) as u32
}

/// Open addressing. A bucket holds a hash and 1 plus a state's number, so growing never reads a state.
pub(super) struct Table {
    buckets: Vec<u64>,
    len: usize,
}

impl Table {
    pub fn with_room_for(states: usize) -> Self {
        Self { buckets: vec![0; (states + states / 2).max(64)], len: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.buckets[..])
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.buckets.len() as u64) >> 32) as usize
    }

    #[inline]
    pub fn prefetch(&self, hashes: &[u32]) {
        std::hint::black_box(hashes.iter().fold(0, |any, &hash| any | self.buckets[self.home(hash)]));
    }

    /// The number of a state, which joins `states` if it is new.
    #[inline]
    pub fn number(&mut self, state: &[u64], hash: u32, states: &mut Vec<u64>) -> u32 {
        let mut position = self.home(hash);
        while let Some(number) = (self.buckets[position] as u32).checked_sub(1) {
            let is_same = || states[number as usize * state.len()..].iter().zip(state).all(|(a, b)| a == b);
            if (self.buckets[position] >> 32) as u32 == hash && is_same() {
                return number;
            }
            position = if position + 1 == self.buckets.len() { 0 } else { position + 1 };
        }
        states.extend_from_slice(state);
        self.len += 1;
        self.buckets[position] = u64::from(hash) << 32 | self.len as u64;
        if self.len * 4 > self.buckets.len() * 3 {
            self.grow();
        }
        self.len as u32 - 1
    }

    #[cold]
    fn grow(&mut self) {
        let size = self.buckets.len() * 2;
        for bucket in std::mem::replace(&mut self.buckets, vec![0; size]).into_iter().filter(|&bucket| bucket != 0) {
            let mut position = self.home((bucket >> 32) as u32);
            while self.buckets[position] != 0 {
                position = if position + 1 == size { 0 } else { position + 1 };
            }
            self.buckets[position] = bucket;
        }
    }
}
