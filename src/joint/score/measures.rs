//! What is measured of one pair, for its score and for calibration.

use crate::{
    embedding::PairSimilarities,
    joint::model::{
        affixes::WORD_LEVEL,
        frozen::FrozenModel,
        pair::{LEAST_POSTERIOR, Pair, Posteriors},
        words::Word,
    },
    kernel::simd::{Block, Kernel, LANES, Lanes, dispatch},
    sides::{ByDirection, BySide, Side},
};

/// A word's first letters are hashed into so many buckets, which stand for it in any shard.
pub const PREFIX_BUCKETS: usize = 4096;

/// What stands for the log rarity of a word that both sides have, which belongs to neither language.
const SHARED_LOG_RARITY: f32 = 6.0;
/// A word belongs to one language if it is so many times commoner there.
const LOPSIDED: f32 = 4.0;
/// The same in a pair with no word changed. It is low, since a corpus may be half copies.
const LOPSIDED_IN_A_COPY: f32 = 1.6;
/// Even a name is sometimes left out or respelt.
const MOST_COPY_RATE: f32 = 0.96;

/// What only a score needs to know of a word.
#[derive(Clone, Copy, Default)]
pub struct WordTraits {
    prefix_bucket: u16,
    /// That of its first three letters.
    log_rarity: f32,
    /// The share of its links that go to the same word on the other side.
    copy_rate: f32,
    /// How often the other side has the same word. It is at least 1.
    pub tokens_on_other_side: f32,
}

impl WordTraits {
    /// `prefix_hash` is that of the word's first three letters.
    pub fn new(prefix_hash: u64, word: &Word, copy_rate: f32, tokens_on_other_side: f32) -> Self {
        let prefix_bucket = (prefix_hash % PREFIX_BUCKETS as u64) as u16;
        Self {
            prefix_bucket,
            log_rarity: libm::logf(word.rarity[0]),
            copy_rate,
            tokens_on_other_side,
        }
    }
}

/// What a pretrained encoder says of a pair.
#[derive(Clone, Copy)]
pub struct EncoderMeasures {
    /// The mean similarity of a side's words to their best partners. Rare words weigh more.
    pub best_similarities: BySide<f32>,
    /// `ln(1 − cosine)` for the sentences' mean vectors. An encoder may crowd all its vectors
    /// together, and on this scale that only shifts the distances.
    pub distance: Option<f32>,
}

/// A word is *shared* if the other side has a word with the same sketch.
#[derive(Default)]
pub struct Measures {
    /// The log of how much likelier a side is given the other than by itself.
    pub log_ratios: BySide<f32>,
    /// The summed sizes of the words' sketches, which stand for their letters in any script.
    pub letters: BySide<f32>,
    /// The share of the shorter side's letters that are in shared words.
    pub copied: f32,
    /// How many of the target's words of two letters or more are not shared.
    pub changed_words: usize,
    /// How many of them are shared, though they are much commoner in one language.
    pub untranslated_words: usize,
    /// Names and numbers are usually copied. For each such word that is not shared here, this adds
    /// the log of how much rarer that is than one time in two.
    pub missing_names: f32,
    /// The mean log rarity of the target's prefixes, less that of the source's.
    pub rarity_gap: f32,
    /// The prefix bucket of each word that is not shared.
    pub prefix_buckets: BySide<Vec<u16>>,
    /// For each word, `Σ P·Q`: how surely both directions link it.
    pub explained: BySide<Vec<f32>>,
    pub encoder: Option<EncoderMeasures>,
    /// For each source word, whether it is shared.
    source_is_shared: Vec<bool>,
    /// For each target word, the source position that has the same word, or 0.
    same_in_source: Vec<u16>,
}

impl Measures {
    /// Becomes the measures of `pair`. `traits` goes by the ids of its corpus.
    pub fn measure(
        &mut self,
        model: &FrozenModel,
        pair: &Pair,
        traits: &BySide<Vec<WordTraits>>,
        posteriors: &Posteriors,
    ) {
        self.log_ratios = posteriors.log_ratios;
        dispatch(MeasureCells { measures: self, posteriors });
        self.missing_names = 0.0;
        let log_rarities = BySide::from_fn(|side| self.measure_words(pair, side, &traits[side]));
        self.rarity_gap = log_rarities.target - log_rarities.source;
        self.count_changed_words(model, pair);
        self.encoder = pair.similarities.map(|similarities| measure_encoder(pair, similarities));
    }

    /// Whether the word at `index`, counted from 0, is shared.
    #[inline]
    pub fn is_shared(&self, side: Side, index: usize) -> bool {
        match side {
            Side::Source => self.source_is_shared[index],
            Side::Target => self.same_in_source[index] > 0,
        }
    }

    pub fn is_all_shared(&self) -> bool {
        !self.source_is_shared.contains(&false) && !self.same_in_source.contains(&0)
    }

    /// Fills one side's buckets and adds its missing names. Returns its mean log rarity.
    fn measure_words(&mut self, pair: &Pair, side: Side, traits: &[WordTraits]) -> f32 {
        let mut log_rarity = 0.0;
        self.prefix_buckets[side].clear();
        for (index, &id) in pair.ids[side].iter().enumerate() {
            if self.is_shared(side, index) {
                log_rarity += SHARED_LOG_RARITY;
                continue;
            }
            let traits = traits[id as usize];
            log_rarity += traits.log_rarity;
            self.prefix_buckets[side].push(traits.prefix_bucket);
            if traits.copy_rate > 0.5 && has_two_letters(word_at(pair, side, index)) {
                self.missing_names -= libm::logf(2.0 - 2.0 * traits.copy_rate.min(MOST_COPY_RATE));
            }
        }
        log_rarity / pair.ids[side].len() as f32
    }

    fn count_changed_words(&mut self, model: &FrozenModel, pair: &Pair) {
        let frequency = |side: Side, index: usize| {
            1.0 + model.tokens[side] as f32 / word_at(pair, side, index).rarity[WORD_LEVEL]
        };
        let targets = self.same_in_source.iter().enumerate();
        let targets =
            targets.filter(|&(index, _)| has_two_letters(word_at(pair, Side::Target, index)));
        self.changed_words = targets.clone().filter(|&(_, &position)| position == 0).count();
        let lopsided = if self.changed_words == 0 { LOPSIDED_IN_A_COPY } else { LOPSIDED };
        self.untranslated_words = 0;
        for (index, &position) in targets.filter(|&(_, &position)| position > 0) {
            let in_source = frequency(Side::Source, usize::from(position) - 1);
            let in_target = frequency(Side::Target, index);
            if in_source.max(in_target) > lopsided * in_source.min(in_target) {
                self.untranslated_words += 1;
            }
        }
    }

    pub fn lengths(&self) -> BySide<usize> {
        self.explained.each_ref().map(Vec::len)
    }

    pub fn log_length_ratio(&self) -> f32 {
        libm::logf(self.letters.target / self.letters.source)
    }

    /// How much more the length ratio strays in a pair this short than in a long one.
    pub fn length_noise(&self) -> f32 {
        let lengths = self.lengths();
        (1.0 + 10.0 / lengths.source.max(lengths.target) as f32).sqrt()
    }

    /// How much of a side lies in its worst stretch, from 0 to 0.5. In such a stretch, words are
    /// explained less than half as well as is `usual`.
    pub fn gap(&self, side: Side, usual: f32) -> f32 {
        let scale = 1.0 / usual;
        let mut ending_here = 0f32;
        let mut worst = 0f32;
        for explained in &self.explained[side] {
            ending_here = (ending_here + (0.5 - explained * scale)).max(0.0);
            worst = worst.max(ending_here);
        }
        // A model that explains little leaves gaps in true pairs too.
        worst / (self.explained[side].len() + 4) as f32 * (2.0 * usual).min(1.0).sqrt()
    }
}

fn measure_encoder(pair: &Pair, similarities: PairSimilarities) -> EncoderMeasures {
    let mut best = pair.lengths().map(|len| vec![PairSimilarities::FLOOR; len]);
    similarities.for_each(pair.lengths(), |indices, similarity| {
        for side in Side::BOTH {
            let best = &mut best[side][indices[side]];
            *best = best.max(similarity);
        }
    });
    let best_similarities = BySide::from_fn(|side| {
        let mut sum = 0.0;
        let mut weights = 0.0;
        for (index, similarity) in best[side].iter().enumerate() {
            let weight = libm::logf(word_at(pair, side, index).rarity[WORD_LEVEL].max(2.0));
            sum += weight * similarity;
            weights += weight;
        }
        sum / weights
    });
    let distance = similarities.cosine.map(|cosine| libm::logf((1.0 - cosine).max(1e-4)));
    EncoderMeasures { best_similarities, distance }
}

/// The word that stands at `index`, counted from 0.
fn word_at<'a>(pair: &Pair<'a>, side: Side, index: usize) -> &'a Word {
    &pair.words.prefixes[side].words[pair.ids[side][index] as usize]
}

fn has_two_letters(word: &Word) -> bool {
    word.sketch_size > 2.0
}

/// The measures that take a look at every cell.
struct MeasureCells<'a> {
    measures: &'a mut Measures,
    posteriors: &'a Posteriors<'a>,
}

impl Kernel for MeasureCells<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { measures, posteriors } = self;
        for side in Side::BOTH {
            let mut letters = V::zero();
            for words in posteriors.words[side] {
                letters = letters + V::load(&words.sketch_size);
            }
            measures.letters[side] = letters.sum();
        }
        explain_words::<V>(measures, posteriors);
        find_shared_words::<V>(measures, posteriors);
    }
}

#[inline(always)]
fn explain_words<V: Lanes>(measures: &mut Measures, posteriors: &Posteriors) {
    let ByDirection { forward, reverse } = posteriors.links;
    let explained = &mut measures.explained;
    explained.source.clear();
    for row in 1..=forward.rows() {
        let mut sum = V::zero();
        for (p, q) in forward.row(row).iter().zip(reverse.row(row)) {
            sum = agreement::<V>(p, q) + sum;
        }
        explained.source.push(sum.sum());
    }
    explained.target.clear();
    for block in 0..posteriors.words.target.len() {
        let mut sums = V::zero();
        for row in 1..=forward.rows() {
            sums = agreement::<V>(&forward.row(row)[block], &reverse.row(row)[block]) + sums;
        }
        let first_lane = usize::from(block == 0);
        explained.target.extend_from_slice(&sums.block().0[first_lane..]);
    }
    explained.target.truncate(forward.columns());
}

#[inline(always)]
fn find_shared_words<V: Lanes>(measures: &mut Measures, posteriors: &Posteriors) {
    let lengths = posteriors.links.forward.lengths();
    measures.source_is_shared.clear();
    measures.source_is_shared.resize(lengths.source, false);
    measures.same_in_source.clear();
    let mut copied_letters = V::zero();
    for (block, targets) in posteriors.words.target.iter().enumerate() {
        let mut positions = V::zero();
        for (position, is_shared) in (1..).zip(&mut measures.source_is_shared) {
            let source = &posteriors.words.source[position / LANES];
            let mut where_same = V::splat(position as f32);
            for (of_source, of_targets) in source.sketch.iter().zip(&targets.sketch) {
                where_same = where_same.keep_if_equal(of_targets, of_source[position % LANES]);
            }
            *is_shared |= where_same.above(V::zero()) != 0;
            positions = positions.max(where_same);
        }
        let first_lane = usize::from(block == 0);
        let found = &positions.block().0[first_lane..];
        measures.same_in_source.extend(found.iter().map(|&position| position as u16));
        let letters = positions.keep_if_above(V::zero(), V::load(&targets.sketch_size));
        copied_letters = copied_letters + letters;
    }
    measures.same_in_source.truncate(lengths.target);
    let fewer_letters = measures.letters.source.min(measures.letters.target);
    measures.copied = (copied_letters.sum() / fewer_letters).min(1.0);
}

/// `P·Q`
#[inline(always)]
fn agreement<V: Lanes>(p: &Block, q: &Block) -> V {
    let least = V::splat(LEAST_POSTERIOR);
    V::load(p).max(least) * V::load(q).max(least)
}
