//! Adding counts up, on all cores: vocabularies, counts by word, and weights by pair of words.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use foldhash::HashMap;
use rayon::prelude::*;

use super::{corpus::Vocabulary, counts::PairCount, strings::Interner};
use crate::{
    parallel::{Parted, Workers, change_each, concat},
    sides::BySide,
};

/// About how many items make one thread's task.
pub const TASK_ITEMS: usize = 1 << 13;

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

/// One thread's way of adding to the counts of one side's words.
pub struct WordAdder<'a> {
    /// The lowest ids are too frequent to share.
    own: Vec<u64>,
    shared: &'a [AtomicU64],
}

impl WordAdder<'_> {
    #[inline(always)]
    pub fn add(&mut self, word: u32, count: u64) {
        match self.own.get_mut(word as usize) {
            Some(sum) => *sum = sum.wrapping_add(count),
            None => _ = self.shared[word as usize].fetch_add(count, Relaxed),
        }
    }
}

/// For vocabularies of these `sizes`, what `count` adds to each word over all the `tasks`.
pub fn sum_by_word<T: Sync>(
    sizes: BySide<usize>,
    tasks: impl Iterator<Item = T>,
    count: impl Fn(&T, &mut BySide<WordAdder>) + Sync,
) -> BySide<Vec<u64>> {
    const OWN: usize = if cfg!(test) { 50 } else { 1 << 14 };
    let shared = sizes.map(|size| Vec::from_iter((0..size).map(|_| AtomicU64::new(0))));
    let adders = || {
        shared.each_ref().map(|shared| WordAdder { own: vec![0; OWN.min(shared.len())], shared })
    };
    let mut workers = Workers::new();
    workers.map(&Vec::from_iter(tasks), adders, |adders, task| count(task, adders));
    for WordAdder { own, shared } in workers.take_scratch().flatten() {
        for (sum, count) in shared.iter().zip(own) {
            sum.store(sum.load(Relaxed).wrapping_add(count), Relaxed);
        }
    }
    drop(workers);
    shared.map(|sums| sums.into_iter().map(AtomicU64::into_inner).collect())
}

/// By side and word, the summed weight of its `links`.
pub fn word_totals(sizes: BySide<usize>, links: &[PairCount]) -> BySide<Vec<u64>> {
    sum_by_word(sizes, links.chunks(4 * TASK_ITEMS), |links, adders| {
        for &PairCount { words, weight } in *links {
            adders.source.add(words.source, weight);
            adders.target.add(words.target, weight);
        }
    })
}

/// Adds link weights in memory for the distinct pairs only. Each pair belongs to one part, and
/// each part to one thread at a time.
pub struct PairSums {
    parts: Vec<HashMap<u64, u64>>,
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
        let part = |_| HashMap::with_capacity_and_hasher(pairs / parts, Default::default());
        Self { parts: (0..parts).map(part).collect() }
    }

    /// Adds the links that `list` gives for each task.
    pub fn add<T: Sync>(
        &mut self,
        mut tasks: impl Iterator<Item = T>,
        list: impl Fn(&T, &mut Vec<PairCount>) + Sync,
    ) {
        let parts = self.parts.len();
        let mut workers = Workers::new();
        let part_of = |&PairCount { words: BySide { source, target }, .. }: &PairCount| {
            (source ^ target.wrapping_mul(7)) as usize & (parts - 1)
        };
        loop {
            let round = Vec::from_iter(tasks.by_ref().take(parts));
            if round.is_empty() {
                return;
            }
            let listed = workers.map(&round, Vec::new, |links, task| {
                links.clear();
                list(task, links);
                Parted::new(links.iter(), parts, part_of)
            });
            change_each(&mut self.parts, 1, |part, sums| {
                for links in &listed {
                    for link in links.part(part) {
                        let sum = sums.entry(bytemuck::cast(link.words)).or_default();
                        *sum = sum.saturating_add(link.weight);
                    }
                }
            });
        }
    }

    /// Adds `links`, whose words go through `ids` first.
    pub fn add_all(&mut self, links: &[PairCount], ids: &BySide<Vec<u32>>) {
        let ids = ids.each_ref().map(Vec::as_slice);
        self.add(links.chunks(TASK_ITEMS), |links, listed| {
            listed.extend(links.iter().map(|link| link.renumbered(ids)));
        });
    }

    /// The sums, in no particular order.
    pub fn finish(self) -> Vec<PairCount> {
        let link = |(key, weight)| PairCount { words: bytemuck::cast(key), weight };
        concat(self.parts.into_iter().map(|part| part.into_iter().map(link)).collect())
    }

    /// The sums, whose words go through `ids` first, sorted.
    pub fn finish_sorted(self, ids: &BySide<Vec<u32>>) -> Vec<PairCount> {
        let ids = ids.each_ref().map(Vec::as_slice);
        let mut sums = self.finish();
        change_each(&mut sums, TASK_ITEMS, |_, link| *link = link.renumbered(ids));
        sort_by_words(&mut sums);
        sums
    }
}

/// Sorts links in which no pair of words stands twice.
pub fn sort_by_words(links: &mut [PairCount]) {
    links.par_sort_unstable_by_key(|link| link.words);
}
