//! What makes two pairs the same pair: they have the same words, and so the same [`PairKey`].
//!
//! Everything here hashes a word's letters and never its id, which differs between a shard and the
//! whole corpus. Files store the results, so the arithmetic must not change.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::xxh3_64;

use crate::{
    embedding::is_encoded,
    parallel::{map_indices, map_runs},
    prob::streams::mix,
    sides::{BySide, Side},
    store::{corpus::Corpus, state::State},
};

/// The identity of a pair in any corpus. Keys are evenly spread over all 64-bit numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct PairKey(pub u64);

/// Gives each pair of one corpus its key.
pub struct PairKeys<'a> {
    pub corpus: &'a Corpus,
    /// A hash of each word. Its low byte is the word's [`handicap`].
    pub(super) word_hashes: BySide<Vec<u64>>,
    /// Whether pairs that differ only in case are told apart.
    heeds_case: bool,
}

impl<'a> PairKeys<'a> {
    pub fn new(corpus: &'a Corpus) -> Self {
        let word_hashes = hash_words(corpus, |word| xxh3_64(word) << 8 | handicap(word));
        Self { corpus, word_hashes, heeds_case: false }
    }

    /// The keys by which repeats are found. An encoder sees case, so with one, case counts.
    pub fn of_state(state: &'a State) -> Self {
        Self { heeds_case: is_encoded(state), ..Self::new(&state.corpus) }
    }

    #[inline(always)]
    pub fn of(&self, pair: usize) -> PairKey {
        self.of_sentences(pair, BySide::from_fn(|side| self.hash_sentence(pair, side)))
    }

    /// The key of a pair whose sentences have been hashed already.
    #[inline(always)]
    pub(super) fn of_sentences(&self, pair: usize, hashes: BySide<u64>) -> PairKey {
        let mut key = mix(hashes.source, hashes.target);
        if self.heeds_case {
            for spelling in self.corpus.sides.iter().flat_map(|side| side.spelt(pair)) {
                key = mix(key, xxh3_64(spelling));
            }
        }
        PairKey(key)
    }

    #[inline(always)]
    pub(super) fn hash_sentence(&self, pair: usize, side: Side) -> u64 {
        let word_hashes = self.word_hashes[side].as_slice();
        let add_word = |hash: u64, word: u32| {
            (hash.rotate_left(29) ^ word_hashes[word as usize]).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        mix(side as u64, self.corpus.sides[side].words(pair).fold(0, add_word))
    }

    /// A shard's id. Two corpora share it only if they are the same pairs in the same order.
    pub fn of_corpus(&self) -> u64 {
        let hash_run = |run: Range<usize>| {
            run.map(|pair| mix(self.of(pair).0, pair as u64)).fold(0, u64::wrapping_add)
        };
        map_runs(0..self.corpus.len(), 4096, hash_run).into_iter().fold(0, u64::wrapping_add)
    }
}

/// How much a word is held back in the [MinHash](super::min_hash). Short words are common to
/// unrelated sentences, so they should seldom be the ones that stand for a sentence.
fn handicap(word: &[u8]) -> u64 {
    let letters = word.iter().filter(|byte| !byte.is_ascii_digit()).count().clamp(1, 6);
    (144 / (letters * letters)) as u64
}

/// Applies `hash` to each word of both vocabularies.
pub fn hash_words(corpus: &Corpus, hash: fn(&[u8]) -> u64) -> BySide<Vec<u64>> {
    corpus.vocabularies().map(|vocabulary| {
        map_indices(vocabulary.len(), 8192, |id| hash(vocabulary.words.get(id as u32)))
    })
}
