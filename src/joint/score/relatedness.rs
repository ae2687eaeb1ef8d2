//! A quick test of whether two sides have to do with each other, from their log ratios alone.
//!
//! It runs on every pair, even if no score is wanted, to notice lines that are out of step.

use super::calibration::Calibration;
use crate::{joint::model::settings::RelatednessSettings, sides::BySide};

/// The log odds that the sides are related.
#[inline]
pub fn relatedness(
    settings: &RelatednessSettings,
    usual: &Calibration,
    log_ratios: BySide<f32>,
    lengths: BySide<usize>,
) -> f32 {
    let lengths = lengths.map(|length| length as f32);
    let [few, many] = settings.near_misses;
    let suspicion = settings.suspicion * ((usual.near_misses - few) / (many - few)).clamp(0.0, 1.0);
    let per_word = BySide::from_fn(|side| {
        (log_ratios[side] + settings.benefit_of_doubt - suspicion) / lengths[side]
    });
    let lead = per_word.mean() - settings.least_relatedness * usual.log_ratio;
    settings.relatedness_slope * lead * lengths.mean().sqrt()
}
