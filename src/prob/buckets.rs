//! A hash table for counts, whose keys are hashes already.
//!
//! The samplers mostly wait for these look-ups. Here one reads a single cache line, which can be
//! fetched ahead, and seldom branches. A general hash table reads two lines.

use std::hint::select_unpredictable;

use crate::memory::{prefer_huge_pages, prefetch};

const SLOTS: usize = 4;

/// Its slots fill from the first, and a free one is all zeros. When they are all taken, keys go on
/// to the next bucket.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket {
    keys: [u64; SLOTS],
    values: [u64; SLOTS],
}

impl Bucket {
    #[inline(always)]
    fn is_full(&self) -> bool {
        self.values[SLOTS - 1] != 0
    }

    /// The slot of `key`, or else the first free one, or else `SLOTS`.
    #[inline(always)]
    fn slot(&self, key: u64) -> usize {
        (0..SLOTS).rev().fold(SLOTS, |later, slot| {
            select_unpredictable((self.keys[slot] == key) | (self.values[slot] == 0), slot, later)
        })
    }
}

/// Each key starts with the value 0, and only other values are stored.
#[derive(Clone)]
pub struct Buckets {
    /// A power of two. At most half of the slots are taken.
    buckets: Vec<Bucket>,
    taken: usize,
}

impl Default for Buckets {
    fn default() -> Self {
        Self { buckets: vec![Bucket::default(); 2], taken: 0 }
    }
}

impl Buckets {
    #[inline(always)]
    fn wrapped(&self, index: usize) -> usize {
        index & (self.buckets.len() - 1)
    }

    /// The bucket and slot of `key`, or the free slot that it would take.
    #[inline(always)]
    fn find(&self, key: u64) -> (usize, usize) {
        let mut at = self.wrapped(key as usize);
        loop {
            match self.buckets[at].slot(key) {
                SLOTS.. => at = self.wrapped(at + 1),
                slot => return (at, slot),
            }
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, key: u64) {
        prefetch(&self.buckets[self.wrapped(key as usize)]);
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> u64 {
        let mut at = self.wrapped(key as usize);
        loop {
            let Bucket { keys, values } = &self.buckets[at];
            let matching = |slot: usize| select_unpredictable(keys[slot] == key, values[slot], 0);
            let value = (0..SLOTS).fold(0, |value, slot| value | matching(slot));
            // One branch, which is nearly always taken, in place of two that are hard to guess.
            if select_unpredictable(value == 0, values[SLOTS - 1], 0) == 0 {
                return value;
            }
            at = self.wrapped(at + 1);
        }
    }

    /// Every slot's value, which is quicker to sum over than the taken ones alone.
    pub fn values_and_zeros(&self) -> impl Iterator<Item = u64> {
        self.buckets.iter().flat_map(|bucket| bucket.values)
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, u64)> {
        let slots = self.buckets.iter().flat_map(|it| it.keys.into_iter().zip(it.values));
        slots.filter(|&(_, value)| value != 0)
    }

    /// Applies `change` to the value of `key`. Returns the value before and after.
    #[inline(always)]
    pub fn change(&mut self, key: u64, change: impl FnOnce(u64) -> u64) -> [u64; 2] {
        let (at, slot) = self.find(key);
        let bucket = &mut self.buckets[at];
        let old = bucket.values[slot];
        let new = change(old);
        if new != 0 {
            (bucket.keys[slot], bucket.values[slot]) = (key, new);
            self.taken += usize::from(old == 0);
            if 2 * self.taken > SLOTS * self.buckets.len() {
                self.grow();
            }
        } else if old != 0 {
            self.free(at, slot);
        }
        [old, new]
    }

    fn free(&mut self, mut gap: usize, slot: usize) {
        self.taken -= 1;
        let mut was_full = self.take(gap, slot);
        // A key that went past the gap must move into it, or a search would no longer reach it.
        let mut at = gap;
        while was_full {
            at = self.wrapped(at + 1);
            let Bucket { keys, values } = self.buckets[at];
            let went_past = |&slot: &usize| {
                let from_home = self.wrapped(at.wrapping_sub(keys[slot] as usize));
                values[slot] != 0 && from_home >= self.wrapped(at.wrapping_sub(gap))
            };
            was_full = self.buckets[at].is_full();
            if let Some(slot) = (0..SLOTS).find(went_past) {
                let bucket = &mut self.buckets[gap];
                (bucket.keys[SLOTS - 1], bucket.values[SLOTS - 1]) = (keys[slot], values[slot]);
                self.take(at, slot);
                gap = at;
            }
        }
    }

    /// Empties a slot by moving the bucket's last key there. Says whether the bucket was full.
    #[inline(always)]
    fn take(&mut self, at: usize, slot: usize) -> bool {
        let Bucket { keys, values } = &mut self.buckets[at];
        let last = values[1..].iter().filter(|&&value| value != 0).count();
        (keys[slot], values[slot]) = (keys[last], values[last]);
        (keys[last], values[last]) = (0, 0);
        last == SLOTS - 1
    }

    #[cold]
    fn grow(&mut self) {
        let mut buckets = Vec::with_capacity(2 * self.buckets.len());
        prefer_huge_pages(buckets.spare_capacity_mut());
        buckets.resize(2 * self.buckets.len(), Bucket::default());
        let mut larger = Self { buckets, taken: self.taken };
        for (key, value) in self.iter() {
            let (at, slot) = larger.find(key);
            let bucket = &mut larger.buckets[at];
            (bucket.keys[slot], bucket.values[slot]) = (key, value);
        }
        *self = larger;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        /// The keys crowd both ends of the table, so that searches are long and wrap around.
        #[test]
        fn it_holds_what_an_ordered_map_holds(
            changes in prop::collection::vec((0..12u64, -2..2i64, any::<bool>()), 0..300),
        ) {
            let (mut table, mut plain) = (Buckets::default(), BTreeMap::new());
            for (high, low, adds) in changes {
                let key = (high << 32).wrapping_add_signed(low);
                let change = |count: u64| if adds { count + 1 } else { count.saturating_sub(1) };
                let count: &mut u64 = plain.entry(key).or_default();
                prop_assert_eq!(table.change(key, change), [*count, change(*count)]);
                *count = change(*count);
                for (&key, &count) in &plain {
                    prop_assert_eq!(table.get(key), count);
                }
                let stored = plain.values().filter(|&&count| count > 0).count();
                prop_assert_eq!([table.taken, table.iter().count()], [stored; 2]);
            }
        }
    }
}
