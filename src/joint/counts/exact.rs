//! The model as counts by word. They are integers, so they do not depend on the order of the pairs.

use std::cmp::Reverse;

use super::soft_links::SoftLinks;
use crate::{
    joint::{
        model::jumps::{FREQUENT_WORDS, JumpCounts},
        repeats::roles::Repeats,
        score::calibration::CalibrationSums,
    },
    links::FULL_LINK,
    sides::{ByDirection, BySide, Direction, Side},
    store::{
        array::Array,
        corpus::{Corpus, Vocabulary},
        counts::PairCount,
        sums::{PairSums, TASK_ITEMS, sum_by_word},
    },
};

/// Links and tokens are in 255ths, and each pair counts at its weight.
#[derive(Clone)]
pub struct ExactCounts {
    pub vocabularies: BySide<Vocabulary>,
    /// `c(e,f)` for whole words, in any order.
    pub links: Array<PairCount>,
    /// Each word's tokens.
    pub frequencies: BySide<Array<u64>>,
    /// Each word's tokens in the pairs that have links.
    pub swept_tokens: BySide<Array<u64>>,
    pub jumps: ByDirection<JumpCounts>,
    pub calibration: CalibrationSums,
}

impl ExactCounts {
    /// Gives the most frequent words jump classes, unless some words have them already.
    pub fn with_jump_classes(mut self) -> Self {
        for direction in Direction::BOTH {
            let jumps = &self.jumps[direction];
            if jumps.frequent_words.len() == 0 {
                self.jumps[direction] =
                    self.sum_by_own_classes(direction, std::slice::from_ref(jumps));
            }
        }
        self
    }

    /// The sum of some jump counts, with a class for each of the most frequent words here.
    pub(super) fn sum_by_own_classes(
        &self,
        direction: Direction,
        parts: &[JumpCounts],
    ) -> JumpCounts {
        let words = &self.vocabularies[direction.generated()].words;
        let frequencies = &self.frequencies[direction.generated()];
        let rank = |&id: &u32| (Reverse(frequencies[id as usize]), words.get(id));
        let mut ids = Vec::from_iter(0..words.len() as u32);
        if ids.len() > FREQUENT_WORDS {
            ids.select_nth_unstable_by_key(FREQUENT_WORDS, rank);
            ids.truncate(FREQUENT_WORDS);
        }
        ids.sort_unstable_by_key(rank);
        let mut sum = JumpCounts::for_words(ids.iter().map(|&id| words.get(id)).collect());
        for part in parts {
            sum.add(part);
        }
        sum
    }
}

/// Adds up the `links` of a corpus by pair of words.
pub fn count_links(corpus: &Corpus, repeats: &Repeats, links: &SoftLinks) -> Vec<PairCount> {
    // In a small corpus, about half of the links join a pair of words for the first time.
    let mut sums = PairSums::with_capacity(links.len().min(200_000) / 2);
    sums.add(links.chunks(TASK_ITEMS), |pairs, counts| {
        let mut room = BySide::default();
        for (pair, links) in links.within(pairs.clone()) {
            let ids = corpus.read(pair, &mut room);
            let pair_weight = u64::from(repeats.weight(pair));
            counts.extend(links.iter().map(|link| PairCount {
                words: ids.zip(link.positions()).map(|(ids, position)| ids[position - 1]),
                weight: (u64::from(link.weight()) * pair_weight + FULL_LINK / 2) / FULL_LINK,
            }));
        }
        counts.retain(|count| count.weight > 0);
    });
    sums.finish()
}

/// Each word's tokens in the pairs that have `links`.
pub fn count_swept_tokens(
    corpus: &Corpus,
    repeats: &Repeats,
    links: &SoftLinks,
) -> BySide<Vec<u64>> {
    let sizes = corpus.vocabularies().map(Vocabulary::len);
    sum_by_word(sizes, links.chunks(TASK_ITEMS), |pairs, adders| {
        for (pair, _) in links.within(pairs.clone()) {
            let weight = u64::from(repeats.weight(pair));
            for side in Side::BOTH {
                let adder = &mut adders[side];
                corpus.sides[side].words(pair).for_each(|word| adder.add(word, weight));
            }
        }
    })
}

/// The whole tokens on each side, from `frequencies` in 255ths.
pub fn total_tokens(frequencies: &BySide<Array<u64>>) -> BySide<u64> {
    frequencies
        .each_ref()
        .map(|by_word| by_word.iter().copied().fold(0, u64::saturating_add) / FULL_LINK)
}

/// Counts of whole tokens, as 255ths.
pub fn in_255ths(whole_tokens: &[u64]) -> Array<u64> {
    Vec::from_iter(whole_tokens.iter().map(|tokens| tokens.saturating_mul(FULL_LINK))).into()
}

/// Adds each of `counts` to the one of `sums` that `ids` names for it.
pub fn add_by_id(sums: &mut Vec<u64>, ids: &[u32], counts: &[u64]) {
    let needed = ids.iter().max().map_or(0, |&id| id as usize + 1);
    sums.resize(sums.len().max(needed), 0);
    for (&id, &count) in ids.iter().zip(counts) {
        sums[id as usize] = sums[id as usize].saturating_add(count);
    }
}

/// `counts` under new `ids`, of which several may be equal.
pub fn renumbered(ids: &[u32], counts: &[u64]) -> Vec<u64> {
    let mut sums = Vec::new();
    add_by_id(&mut sums, ids, counts);
    sums
}
