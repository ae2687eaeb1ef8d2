//! What is measured of one pair, for its score and for calibration.

use xxhash_rust::xxh3::xxh3_64;

use crate::{
    joint::{
        affixes::{End, WORD_LEVEL},
        inference::{Inference, Question},
    },
    kernel::simd::{Block, Kernel, LANES, Lanes, dispatch},
};

/// A word's first letters are hashed into so many buckets, which stand for it in any shard.
pub const BUCKETS: usize = 4096;

/// What stands for the log rarity of a word that both sides have, which belongs to neither language.
const SHARED_LOG_RARITY: f32 = 6.0;
/// A word belongs to one language if it is so many times commoner there: in a pair with no word
/// changed, and in any other. The first is low, since a corpus may be half copies.
const LOPSIDED: [f32; 2] = [1.6, 4.0];
/// Even a name is sometimes left out or respelt.
const MOST_COPY_RATE: f32 = 0.96;

pub fn prefix_bucket(word: &[u8]) -> u16 {
    (xxh3_64(End::Front.levels(word)[0]) % BUCKETS as u64) as u16
}

/// Arrays are by side.
#[derive(Default)]
pub struct Features {
    /// The log of how much likelier a side is given the other than by itself.
    pub log_ratios: [f32; 2],
    /// The sizes of the words' sketches, which stand for their letters in any script.
    pub letters: [f32; 2],
    /// The share of the shorter side's letters in words that the other side has too.
    pub copied: f32,
    /// How many of the target's words of two letters or more the source lacks.
    pub changed_words: usize,
    /// How many it has too, though they are much commoner in one language.
    pub untranslated_words: usize,
    /// Over the words that are usually copied, as names and numbers are, but here are not: the
    /// log of how much rarer that is than one time in two.
    pub missing_names: f32,
    /// The mean log rarity of the target's prefixes, less that of the source's.
    pub rarity_gap: f32,
    /// For each word that the other side lacks, its [`prefix_bucket`].
    pub buckets: [Vec<u16>; 2],
    /// For each word, 0 unless the other side has it too. The target's give a position there.
    twins: [Vec<u16>; 2],
    /// For each word, `Σ P·Q`: how surely both directions link it.
    pub explained: [Vec<f32>; 2],
}

impl Features {
    /// Of the pair that `inference` has just answered.
    pub fn measure(&mut self, inference: &Inference, pair: Question) {
        dispatch(OverCells(self, inference));
        let (mut log_rarities, text) = ([0.0; 2], &pair.text[0]);
        let is_word = |side: usize, id: u32| text[side].words[id as usize].sketch_size > 2.0;
        self.missing_names = 0.0;
        for (side, ids) in pair.words.into_iter().enumerate() {
            self.buckets[side].clear();
            for (&id, &twin) in ids.iter().zip(&self.twins[side]) {
                let traits = text[side].traits[id as usize];
                log_rarities[side] += if twin == 0 { traits.log_rarity } else { SHARED_LOG_RARITY };
                self.buckets[side].extend((twin == 0).then_some(traits.bucket));
                if traits.copy_rate > 0.5 && twin == 0 && is_word(side, id) {
                    self.missing_names -=
                        libm::logf(2.0 - 2.0 * traits.copy_rate.min(MOST_COPY_RATE));
                }
            }
            log_rarities[side] /= ids.len() as f32;
        }
        let count = |side: usize, position: usize| {
            let word = &text[side].words[pair.words[side][position] as usize];
            1.0 + pair.tables.tokens[side] as f32 / word.rarity[WORD_LEVEL]
        };
        let words =
            self.twins[1].iter().enumerate().filter(|&(at, _)| is_word(1, pair.words[1][at]));
        self.changed_words = words.clone().filter(|&(_, &twin)| twin == 0).count();
        let twins = words.filter(|&(_, &twin)| twin > 0);
        let counts = twins.map(|(at, &twin)| (count(0, usize::from(twin) - 1), count(1, at)));
        let lopsided = LOPSIDED[usize::from(self.changed_words > 0)];
        self.untranslated_words = counts.filter(|&(a, b)| a.max(b) > lopsided * a.min(b)).count();
        self.rarity_gap = log_rarities[1] - log_rarities[0];
        self.log_ratios = inference.log_ratios;
    }

    pub fn lengths(&self) -> [usize; 2] {
        self.explained.each_ref().map(Vec::len)
    }

    pub fn log_length_ratio(&self) -> f32 {
        libm::logf(self.letters[1] / self.letters[0])
    }

    /// How much more the length ratio strays in a pair this short than in a long one.
    pub fn length_noise(&self) -> f32 {
        let [sources, targets] = self.lengths();
        (1.0 + 10.0 / sources.max(targets) as f32).sqrt()
    }

    /// From 0 to 0.5: how much of a side lies in its worst stretch, where words are explained
    /// less than half as well as is `usual`.
    pub fn gap(&self, side: usize, usual: f32) -> f32 {
        let (mut ending_here, mut worst, scale) = (0f32, 0f32, 1.0 / usual);
        for explained in &self.explained[side] {
            ending_here = (ending_here + (0.5 - explained * scale)).max(0.0);
            worst = worst.max(ending_here);
        }
        // A model that explains little leaves gaps in true pairs too.
        worst / (self.explained[side].len() + 4) as f32 * (2.0 * usual).min(1.0).sqrt()
    }
}

struct OverCells<'a>(&'a mut Features, &'a Inference);

impl Kernel for OverCells<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self(features, inference) = self;
        let ([q, p], [of_source, of_target]) = (&inference.posteriors, &mut features.explained);
        let sides = [0, 1].map(|side| &*inference.scorer.side(side).positions);
        of_source.clear();
        for row in 1..=p.rows() {
            let mut sum = V::zero();
            for (p, q) in p.row(row).iter().zip(q.row(row)) {
                sum = agreement::<V>(p, q) + sum;
            }
            of_source.push(sum.sum());
        }
        of_target.clear();
        let [source_twins, target_twins] = &mut features.twins;
        source_twins.clear();
        source_twins.resize(p.rows(), 0);
        target_twins.clear();
        let mut copied = V::zero();
        for (block, there) in sides[1].iter().enumerate() {
            let (mut sum, mut twins) = (V::zero(), V::zero());
            for row in 1..=p.rows() {
                sum = agreement::<V>(&p.row(row)[block], &q.row(row)[block]) + sum;
                // Words with the same sketch are taken for the same.
                let mut same = V::splat(row as f32);
                for (ours, theirs) in sides[0][row / LANES].sketches.iter().zip(&there.sketches) {
                    same = same.keep_if_equal(theirs, ours[row % LANES]);
                }
                source_twins[row - 1] |= same.above(V::zero());
                twins = twins.max(same);
            }
            let first = usize::from(block == 0);
            of_target.extend_from_slice(&sum.block().0[first..]);
            target_twins.extend(twins.block().0[first..].iter().map(|&row| row as u16));
            copied = copied + twins.keep_if_above(V::zero(), V::load(&there.sketch_sizes));
        }
        of_target.truncate(p.columns());
        target_twins.truncate(p.columns());
        for (letters, side) in features.letters.iter_mut().zip(sides) {
            let mut sum = V::zero();
            for positions in side {
                sum = sum + V::load(&positions.sketch_sizes);
            }
            *letters = sum.sum();
        }
        features.copied = (copied.sum() / features.letters[0].min(features.letters[1])).min(1.0);
    }
}

/// `P·Q`, clear of slow denormal numbers.
#[inline(always)]
fn agreement<V: Lanes>(p: &Block, q: &Block) -> V {
    V::load(p).max(V::splat(1e-9)) * V::load(q).max(V::splat(1e-9))
}
