//! Finds the items that share a key, on all cores and off the heap.

use bytemuck::{Pod, Zeroable};
use foldhash::HashMap;
use rayon::prelude::*;

use crate::{error::Result, parallel::Parted, store::scratch::Scratch};

/// The most items that are keyed together.
const MOST_RUN: usize = 1 << 16;
/// About how many keys are compared together, in a table that fits in the cache.
const RANGE: usize = if cfg!(test) { 16 } else { 1 << 12 };
const MOST_RANGES: usize = 1 << 10;

/// The items with one key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Twins {
    pub first: usize,
    pub count: usize,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Keyed {
    key: u64,
    /// Its place in its run.
    item: u16,
}

/// Room for any number of searches among the same items.
pub struct TwinFinder(Scratch<Keyed>);

impl TwinFinder {
    pub fn new(items: usize) -> Result<Self> {
        Scratch::zeroed(items).map(Self)
    }

    pub fn items(&self) -> usize {
        self.0.len()
    }

    /// Calls `visit`, in any order, on each item whose evenly spread `key` another has too.
    pub fn find(
        &mut self,
        key: impl Fn(usize) -> Option<u64> + Sync,
        visit: impl Fn(usize, Twins) + Sync,
    ) {
        let run = (self.items() / rayon::current_num_threads() / 8).clamp(RANGE / 4, MOST_RUN);
        let ranges = (self.items() / RANGE).next_power_of_two().min(MOST_RANGES);
        let deal = |keyed: &mut Vec<Keyed>, (number, room): (usize, &mut [Keyed])| {
            keyed.clear();
            for item in 0..room.len() {
                keyed.extend(key(number * run + item).map(|key| Keyed { key, item: item as u16 }));
            }
            Parted::new(keyed.iter(), ranges, |keyed| (keyed.key >> 32) as usize & (ranges - 1))
                .move_to(room)
        };
        let runs: Vec<_> =
            self.0.par_chunks_mut(run).enumerate().map_init(Vec::new, deal).collect();
        let all = &*self.0;
        let scratch = <(HashMap<u64, u32>, Vec<Twins>, Vec<u32>)>::default;
        (0..ranges).into_par_iter().for_each_init(scratch, |(numbers, twins, numbered), range| {
            let keyed = (0..).step_by(run).zip(&runs).flat_map(|(first, starts): (usize, _)| {
                let keyed = &all[first + starts[range]..first + starts[range + 1]];
                keyed.iter().map(move |it| (first + usize::from(it.item), it.key))
            });
            keyed.clone().for_each(|(first, key)| {
                let number = *numbers.entry(key).or_insert_with(|| {
                    twins.push(Twins { first, count: 0 });
                    twins.len() as u32 - 1
                });
                twins[number as usize].count += 1;
                numbered.push(number);
            });
            for ((item, _), number) in keyed.zip(numbered.drain(..)) {
                if twins[number as usize].count > 1 {
                    visit(item, twins[number as usize]);
                }
            }
            numbers.clear();
            twins.clear();
        });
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
        fn twins_are_those_of_a_plain_search(
            keys in prop::collection::vec(prop::option::of(0..400u64), 0..600),
            spread: bool,
        ) {
            let found = Mutex::new(vec![None; keys.len()]);
            let key = |item: usize| keys[item].map(|key| if spread { mix(0, key) } else { key });
            TwinFinder::new(keys.len()).unwrap().find(key, |item, twins| {
                assert!(found.lock().unwrap()[item].replace(twins).is_none());
            });
            let expected = keys.iter().map(|key| {
                let first = keys.iter().position(|it| it == key && key.is_some())?;
                let count = keys.iter().filter(|it| *it == key).count();
                (count > 1).then_some(Twins { first, count })
            });
            prop_assert_eq!(found.into_inner().unwrap(), Vec::from_iter(expected));
        }
    }
}
