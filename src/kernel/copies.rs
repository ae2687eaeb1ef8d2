//! Which sentence pairs repeat an earlier one, so that a pass need work on only the first.

use hashbrown::{HashTable, hash_table::Entry};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::{sides::BySide, store::corpus::Corpus};

/// The most pairs that one stands for, which keeps tasks even and sums of floats accurate.
pub const MOST_COPIES: u8 = 63;

pub struct Copies {
    /// For each pair, the equal one that stands for it: itself, or an earlier one.
    pub originals: Vec<usize>,
    /// For each pair, how many it stands for; 0 if another stands for it.
    pub counts: Vec<u8>,
}

impl Copies {
    pub fn of(corpus: &Corpus) -> Self {
        let hash = |&index: &usize| {
            let BySide { source, target } = corpus.pair(index).map(bytemuck::cast_slice);
            xxh3_64_with_seed(target, xxh3_64(source))
        };
        let mut seen = HashTable::with_capacity(corpus.len());
        let mut counts = vec![0; corpus.len()];
        let original = |index: usize| {
            let is_equal = |&other: &usize| corpus.pair(other) == corpus.pair(index);
            let original = match seen.entry(hash(&index), is_equal, hash) {
                Entry::Occupied(entry) if counts[*entry.get()] < MOST_COPIES => *entry.get(),
                entry => *entry.insert(index).get(),
            };
            counts[original] += 1;
            original
        };
        Self { originals: (0..corpus.len()).map(original).collect(), counts }
    }
}
