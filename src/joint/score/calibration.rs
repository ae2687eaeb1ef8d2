//! What the translations of a corpus are usually like, learnt without labels.
//!
//! A pair is taken for a true one if it is likelier as a translation than by chance, and is no
//! copy. Medians absorb the mistakes. The pairs that just miss show how many pass by chance.

use std::slice;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::{
    measures::{EncoderMeasures, Measures, PREFIX_BUCKETS},
    moments::Moments,
};
use crate::{
    error::Result,
    links::FULL_LINK,
    sides::{BySide, Side},
    store::sections::Sections,
};

const BINS: usize = 256;
/// Real numbers are summed as integers, in units of one over this.
const FIXED_POINT: f32 = 1024.0;
/// With fewer true pairs than this, the defaults are a better guess than their medians.
const LEAST_PAIRS: i64 = 20;
/// A pair with this share of copied letters says nothing about translations.
const COPY: f32 = 0.9;
/// A pair whose log ratio is negative, but above this, is a near miss.
const NEAR_MISS: f32 = -8.0;
/// The lengths of shorter sides say little about whether the pairs are translations.
const LEAST_TELLING_WORDS: usize = 3;
/// The greatest log ratio of lengths or rarities that the histograms tell apart.
const SPAN: f32 = 4.0;
/// The weight of a pair that has no repeats.
const WHOLE_PAIR: f32 = FULL_LINK as f32;

/// Weights by value, over `-SPAN..SPAN`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Histogram([i64; BINS]);

impl Histogram {
    const BIN: f32 = 2.0 * SPAN / BINS as f32;

    fn add(&mut self, value: f32, weight: i64) {
        self.0[(((value + SPAN) / Self::BIN) as usize).min(BINS - 1)] += weight;
    }

    /// The value under which `share` of the weight lies.
    fn quantile(&self, share: f64) -> f32 {
        let mut left = share * self.0.iter().map(|&weight| weight as f64).sum::<f64>();
        for (bin, &weight) in self.0.iter().enumerate() {
            if weight > 0 && left <= weight as f64 {
                return (bin as f32 + (left / weight as f64) as f32) * Self::BIN - SPAN;
            }
            left -= weight as f64;
        }
        0.0
    }

    /// The deviation of a normal distribution with the same quartiles.
    fn deviation(&self) -> f32 {
        (self.quantile(0.75) - self.quantile(0.25)) / 1.349
    }
}

/// Weights are in 255ths of a pair.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sums {
    of_true_pairs: TruePairSums,
    /// This field and the rest are over all pairs but copies.
    weight: i64,
    near_misses: i64,
    copied: Histogram,
    rarity_gaps: Histogram,
    by_prefix: BySide<[PrefixSums; PREFIX_BUCKETS]>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct TruePairSums {
    weight: i64,
    log_ratio: i64,
    explained: BySide<i64>,
    length_noise: i64,
    log_length_ratios: Histogram,
}

/// Sums over the tokens in one prefix bucket.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PrefixSums {
    weight: i64,
    /// The rarity gaps of the pairs that those tokens stand in.
    rarity_gaps: i64,
}

/// These are stored apart from [`Sums`], since older files lack them.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct MomentSums {
    /// Each side's log letters, over all pairs but copies and very short ones.
    log_letters: BySide<Moments>,
    log_length_ratios: Moments,
    /// These two are over the true pairs that an encoder has seen.
    similarities: Moments,
    distances: Moments,
}

/// Sums over pairs. They are integers, so they add up exactly across threads and shards.
#[derive(Clone, Default)]
pub struct CalibrationSums {
    sums: Option<Box<Sums>>,
    moments: MomentSums,
}

impl CalibrationSums {
    /// The sums are large, so they are made only when there is something to add.
    fn sums(&mut self) -> &mut Sums {
        self.sums.get_or_insert_with(bytemuck::zeroed_box)
    }

    /// Adds a pair that has this `weight` in 255ths.
    pub fn add_pair(&mut self, pair: &Measures, weight: u8) {
        if pair.copied >= COPY {
            return;
        }
        if pair.lengths().iter().all(|&len| len >= LEAST_TELLING_WORDS) {
            for side in Side::BOTH {
                self.moments.log_letters[side].add(libm::logf(pair.letters[side]), weight);
            }
            self.moments.log_length_ratios.add(pair.log_length_ratio(), weight);
        }
        if let Some(encoder) = pair.encoder.filter(|_| pair.log_ratios.mean() > 0.0) {
            self.moments.similarities.add(encoder.best_similarities.mean(), weight);
            if let Some(distance) = encoder.distance {
                self.moments.distances.add(distance, weight);
            }
        }

        let sums = self.sums();
        let weight = i64::from(weight);
        let weighted = |value: f32| i64::from((value * FIXED_POINT) as i32) * weight;

        sums.weight += weight;
        if (NEAR_MISS..0.0).contains(&pair.log_ratios.mean()) {
            sums.near_misses += weight;
        }
        sums.copied.add(pair.copied, weight);
        sums.rarity_gaps.add(pair.rarity_gap, weight);
        let rarity_gap = weighted(pair.rarity_gap.clamp(-SPAN, SPAN));
        for side in Side::BOTH {
            for &bucket in &pair.prefix_buckets[side] {
                let of_prefix = &mut sums.by_prefix[side][usize::from(bucket)];
                of_prefix.weight += weight;
                of_prefix.rarity_gaps += rarity_gap;
            }
        }

        let lengths = pair.lengths().map(|length| length as f32);
        let per_word = BySide::from_fn(|side| pair.log_ratios[side] / lengths[side]);
        let log_ratio = per_word.mean();
        if log_ratio > 0.0 {
            let sums = &mut sums.of_true_pairs;
            sums.weight += weight;
            sums.log_ratio += weighted(log_ratio);
            // Both sides' words explain the same total.
            let explained: f32 = pair.explained.source.iter().sum();
            for side in Side::BOTH {
                sums.explained[side] += weighted(explained / lengths[side]);
            }
            sums.length_noise += weighted(pair.length_noise());
            sums.log_length_ratios.add(pair.log_length_ratio(), weight);
        }
    }

    pub fn add(&mut self, other: &Self) {
        if let Some(sums) = other.sums.as_deref() {
            add_integers(self.sums(), sums);
            add_integers(&mut self.moments, &other.moments);
        }
    }

    pub fn load(model: &Sections) -> Result<Self> {
        let mut loaded = Self::default();
        if model.contains("calibration") {
            *loaded.sums() = model.get_exact::<Sums>("calibration", 1)?[0];
        }
        if model.contains("calibration.moments") {
            loaded.moments = model.get_exact("calibration.moments", 1)?[0];
        }
        Ok(loaded)
    }

    pub fn save(&self, model: &mut Sections) {
        if let Some(sums) = self.sums.as_deref() {
            model.put("calibration", slice::from_ref(sums).to_vec());
            model.put("calibration.moments", vec![self.moments]);
        }
    }
}

/// Adds two structs whose fields are all `i64`.
fn add_integers<T: Pod>(sums: &mut T, parts: &T) {
    let sums: &mut [i64] = cast_slice_mut(slice::from_mut(sums));
    let parts: &[i64] = cast_slice(slice::from_ref(parts));
    for (sum, &part) in sums.iter_mut().zip(parts) {
        *sum = sum.wrapping_add(part);
    }
}

/// What is usual in a corpus.
pub struct Calibration {
    /// The mean log ratio per word of a true pair.
    pub log_ratio: f32,
    /// The mean of [`Measures::explained`] in a true pair.
    pub explained: BySide<f32>,
    /// The share of the pairs that are near misses.
    pub near_misses: f32,
    /// The median share of copied letters.
    pub copied: f32,
    /// The correlation of the sides' log lengths. It is near 0 if the pairs are matched at random.
    pub length_correlation: f32,
    /// The number of pairs that it was measured on.
    telling_pairs: f32,
    similarities: Moments,
    distances: Moments,
    median_log_length_ratio: f32,
    /// The standard deviation of that ratio in long pairs.
    length_deviation: f32,
    /// By prefix bucket, how much rarer than their partners the sentences with such a word are, in
    /// deviations. That is high for the words of a foreign language, and low for native ones.
    foreignness: BySide<Vec<f32>>,
}

impl Calibration {
    pub fn new(sums: &CalibrationSums) -> Self {
        let moments = &sums.moments;
        let mut usual = Self {
            log_ratio: 0.0,
            explained: BySide::both(0.1),
            near_misses: 0.0,
            copied: 0.1,
            length_correlation: length_correlation(moments),
            telling_pairs: moments.log_length_ratios.pairs(),
            similarities: moments.similarities,
            distances: moments.distances,
            median_log_length_ratio: 0.0,
            length_deviation: 0.5,
            foreignness: BySide::default(),
        };
        let Some(sums) = sums.sums.as_deref() else { return usual };
        // A tiny corpus is all near misses, so a hundred clean pairs are imagined beside it.
        usual.near_misses = sums.near_misses as f32 / (sums.weight as f32 + 100.0 * WHOLE_PAIR);
        let true_pairs = &sums.of_true_pairs;
        if true_pairs.weight < LEAST_PAIRS * FULL_LINK as i64 {
            return usual;
        }
        let mean = |sum: i64| sum as f32 / FIXED_POINT / true_pairs.weight as f32;
        let lengths = &true_pairs.log_length_ratios;
        // The floors on deviations serve corpora whose sides are nearly the same.
        Self {
            log_ratio: mean(true_pairs.log_ratio),
            explained: true_pairs.explained.map(|sum| mean(sum).max(0.1)),
            copied: sums.copied.quantile(0.5),
            median_log_length_ratio: lengths.quantile(0.5),
            length_deviation: (lengths.deviation() / mean(true_pairs.length_noise)).max(0.07),
            foreignness: BySide::from_fn(|side| foreignness_by_prefix(sums, side)),
            ..usual
        }
    }

    /// Whether almost no pair is a translation. Clean corpora have a usual log ratio of 0.9 or more,
    /// and a correlation of 0.6 or more. Pairs that are matched at random have about 0.3 and 0.1.
    pub fn lacks_translations(&self) -> bool {
        self.telling_pairs >= 40.0 && self.log_ratio < 0.5 && self.length_correlation < 0.4
    }

    /// The log of how much longer the target is than its source leads one to expect.
    pub fn excess_length(&self, pair: &Measures) -> f32 {
        pair.log_length_ratio() - self.median_log_length_ratio
    }

    /// The same in standard deviations.
    pub fn length_deviations(&self, pair: &Measures) -> f32 {
        self.excess_length(pair) / (self.length_deviation * pair.length_noise())
    }

    /// The similarity of a pair's words, as a multiple of that in a true pair.
    pub fn relative_similarity(&self, pair: EncoderMeasures) -> f32 {
        let own = pair.best_similarities.mean();
        own / self.similarities.mean().unwrap_or(own).max(0.1)
    }

    /// By how many deviations the sentences' vectors lie further apart than in a true pair.
    pub fn distance_deviations(&self, pair: EncoderMeasures) -> f32 {
        let excess = pair.distance.zip(self.distances.mean()).map_or(0.0, |(own, mean)| own - mean);
        excess / self.distances.variance().sqrt().max(0.2)
    }

    /// The mean foreignness of a side's words. It is drawn towards 0 in a short sentence.
    pub fn foreignness(&self, pair: &Measures, side: Side) -> f32 {
        let buckets = pair.prefix_buckets[side].iter();
        let values = buckets.filter_map(|&bucket| self.foreignness[side].get(usize::from(bucket)));
        values.sum::<f32>() / (pair.lengths()[side] + 3) as f32
    }
}

/// Ten imagined translations stand beside the real pairs, so that a few lines are not suspected.
fn length_correlation(moments: &MomentSums) -> f32 {
    const IMAGINED_PAIRS: f32 = 10.0;
    let variances = moments.log_letters.map(|side| side.variance());
    // Var(t − s) = Var(t) + Var(s) − 2 Cov(s, t)
    let covariance = variances.mean() - moments.log_length_ratios.variance() / 2.0;
    let measured = covariance / (variances.source * variances.target).sqrt().max(1e-3);
    let pairs = moments.log_length_ratios.pairs();
    (pairs * measured + IMAGINED_PAIRS * 0.8) / (pairs + IMAGINED_PAIRS)
}

fn foreignness_by_prefix(sums: &Sums, side: Side) -> Vec<f32> {
    let median_gap = sums.rarity_gaps.quantile(0.5);
    // A gap is the target's rarity less the source's, so a foreign source lowers it.
    let sign = if side == Side::Source { -1.0 } else { 1.0 };
    let scale = sign / sums.rarity_gaps.deviation().max(0.3);
    let foreignness = |of_prefix: &PrefixSums| {
        let weight = of_prefix.weight as f32;
        let excess = of_prefix.rarity_gaps as f32 / FIXED_POINT - median_gap * weight;
        // Five imagined tokens with the median gap keep a rare prefix near 0.
        scale * excess / (weight + 5.0 * WHOLE_PAIR)
    };
    sums.by_prefix[side].iter().map(foreignness).collect()
}
