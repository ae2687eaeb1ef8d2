//! Sorts records by an evenly spread key, and merges those with equal keys, in a bounded heap.

use bytemuck::Pod;
use rayon::prelude::*;

use super::{array::Array, spool::Spool};
use crate::{error::Result, parallel::map_each};

/// The most bytes that are sorted at once.
const RUN_BYTES: usize = if cfg!(test) { 1 << 10 } else { 1 << 22 };

pub trait Record: Pod + Send + Sync {
    fn key(&self) -> u64;

    /// Takes in another record with the same key. The order must not matter.
    fn merge(&mut self, other: &Self);
}

/// The equal ranges of keys that have a file each, which is freed as soon as it is merged.
const RANGES: usize = 8;

pub struct Sorter<T> {
    unsorted: Vec<T>,
    /// Empty while the records fit in one run.
    ranges: Vec<Runs<T>>,
}

/// Sorted runs, back to back, and where each ends.
struct Runs<T> {
    records: Spool<T>,
    ends: Vec<usize>,
}

impl<T> Default for Sorter<T> {
    fn default() -> Self {
        Self { unsorted: Vec::new(), ranges: Vec::new() }
    }
}

impl<T: Record> Sorter<T> {
    const RUN: usize = RUN_BYTES / size_of::<T>();

    pub fn extend(&mut self, mut records: &[T]) -> Result<()> {
        while self.unsorted.len() + records.len() > Self::RUN {
            let fitting = records.split_off(..Self::RUN - self.unsorted.len()).unwrap_or_default();
            self.unsorted.reserve_exact(fitting.len());
            self.unsorted.extend_from_slice(fitting);
            self.end_run()?;
        }
        self.unsorted.extend_from_slice(records);
        Ok(())
    }

    fn end_run(&mut self) -> Result<()> {
        sort(&mut self.unsorted);
        self.ranges.resize_with(RANGES, || Runs { records: Spool::default(), ends: Vec::new() });
        let written = map_each(self.ranges.iter_mut().enumerate(), |(range, runs)| {
            let start =
                |range| self.unsorted.partition_point(|record| place(record.key(), RANGES) < range);
            runs.records.write_through(&self.unsorted[start(range)..start(range + 1)])?;
            runs.ends.push(runs.records.len());
            Ok(())
        });
        written.into_iter().collect::<Result<()>>()?;
        self.unsorted.clear();
        Ok(())
    }

    /// The merged records, in order of their keys.
    pub fn finish(mut self) -> Result<Array<T>> {
        if self.ranges.is_empty() {
            sort(&mut self.unsorted);
            return Ok(self.unsorted.into());
        }
        self.end_run()?;
        let mut part = self.unsorted;
        let mut sorted = Spool::default();
        for (range, Runs { mut records, ends }) in self.ranges.into_iter().enumerate() {
            let all = records.snapshot()?;
            let starts = [0].into_iter().chain(ends.iter().copied());
            let mut runs = Vec::from_iter(starts.zip(&ends).map(|(start, &end)| &all[start..end]));
            // The range is cut into parts that fit on the heap. Each run gives each part its next records.
            let parts = all.len() / Self::RUN + 1;
            for number in range * parts..(range + 1) * parts {
                let is_due = |record: &T| place(record.key(), RANGES * parts) <= number;
                part.clear();
                for run in &mut runs {
                    let len = run.partition_point(is_due);
                    part.extend_from_slice(run.split_off(..len).unwrap_or_default());
                }
                sort(&mut part);
                sorted.extend(&part)?;
            }
        }
        sorted.snapshot()
    }
}

fn sort<T: Record>(records: &mut Vec<T>) {
    records.par_sort_unstable_by_key(T::key);
    records.dedup_by(|later, first| {
        let is_same = later.key() == first.key();
        if is_same {
            first.merge(later);
        }
        is_same
    });
}

/// Which of `len` equal ranges of keys holds `key`.
#[inline(always)]
fn place(key: u64, len: usize) -> usize {
    ((u128::from(key) * len as u128) >> 64) as usize
}

/// The record with `key`, in a few steps if the keys are evenly spread.
#[inline]
pub fn find<T>(sorted: &[T], key: u64, key_of: impl Fn(&T) -> u64) -> Option<&T> {
    let mut low = 0;
    let mut high = sorted.len();
    let mut at = place(key, sorted.len());
    for step in 0.. {
        if low >= high {
            break;
        }
        // Halving bounds the search on keys that are not evenly spread.
        at = if step < 8 { at.clamp(low, high - 1) } else { low.midpoint(high) };
        let found = key_of(&sorted[at]);
        let distance = place(found.abs_diff(key), sorted.len());
        match found.cmp(&key) {
            std::cmp::Ordering::Equal => return Some(&sorted[at]),
            std::cmp::Ordering::Less => (low, at) = (at + 1, at + distance),
            std::cmp::Ordering::Greater => (high, at) = (at, at.saturating_sub(distance)),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::prob::streams::mix;

    impl Record for [u64; 2] {
        fn key(&self) -> u64 {
            self[0]
        }

        fn merge(&mut self, other: &Self) {
            self[1] += other[1];
        }
    }

    proptest! {
        #[test]
        fn sorts_merges_and_finds_as_a_map_does(
            keys in prop::collection::vec(0..300u64, 0..2000),
            spread: bool,
        ) {
            let key = |key| if spread { mix(0, key) } else { key };
            let (mut sorter, mut map) = (Sorter::default(), BTreeMap::new());
            for keys in keys.chunks(37) {
                sorter.extend(&Vec::from_iter(keys.iter().map(|&it| [key(it), 1]))).unwrap();
                keys.iter().for_each(|&it| *map.entry(key(it)).or_insert(0) += 1);
            }
            let sorted = sorter.finish().unwrap();
            prop_assert_eq!(&*sorted, Vec::from_iter(map.iter().map(|(&key, &count)| [key, count])));
            for key in (0..300).map(key) {
                prop_assert_eq!(find(&sorted, key, |it| it[0]).map(|it| it[1]), map.get(&key).copied());
            }
        }
    }
}
