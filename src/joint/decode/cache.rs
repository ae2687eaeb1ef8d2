//! A cache of the results for recent pairs, so that a pair that recurs is not decoded again.
//!
//! Parliaments, laws and subtitles repeat many of their lines. The model is a pure function of a
//! pair, so whether a result is still here changes no byte.

use std::sync::Mutex;

use crate::{
    joint::counts::prepared::PreparedCorpus,
    memory::prefetch,
    model::decoding::{Decoded, Wanted},
    prob::streams::mix,
    store::corpus::Corpus,
};

/// Most repeats come within some thousands of lines, and more slots would crowd the CPU's cache.
const MOST_SLOTS: usize = 1 << 14;
/// Longer pairs seldom recur, and would make the slots large.
const MOST_TOKENS: usize = 80;

/// All that a result depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct Request {
    /// The index of the first pair with the same words.
    original: usize,
    /// An encoder may tell apart pairs that differ only in case.
    similarities: Option<u64>,
    /// So may a score. This is a hash of how the words are spelt, or 0 if no score is wanted.
    spelling: u64,
    wanted: Wanted,
}

impl Request {
    /// `None` if the pair with this `index` is not worth a place in the cache.
    #[inline]
    pub fn of(pairs: &PreparedCorpus, index: usize, wanted: Wanted) -> Option<Self> {
        if !pairs.repeats.role(index).recurs() {
            return None;
        }
        let lengths = pairs.corpus.lengths(index);
        (lengths.source + lengths.target <= MOST_TOKENS).then(|| Self {
            original: pairs.repeats.original(index),
            similarities: pairs
                .embedding
                .as_ref()
                .map(|embedding| embedding.similarities.id(index)),
            spelling: if wanted.score { hash_spelling(&pairs.corpus, index) } else { 0 },
            wanted,
        })
    }
}

fn hash_spelling(corpus: &Corpus, pair: usize) -> u64 {
    let mut hash = 0;
    for side in &corpus.sides {
        for (at, id) in side.rarer_spellings(pair) {
            hash = mix(hash, (at as u64) << 32 | u64::from(id));
        }
        hash = mix(hash, u64::MAX);
    }
    hash
}

#[derive(Default)]
struct Slot {
    request: Option<Request>,
    result: Decoded,
}

/// All threads share it. A slot that another thread holds is skipped, because waiting would
/// cost more than it saves.
pub struct ResultCache {
    slots: Vec<Mutex<Slot>>,
}

impl ResultCache {
    /// A cache for a corpus of so many `pairs`.
    pub fn new(pairs: usize) -> Self {
        let len = (pairs / 4).next_power_of_two().min(MOST_SLOTS);
        Self { slots: (0..len).map(|_| Mutex::default()).collect() }
    }

    #[inline]
    fn slot(&self, original: usize) -> &Mutex<Slot> {
        &self.slots[original & (self.slots.len() - 1)]
    }

    /// Starts to load the slot of the pairs that have this `original`.
    #[inline]
    pub fn prefetch(&self, original: usize) {
        prefetch(self.slot(original));
    }

    /// Copies the result for `request` to `out`, if it is here.
    #[inline]
    pub fn recall(&self, request: Request, out: &mut Decoded) -> bool {
        let Ok(slot) = self.slot(request.original).try_lock() else { return false };
        let is_here = slot.request == Some(request);
        if is_here {
            out.copy_from(&slot.result);
        }
        is_here
    }

    #[inline]
    pub fn store(&self, request: Request, result: &Decoded) {
        if let Ok(mut slot) = self.slot(request.original).try_lock() {
            slot.request = Some(request);
            slot.result.copy_from(result);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_is_recalled_only_for_the_same_request() {
        let cache = ResultCache::new(4);
        let stored =
            Request { original: 0, similarities: Some(3), spelling: 0, wanted: Wanted::default() };
        let mut result = Decoded::default();
        result.score = 0.7;
        cache.store(stored, &result);
        let recall = |request| {
            let mut out = Decoded::default();
            cache.recall(request, &mut out).then_some(out.score)
        };
        assert_eq!(recall(stored), Some(0.7));
        assert_eq!(recall(Request { original: 2, ..stored }), None);
        assert_eq!(recall(Request { similarities: Some(4), ..stored }), None);
        let wanted = Wanted { score: true, ..Wanted::default() };
        assert_eq!(recall(Request { wanted, ..stored }), None);
    }
}
