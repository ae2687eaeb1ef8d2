//! Adding counts up: vocabularies by word, and link weights by pair of words.

use std::sync::Mutex;

use foldhash::HashMap;
use rayon::prelude::*;

use super::{corpus::Vocabulary, counts::PairCount, strings::Interner};
use crate::parallel::lock;

/// Adds vocabularies of one language. Words get working ids, which `finish` renumbers.
#[derive(Default)]
pub struct WordSums {
    words: Interner,
    frequencies: Vec<u64>,
    /// By word, its spelling in the vocabulary that has it most often, and how often that is.
    spellings: Vec<(u64, u32)>,
    spelling_texts: Interner,
}

impl WordSums {
    /// Returns the working id of each word of `vocabulary`.
    pub fn add(&mut self, vocabulary: &Vocabulary) -> Vec<u32> {
        let add = |((word, spelling), &frequency): ((&[u8], &[u8]), &u64)| {
            let id = self.words.intern(word) as usize;
            if id == self.frequencies.len() {
                self.frequencies.push(0);
                self.spellings.push((frequency, self.spelling_texts.intern(spelling)));
            }
            self.frequencies[id] = self.frequencies[id].saturating_add(frequency);
            let (most, text) = self.spellings[id];
            if (frequency, self.spelling_texts.get(text)) > (most, spelling) {
                self.spellings[id] = (frequency, self.spelling_texts.intern(spelling));
            }
            id as u32
        };
        let words = vocabulary.words.iter().zip(vocabulary.spellings.iter());
        words.zip(vocabulary.frequencies.iter()).map(add).collect()
    }

    /// The summed vocabulary, and the id in it of each working id.
    pub fn finish(self) -> (Vocabulary, Vec<u32>) {
        let (order, ids) = self.words.by_frequency(&self.frequencies);
        let spelling = |&id: &u32| self.spelling_texts.get(self.spellings[id as usize].1);
        let vocabulary = Vocabulary {
            words: order.iter().map(|&id| self.words.get(id)).collect(),
            frequencies: Vec::from_iter(order.iter().map(|&id| self.frequencies[id as usize]))
                .into(),
            spellings: order.iter().map(spelling).collect(),
        };
        (vocabulary, ids)
    }
}

/// Adds link weights from many threads at once, in memory for the distinct pairs only.
pub struct PairSums {
    parts: Vec<Mutex<HashMap<u64, u64>>>,
}

impl Default for PairSums {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl PairSums {
    /// With room for so many distinct pairs.
    pub fn with_capacity(pairs: usize) -> Self {
        let parts = (8 * rayon::current_num_threads()).next_power_of_two();
        let part = |_| HashMap::with_capacity_and_hasher(pairs / parts, Default::default()).into();
        Self { parts: (0..parts).map(part).collect() }
    }

    /// A buffer for one thread, which adds what is left in it when it is dropped.
    pub fn adder(&self) -> PairAdder<'_> {
        PairAdder { sums: self, buffers: vec![Vec::new(); self.parts.len()] }
    }

    /// Adds `links`, whose words go through `ids` first.
    pub fn add_all(&self, links: &[PairCount], ids: &[Vec<u32>; 2]) {
        links.par_chunks(1 << 16).for_each(|links| {
            let mut adder = self.adder();
            links.iter().for_each(|link| adder.add(renumber(link.words, ids), link.weight));
        });
    }

    /// The sums, in no particular order.
    pub fn finish(self) -> Vec<PairCount> {
        let mut sums = Vec::with_capacity(self.parts.iter().map(|part| lock(part).len()).sum());
        for part in self.parts {
            let words = |key: u64| [(key >> 32) as u32, key as u32];
            sums.extend(
                lock(&part).iter().map(|(&key, &weight)| PairCount { words: words(key), weight }),
            );
        }
        sums
    }

    /// The sums, whose words go through `ids` first, sorted.
    pub fn finish_sorted(self, ids: &[Vec<u32>; 2]) -> Vec<PairCount> {
        let mut sums = self.finish();
        sums.iter_mut().for_each(|link| link.words = renumber(link.words, ids));
        sums.par_sort_unstable_by_key(|link| link.words);
        sums
    }
}

fn renumber(words: [u32; 2], ids: &[Vec<u32>; 2]) -> [u32; 2] {
    [ids[0][words[0] as usize], ids[1][words[1] as usize]]
}

pub struct PairAdder<'a> {
    sums: &'a PairSums,
    buffers: Vec<Vec<(u64, u64)>>,
}

impl PairAdder<'_> {
    #[inline]
    pub fn add(&mut self, [source, target]: [u32; 2], weight: u64) {
        // A thread's buffers hold 256 KB together, until that would mean a lock for a few links.
        let room = ((1 << 14) >> self.buffers.len().trailing_zeros()).max(32);
        let part = (source ^ target.wrapping_mul(7)) as usize & (self.buffers.len() - 1);
        let buffer = &mut self.buffers[part];
        buffer.push((u64::from(source) << 32 | u64::from(target), weight));
        if buffer.len() == room {
            self.flush(part);
        }
    }

    fn flush(&mut self, part: usize) {
        let mut sums = lock(&self.sums.parts[part]);
        for (key, weight) in self.buffers[part].drain(..) {
            let sum = sums.entry(key).or_default();
            *sum = sum.saturating_add(weight);
        }
    }
}

impl Drop for PairAdder<'_> {
    fn drop(&mut self) {
        (0..self.buffers.len()).for_each(|part| self.flush(part));
    }
}
