//! What the translations of a corpus are usually like, learnt without labels.
//!
//! A pair is taken for a true one if it is likelier as a translation than by chance, and is no
//! copy. Medians absorb the mistakes. The pairs that just miss show how many pass by chance.

use std::slice;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::features::{Features, PREFIX_BUCKETS};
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

/// Sums over pairs. They are integers, so they add up exactly across threads and shards.
#[derive(Clone, Default)]
pub struct CalibrationSums(Option<Box<Sums>>);

impl CalibrationSums {
    /// The sums are large, so they are made only when there is something to add.
    fn sums(&mut self) -> &mut Sums {
        self.0.get_or_insert_with(bytemuck::zeroed_box)
    }

    /// Adds a pair that has this `weight` in 255ths.
    pub fn add_pair(&mut self, pair: &Features, weight: u8) {
        if pair.copied >= COPY {
            return;
        }
        let sums = self.sums();
        let weight = i64::from(weight);
        let weighted = |value: f32| i64::from((value * FIXED_POINT) as i32) * weight;

        sums.weight += weight;
        if (NEAR_MISS..0.0).contains(&pair.log_ratios.source.midpoint(pair.log_ratios.target)) {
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
        let log_ratio = per_word.source.midpoint(per_word.target);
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
        let Some(other) = other.0.as_deref() else { return };
        let sums: &mut [i64] = cast_slice_mut(slice::from_mut(self.sums()));
        let parts: &[i64] = cast_slice(slice::from_ref(other));
        for (sum, &part) in sums.iter_mut().zip(parts) {
            *sum = sum.wrapping_add(part);
        }
    }

    pub fn load(model: &Sections) -> Result<Self> {
        let mut loaded = Self::default();
        if model.contains("calibration") {
            *loaded.sums() = model.get_exact::<Sums>("calibration", 1)?[0];
        }
        Ok(loaded)
    }

    pub fn save(&self, model: &mut Sections) {
        if let Some(sums) = self.0.as_deref() {
            model.put("calibration", slice::from_ref(sums).to_vec());
        }
    }
}

/// What is usual in a corpus.
pub struct Calibration {
    /// The mean log ratio per word of a true pair.
    pub log_ratio: f32,
    /// The mean of [`Features::explained`] in a true pair.
    pub explained: BySide<f32>,
    /// The share of the pairs that are near misses.
    pub near_misses: f32,
    /// The median share of copied letters.
    pub copied: f32,
    median_log_length_ratio: f32,
    /// The standard deviation of that ratio in long pairs.
    length_deviation: f32,
    /// By prefix bucket, how much rarer than their partners the sentences with such a word are, in
    /// deviations. That is high for the words of a foreign language, and low for native ones.
    foreignness: BySide<Vec<f32>>,
}

impl Calibration {
    pub fn new(sums: &CalibrationSums) -> Self {
        let mut usual = Self {
            log_ratio: 0.0,
            explained: BySide::both(0.1),
            near_misses: 0.0,
            copied: 0.1,
            median_log_length_ratio: 0.0,
            length_deviation: 0.5,
            foreignness: BySide::default(),
        };
        let Some(sums) = sums.0.as_deref() else { return usual };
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

    /// By how many deviations the target is longer than its source leads one to expect.
    pub fn length_deviations(&self, pair: &Features) -> f32 {
        let excess = pair.log_length_ratio() - self.median_log_length_ratio;
        excess / (self.length_deviation * pair.length_noise())
    }

    /// The mean foreignness of a side's words. It is drawn towards 0 in a short sentence.
    pub fn foreignness(&self, pair: &Features, side: Side) -> f32 {
        let buckets = pair.prefix_buckets[side].iter();
        let values = buckets.filter_map(|&bucket| self.foreignness[side].get(usize::from(bucket)));
        values.sum::<f32>() / (pair.lengths()[side] + 3) as f32
    }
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
