//! Fractions by number, so that a transition or a slot holds only an index.

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::term::Rational;

/// The index of 1.
pub(super) const ONE: u32 = 0;

pub(super) struct Numbers(Mutex<Table>);

struct Table {
    list: Vec<Rational>,
    indices: FxHashMap<Rational, u32>,
    bytes: usize,
}

impl Default for Numbers {
    fn default() -> Self {
        Self(Mutex::new(Table {
            list: vec![Rational::ONE],
            indices: [(Rational::ONE, ONE)].into_iter().collect(),
            bytes: 0,
        }))
    }
}

impl Numbers {
    pub fn index(&self, value: &Rational) -> u32 {
        let Table { list, indices, bytes } = &mut *self.0.lock();
        *indices.entry(value.clone()).or_insert_with(|| {
            *bytes += 64 + value.heap_bits() / 4;
            list.push(value.clone());
            list.len() as u32 - 1
        })
    }

    pub fn get(&self, index: u32) -> Rational {
        self.0.lock().list[index as usize].clone()
    }

    pub fn all(&self) -> Vec<Rational> {
        self.0.lock().list.clone()
    }

    pub fn bytes(&self) -> usize {
        self.0.lock().bytes
    }
}

/// One thread's memory of the answers, which spares it the lock.
#[derive(Default)]
pub(super) struct Recent {
    indices: FxHashMap<Rational, u32>,
    products: FxHashMap<(u32, u32), u32>,
}

impl Recent {
    const MOST: usize = 1 << 14;

    pub fn index(&mut self, numbers: &Numbers, value: Rational) -> u32 {
        if self.indices.len() > Self::MOST {
            self.indices.clear();
        }
        *self.indices.entry(value).or_insert_with_key(|value| numbers.index(value))
    }

    #[inline]
    pub fn product(&mut self, numbers: &Numbers, a: u32, b: u32) -> u32 {
        if a == ONE || b == ONE {
            return a.max(b);
        }
        if self.products.len() > Self::MOST {
            self.products.clear();
        }
        *self.products.entry((a, b)).or_insert_with(|| numbers.index(&(&numbers.get(a) * &numbers.get(b))))
    }
}
