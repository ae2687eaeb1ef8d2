//! Which pairs a sweep takes.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::{
    error::Result,
    joint::{
        counts::{look_up::CorpusWords, prepared::PreparedCorpus},
        model::{affixes::WORD_LEVEL, frozen::FrozenModel},
        repeats::identity::hash_words,
    },
    parallel::{Workers, change_each, map_indices},
    prob::streams::mix,
    sides::{BySide, Side},
    store::{array::Array, corpus::Corpus, scratch::Scratch, spool::Spool},
};

/// Gives each pair a random number, from which all its random choices are made. The number depends
/// on the user's seed and the pair's words, and so is the same in any shard and on any line.
pub struct PairSeeds(Scratch<u64>);

impl PairSeeds {
    pub fn new(corpus: &Corpus, users_seed: u64) -> Result<Self> {
        let word_hashes = hash_words(corpus, xxh3_64);
        let mut seeds = Scratch::pageable(corpus.len())?;
        change_each(&mut seeds, 4096, |pair, seed| {
            *seed = Side::BOTH.into_iter().fold(users_seed, |seed, side| {
                let hashes = word_hashes[side].as_slice();
                let add_word =
                    |sum: u64, word: u32| sum.rotate_left(9).wrapping_add(hashes[word as usize]);
                mix(seed, corpus.sides[side].words(pair).fold(0, add_word))
            });
        });
        Ok(Self(seeds))
    }

    #[inline]
    pub fn of(&self, pair: usize) -> u64 {
        self.0[pair]
    }
}

/// Whether the pair with this seed is in the sample that has `share` of all pairs. A larger sample
/// includes every smaller one.
#[inline(always)]
pub fn is_in_sample(pair_seed: u64, share: f64) -> bool {
    ((pair_seed >> 11) as i64 as f64) < share * (1u64 << 53) as f64
}

/// No sample has an exact repeat of an earlier pair, since that pair stands for it.
#[derive(Clone)]
pub enum Sample {
    /// These pairs, in order.
    WarmUp(Array<u64>),
    /// The pairs that have links already, and some more. Each word has a chance here, and a pair
    /// is taken with the greatest chance of any of its words.
    RareWords(BySide<Array<f32>>),
    All,
}

impl Sample {
    pub fn warm_up(pairs: &PreparedCorpus, seeds: &PairSeeds, share: f64) -> Result<Self> {
        let is_taken =
            |&pair: &usize| pairs.repeats.takes_part(pair) && is_in_sample(seeds.of(pair), share);
        let mut taken = Spool::default();
        Workers::new().for_each_in_order(
            pairs.corpus.chunks(0, 1 << 15),
            || (),
            |(), run| Vec::from_iter(run.clone().filter(is_taken).map(|pair| pair as u64)),
            |_, of_run| taken.extend(&of_run),
        )?;
        taken.snapshot().map(Self::WarmUp)
    }

    /// A word with `n` tokens has the chance `enough_tokens / n`, and no less than `least_chance`.
    pub fn rare_words(
        model: &FrozenModel,
        words: &CorpusWords,
        enough_tokens: f32,
        least_chance: f64,
    ) -> Self {
        Self::RareWords(BySide::from_fn(|side| {
            let unit = enough_tokens / model.tokens[side].max(1) as f32;
            let words = &words.tables.prefixes[side].words;
            let chance = |id: usize| (unit * words[id].rarity[WORD_LEVEL]).max(least_chance as f32);
            map_indices(words.len(), 8192, chance).into()
        }))
    }

    /// The pairs of `run` that are taken.
    pub fn within(
        &self,
        run: Range<usize>,
        pairs: &PreparedCorpus,
        seeds: &PairSeeds,
    ) -> Vec<usize> {
        let originals = run.clone().filter(|&pair| pairs.repeats.takes_part(pair));
        match self {
            Self::WarmUp(taken) => {
                let start = taken.partition_point(|&pair| pair < run.start as u64);
                let end = taken.partition_point(|&pair| pair < run.end as u64);
                taken[start..end].iter().map(|&pair| pair as usize).collect()
            }
            Self::RareWords(chances) => {
                let is_taken = |&pair: &usize| {
                    let chance = greatest_chance(chances, &pairs.corpus, pair);
                    is_in_sample(seeds.of(pair), chance.into())
                        | !pairs.old_links.of(pair).is_empty()
                };
                originals.filter(is_taken).collect()
            }
            Self::All => originals.collect(),
        }
    }
}

#[inline]
fn greatest_chance(chances: &BySide<Array<f32>>, corpus: &Corpus, pair: usize) -> f32 {
    // Positive floats are in the order of their bits, which are quicker to compare.
    let mut greatest = 0;
    for side in Side::BOTH {
        let chances = &*chances[side];
        let words = corpus.sides[side].words(pair);
        greatest =
            words.fold(greatest, |greatest, word| chances[word as usize].to_bits().max(greatest));
    }
    f32::from_bits(greatest)
}
