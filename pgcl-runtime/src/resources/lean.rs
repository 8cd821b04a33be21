//! Sorting and collecting for code that is not hot.
//!
//! The standard library compiles a sort of its own for each call of `sort_by_key`, and for each `collect` into a B-tree.
//! Those would be a tenth of a user's first build.

use std::cmp::Ordering;

pub(crate) trait Gather: Iterator + Sized {
    /// As `collect`, one item at a time.
    fn gather<C: Default + Extend<Self::Item>>(self) -> C {
        let mut all = C::default();
        all.extend(self);
        all
    }
}

impl<I: Iterator> Gather for I {}

/// A stable sort.
pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let keys: Vec<K> = items.iter().map(key).collect();
    sort(keys.len(), &|a, b| keys[a].cmp(&keys[b]), &mut |a, b| items.swap(a, b));
}

/// `compare` is given the positions that two items had at the start.
fn sort(count: usize, compare: &dyn Fn(usize, usize) -> Ordering, swap: &mut dyn FnMut(usize, usize)) {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    for first in 0..count {
        let mut place = first;
        while sources[place] != first && sources[place] != place {
            let source = std::mem::replace(&mut sources[place], place);
            swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}

#[test]
fn it_sorts_as_the_standard_library_does() {
    for seed in 0..4096 {
        let mut ours: Vec<_> = (0..6).map(|position| (seed >> (2 * position) & 3, position)).collect();
        let mut theirs = ours.clone();
        sort_by_key(&mut ours, |item| item.0);
        theirs.sort_by_key(|item| item.0);
        assert_eq!(ours, theirs);
    }
}
