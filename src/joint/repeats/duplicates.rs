//! Finds the items that share a key, on all cores and off the heap.
//!
//! First, each run of items is keyed and sorted into ranges of keys. Then each range is searched
//! by itself, with a hash table that is small enough to stay in the cache.

use bytemuck::{Pod, Zeroable};
use foldhash::HashMap;

use crate::{
    error::Result,
    parallel::{Parted, Workers, map_each},
    store::scratch::Scratch,
};

/// The most items in a run.
const LONGEST_RUN: usize = 1 << 16;
/// About how many keys fall into one range.
const KEYS_PER_RANGE: usize = if cfg!(test) { 16 } else { 1 << 12 };
const MOST_RANGES: usize = 1 << 10;

/// The items that have one key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Duplicates {
    pub first: usize,
    pub count: usize,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Keyed {
    key: u64,
    place_in_run: u16,
}

/// Room for any number of searches among the same items.
pub struct DuplicateFinder(Scratch<Keyed>);

impl DuplicateFinder {
    pub fn new(items: usize) -> Result<Self> {
        Scratch::pageable(items).map(Self)
    }

    pub fn items(&self) -> usize {
        self.0.len()
    }

    /// Calls `visit`, in any order, on each item whose key another item has too. The keys should be
    /// evenly spread. An item without a key is skipped.
    pub fn find(
        &mut self,
        key_of: &(dyn Fn(usize) -> Option<u64> + Sync),
        visit: &(dyn Fn(usize, Duplicates) + Sync),
    ) {
        let tasks = 8 * rayon::current_num_threads();
        let run_len = (self.items() / tasks).clamp(KEYS_PER_RANGE / 4, LONGEST_RUN);
        let ranges = (self.items() / KEYS_PER_RANGE).next_power_of_two().min(MOST_RANGES);
        let range_of = |keyed: &Keyed| (keyed.key >> 32) as usize & (ranges - 1);
        let sort_run = |(run, room): (usize, &mut [Keyed])| {
            let mut keyed = Vec::with_capacity(room.len());
            for place in 0..room.len() {
                if let Some(key) = key_of(run * run_len + place) {
                    keyed.push(Keyed { key, place_in_run: place as u16 });
                }
            }
            Parted::new(keyed.iter(), ranges, range_of).move_to(room)
        };
        // For each run, where each range starts in it.
        let starts = map_each(self.0.chunks_mut(run_len).enumerate(), sort_run);
        let all = &*self.0;
        Workers::new().map(&Vec::from_iter(0..ranges), RangeSearch::default, |search, &range| {
            for (first, starts) in (0..).step_by(run_len).zip(&starts) {
                for keyed in &all[first + starts[range]..first + starts[range + 1]] {
                    search.add(first + usize::from(keyed.place_in_run), keyed.key);
                }
            }
            search.finish(visit);
        });
    }
}

/// One thread's search of one range of keys at a time.
#[derive(Default)]
struct RangeSearch {
    /// For each key, its place in `sets`.
    set_of_key: HashMap<u64, u32>,
    sets: Vec<Duplicates>,
    /// Each item, and the place of its set.
    items: Vec<(usize, u32)>,
}

impl RangeSearch {
    #[inline]
    fn add(&mut self, item: usize, key: u64) {
        let set = *self.set_of_key.entry(key).or_insert_with(|| {
            self.sets.push(Duplicates { first: item, count: 0 });
            self.sets.len() as u32 - 1
        });
        self.sets[set as usize].count += 1;
        self.items.push((item, set));
    }

    fn finish(&mut self, visit: &dyn Fn(usize, Duplicates)) {
        for (item, set) in self.items.drain(..) {
            let set = self.sets[set as usize];
            if set.count > 1 {
                visit(item, set);
            }
        }
        self.set_of_key.clear();
        self.sets.clear();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use proptest::prelude::*;

    use super::*;
    use crate::prob::streams::mix;

    proptest! {
        #[test]
        fn duplicates_are_those_of_a_plain_search(
            keys in prop::collection::vec(prop::option::of(0..400u64), 0..600),
            spread: bool,
        ) {
            let found = Mutex::new(vec![None; keys.len()]);
            let key = |item: usize| keys[item].map(|key| if spread { mix(0, key) } else { key });
            DuplicateFinder::new(keys.len()).unwrap().find(&key, &|item, duplicates| {
                assert!(found.lock().unwrap()[item].replace(duplicates).is_none());
            });
            let expected = keys.iter().map(|key| {
                let first = keys.iter().position(|it| it == key && key.is_some())?;
                let count = keys.iter().filter(|it| *it == key).count();
                (count > 1).then_some(Duplicates { first, count })
            });
            prop_assert_eq!(found.into_inner().unwrap(), Vec::from_iter(expected));
        }
    }
}
