//! The probability that a pair is a whole translation. docs/filtering.md states it in full.

mod calibration;
mod features;

use serde::{Deserialize, Serialize};

pub use self::{
    calibration::{Calibration, Tally},
    features::{Features, prefix_bucket},
};
use crate::model::score::ScoreParts;

/// Where anything was translated, so many words may be titles and names that are words too.
const EXCUSED_WORDS: usize = 4;

/// Each part of the score is a logistic function of what [`Calibration`] has standardised.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Scoring {
    /// Added to a side's log ratio, since a short idiom earns little.
    pub benefit_of_doubt: f32,
    /// Where many pairs just miss, as many pass by chance. Over this range of their share, the
    /// benefit falls by `suspicion`.
    pub near_misses: [f32; 2],
    pub suspicion: f32,
    /// The share of the usual log ratio per word at which a pair is as likely related as not.
    pub least_relatedness: f32,
    pub relatedness_slope: f32,
    /// The weight of [`Features::missing_names`], against that of the log ratios.
    pub name_weight: f32,
    /// What the log odds lose for the log of a pair's number of near-repeats: few of a sentence's
    /// many partners translate it.
    pub crowding: f32,
    /// The log odds that a side is explained, if it has the usual length and no gap.
    pub whole: f32,
    /// What they lose for each deviation of excess length.
    pub length_slope: f32,
    /// What they lose if a gap takes up the whole side.
    pub gap_slope: f32,
    /// The weight of the two sides' gaps together.
    pub both_gaps: f32,
    /// The foreignness at which a side is as likely in another language as not.
    pub most_foreignness: f32,
    /// The same for the share of copied letters, above twice the usual share.
    pub most_copied: f32,
    pub language_slope: f32,
    /// The log odds of a copy for each untranslated word beyond the changed ones.
    pub word_weight: f32,
}

impl Scoring {
    /// The log odds that the sides of a pair are related at all.
    #[inline]
    pub fn relatedness(
        &self,
        usual: &Calibration,
        log_ratios: [f32; 2],
        lengths: [usize; 2],
    ) -> f32 {
        let lengths = lengths.map(|length| length as f32);
        let [few, many] = self.near_misses;
        let suspicion = self.suspicion * ((usual.near_misses - few) / (many - few)).clamp(0.0, 1.0);
        let [source, target] =
            [0, 1].map(|at| (log_ratios[at] + self.benefit_of_doubt - suspicion) / lengths[at]);
        let lead = source.midpoint(target) - self.least_relatedness * usual.log_ratio;
        self.relatedness_slope * lead * lengths[0].midpoint(lengths[1]).sqrt()
    }

    pub fn parts(&self, usual: &Calibration, pair: &Features, group: u16) -> ScoreParts {
        let excess = usual.length_deviations(pair);
        let [source_gap, target_gap] = [0, 1].map(|side| pair.gap(side, usual.explained[side]));
        let unexplained = (self.gap_slope * source_gap - self.length_slope * excess)
            .max(self.gap_slope * target_gap + self.length_slope * excess)
            .max(self.gap_slope * self.both_gaps * (source_gap + target_gap));
        let foreignness = usual.foreignness(pair, 0).max(usual.foreignness(pair, 1));
        // Names and numbers are rightly the same on both sides, so they count for neither.
        let excused =
            if pair.changed_words == 0 { 0 } else { pair.changed_words.max(EXCUSED_WORDS) };
        let changed = excused as f32 + 0.5 - pair.untranslated_words as f32;
        let own_words = (self.language_slope
            * (2.0 * usual.copied + self.most_copied - pair.copied))
            .max(self.word_weight * changed);
        let log_ratios = pair.log_ratios.map(|it| it - self.name_weight * pair.missing_names);
        let crowding = if group > 1 { self.crowding * libm::logf(group.into()) } else { 0.0 };
        ScoreParts {
            related: logistic(self.relatedness(usual, log_ratios, pair.lengths()) - crowding),
            whole: logistic(self.whole - unexplained),
            language: logistic(self.language_slope * (self.most_foreignness - foreignness)),
            translated: logistic(own_words),
        }
    }
}

/// Of NaN, which only a damaged model could give, it is 0.
pub fn logistic(log_odds: f32) -> f32 {
    (1.0 / (1.0 + libm::expf(-log_odds))).max(0.0)
}
