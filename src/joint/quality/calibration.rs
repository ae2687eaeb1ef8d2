//! What the translations of a corpus are usually like, learnt without labels.
//!
//! A pair that is likelier as a translation than by chance, and is no copy, is taken for a true
//! one, and medians absorb the mistakes. The pairs that just miss it show how many pass by chance.

use bytemuck::{Pod, Zeroable};

use super::features::{BUCKETS, Features};
use crate::{
    error::Result,
    store::{counts::FULL_LINK, sections::Sections},
};

const BINS: usize = 256;
/// Sums of real numbers are kept in these parts, as integers.
const PARTS: f32 = 1024.0;
/// With fewer true pairs than this, the defaults are a better guess than their medians.
const LEAST_PAIRS: i64 = 20;
/// A pair with this share of copied letters says nothing about translations.
const COPY: f32 = 0.9;
/// A pair whose log ratio is negative, but above this, is a near miss.
const NEAR_MISS: f32 = -8.0;
/// The greatest log ratio of lengths or rarities that the histograms tell apart.
const SPAN: f32 = 4.0;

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
    /// These five are over the true pairs.
    weight: i64,
    log_ratio: i64,
    explained: [i64; 2],
    length_noise: i64,
    log_length_ratios: Histogram,
    /// The rest are over all pairs but copies.
    judged: i64,
    near_misses: i64,
    copied: Histogram,
    rarity_gaps: Histogram,
    /// By side and bucket: the weight of its tokens, and the sum of their pairs' rarity gaps.
    company: [[[i64; 2]; BUCKETS]; 2],
}

/// Sums over pairs, in integers, so that they add up across threads and shards.
#[derive(Clone, Default)]
pub struct Tally(Option<Box<Sums>>);

impl Tally {
    fn sums(&mut self) -> &mut Sums {
        self.0.get_or_insert_with(bytemuck::zeroed_box)
    }

    pub fn add_pair(&mut self, pair: &Features, weight: u8) {
        if pair.copied >= COPY {
            return;
        }
        let (sums, weight) = (self.sums(), i64::from(weight));
        let fixed = |value: f32| i64::from((value * PARTS) as i32) * weight;
        sums.judged += weight;
        if (NEAR_MISS..0.0).contains(&pair.log_ratios[0].midpoint(pair.log_ratios[1])) {
            sums.near_misses += weight;
        }
        sums.copied.add(pair.copied, weight);
        sums.rarity_gaps.add(pair.rarity_gap, weight);
        let gap = fixed(pair.rarity_gap.clamp(-SPAN, SPAN));
        for (company, buckets) in sums.company.iter_mut().zip(&pair.buckets) {
            for &bucket in buckets {
                let [tokens, gaps] = &mut company[usize::from(bucket)];
                (*tokens, *gaps) = (*tokens + weight, *gaps + gap);
            }
        }
        let lengths = pair.lengths().map(|length| length as f32);
        let log_ratio = (pair.log_ratios[0] / lengths[0]).midpoint(pair.log_ratios[1] / lengths[1]);
        if log_ratio > 0.0 {
            sums.weight += weight;
            sums.log_ratio += fixed(log_ratio);
            let explained: f32 = pair.explained[0].iter().sum();
            (0..2).for_each(|side| sums.explained[side] += fixed(explained / lengths[side]));
            sums.length_noise += fixed(pair.length_noise());
            sums.log_length_ratios.add(pair.log_length_ratio(), weight);
        }
    }

    pub fn add(&mut self, other: &Self) {
        let Some(other) = &other.0 else { return };
        let sums: &mut [i64] = bytemuck::cast_slice_mut(std::slice::from_mut(self.sums()));
        for (sum, &part) in
            sums.iter_mut().zip(bytemuck::cast_slice(std::slice::from_ref(&**other)))
        {
            *sum = i64::wrapping_add(*sum, part);
        }
    }

    pub fn load(model: &Sections) -> Result<Self> {
        let mut tally = Self::default();
        if model.contains("calibration") {
            *tally.sums() = model.get_exact::<Sums>("calibration", 1)?[0];
        }
        Ok(tally)
    }

    pub fn save(&self, model: &mut Sections) {
        if let Some(sums) = &self.0 {
            model.put("calibration", std::slice::from_ref(&**sums).to_vec());
        }
    }
}

pub struct Calibration {
    /// The mean log ratio per word.
    pub log_ratio: f32,
    /// By side, the mean of [`Features::explained`].
    pub explained: [f32; 2],
    /// The share of the pairs that are near misses.
    pub near_misses: f32,
    /// The median share of copied letters.
    pub copied: f32,
    /// The median log ratio of lengths, and its deviation in long pairs.
    length: [f32; 2],
    /// By side and bucket, how much rarer than their partners the sentences with such a word are,
    /// in deviations. The words of a foreign language keep such company, and native ones do not.
    foreignness: [Vec<f32>; 2],
}

impl Calibration {
    pub fn new(tally: &Tally) -> Self {
        let link = FULL_LINK as f32;
        // As if some clean pairs had been seen too, since a tiny corpus is all near misses.
        let share = |it: &Sums| it.near_misses as f32 / (it.judged as f32 + 100.0 * link);
        let near_misses = tally.0.as_deref().map_or(0.0, share);
        let Some(sums) = tally.0.as_ref().filter(|it| it.weight >= LEAST_PAIRS * link as i64)
        else {
            let foreignness = Default::default();
            return Self {
                log_ratio: 0.0,
                explained: [0.1; 2],
                near_misses,
                copied: 0.1,
                length: [0.0, 0.5],
                foreignness,
            };
        };
        let mean = |sum: i64| sum as f32 / PARTS / sums.weight as f32;
        // The floors serve corpora whose sides are nearly the same.
        let lengths = &sums.log_length_ratios;
        let length_deviation = (lengths.deviation() / mean(sums.length_noise)).max(0.07);
        let (gap, gap_deviation) =
            (sums.rarity_gaps.quantile(0.5), sums.rarity_gaps.deviation().max(0.3));
        let foreignness = [0, 1].map(|side| {
            let scale = [-1.0, 1.0][side] / gap_deviation;
            let each =
                sums.company[side].iter().map(|&[tokens, gaps]| (tokens as f32, gaps as f32));
            each.map(|(tokens, gaps)| scale * (gaps / PARTS - gap * tokens) / (tokens + 5.0 * link))
                .collect()
        });
        Self {
            log_ratio: mean(sums.log_ratio),
            explained: sums.explained.map(|sum| mean(sum).max(0.1)),
            near_misses,
            copied: sums.copied.quantile(0.5),
            length: [lengths.quantile(0.5), length_deviation],
            foreignness,
        }
    }

    /// By how many deviations the target is longer than its source leads one to expect.
    pub fn length_deviations(&self, pair: &Features) -> f32 {
        let [median, deviation] = self.length;
        (pair.log_length_ratio() - median) / (deviation * pair.length_noise())
    }

    /// The mean over a side's words, drawn towards 0 in a short sentence.
    pub fn foreignness(&self, pair: &Features, side: usize) -> f32 {
        let each =
            pair.buckets[side].iter().filter_map(|&it| self.foreignness[side].get(usize::from(it)));
        each.sum::<f32>() / (pair.lengths()[side] + 3) as f32
    }
}
