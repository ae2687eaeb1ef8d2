//! Which pairs a sweep takes, by a random key that each pair draws from the seed and its words.
//!
//! A key never depends on ids or line numbers, which differ between a shard and the whole.

use std::ops::Range;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::{
    affixes::WORD_LEVEL,
    repeats::Repeats,
    schedule::{Plan, is_among},
    soft_links::SoftLinks,
    tables::{Tables, Text},
};
use crate::{
    error::Result,
    parallel::Workers,
    prob::streams::mix,
    store::{array::Array, corpus::Corpus, spool::Spool},
};

pub struct RandomKeys {
    corpus: Corpus,
    hashes: [Vec<u64>; 2],
    seed: u64,
}

impl RandomKeys {
    pub fn new(corpus: &Corpus, seed: u64) -> Self {
        let hashes = corpus.vocabularies().map(|vocabulary| {
            let ids = (0..vocabulary.len() as u32).into_par_iter().with_min_len(8192);
            ids.map(|id| xxh3_64(vocabulary.words.get(id))).collect()
        });
        Self { corpus: corpus.clone(), hashes, seed }
    }

    #[inline]
    pub fn of(&self, pair: usize) -> u64 {
        self.corpus.sides.iter().zip(&self.hashes).fold(self.seed, |key, (side, hashes)| {
            let hashes = hashes.as_slice();
            let fold =
                |hash: u64, word: u32| hash.rotate_left(9).wrapping_add(hashes[word as usize]);
            mix(key, side.words(pair).fold(0, fold))
        })
    }
}

/// No sample has a copy, since its original stands for it.
#[derive(Clone)]
pub enum Sample {
    /// These pairs, in order.
    WarmUp(Array<u64>),
    /// The pairs that have links, and each other pair with the greatest chance that any of its
    /// words gives it. Those are by side and word.
    RareWords([Array<f32>; 2]),
    All,
}

impl Sample {
    /// The `share` of the pairs that have the lowest keys.
    pub fn warm_up(
        corpus: &Corpus,
        repeats: &Repeats,
        keys: &RandomKeys,
        share: f64,
    ) -> Result<Self> {
        let is_taken =
            |&pair: &usize| !repeats.role(pair).is_copy() && is_among(share, keys.of(pair));
        let mut taken = Spool::default();
        Workers::new().for_each_in_order(
            corpus.chunks(0, 1 << 15),
            || (),
            |(), pairs| Vec::from_iter(pairs.clone().filter(is_taken).map(|pair| pair as u64)),
            |_, pairs| taken.extend(&pairs),
        )?;
        taken.snapshot().map(Self::WarmUp)
    }

    /// Takes `tokens` of each word's tokens or more on average, and all of a rarer word's.
    pub fn rare_words(tables: &Tables, text: &Text, tokens: f32, plan: Plan) -> Self {
        Self::RareWords([0, 1].map(|side| {
            let unit = tokens / tables.tokens[side].max(1) as f32;
            let words = text[0][side].words.par_iter().with_min_len(8192);
            let chances =
                words.map(|word| (unit * word.rarity[WORD_LEVEL]).max(plan.warm_up_share as f32));
            chances.collect::<Vec<_>>().into()
        }))
    }

    /// Those of the `pairs` that are taken. `old` has their links so far.
    pub fn within(
        &self,
        pairs: Range<usize>,
        corpus: &Corpus,
        repeats: &Repeats,
        keys: &RandomKeys,
        old: &SoftLinks,
    ) -> Vec<usize> {
        let originals = pairs.clone().filter(|&pair| !repeats.role(pair).is_copy());
        match self {
            Self::WarmUp(taken) => {
                let place = |pair: usize| taken.partition_point(|&it| it < pair as u64);
                taken[place(pairs.start)..place(pairs.end)].iter().map(|&it| it as usize).collect()
            }
            Self::RareWords(chances) => {
                // Positive floats are in the order of their bits, which are quicker to compare.
                let most = |pair: usize, side: usize| {
                    let (words, chances) = (corpus.sides[side].words(pair), &*chances[side]);
                    words.fold(0, |most, word| chances[word as usize].to_bits().max(most))
                };
                let is_taken = |&pair: &usize| {
                    let chance = f32::from_bits(most(pair, 0).max(most(pair, 1)));
                    is_among(chance.into(), keys.of(pair)) | !old.of(pair).is_empty()
                };
                originals.filter(is_taken).collect()
            }
            Self::All => originals.collect(),
        }
    }
}
