//! The four parts of a score. Each is the logistic function of some log odds.

use super::{calibration::Calibration, features::Features};
use crate::{
    joint::model::settings::ScoreWeights,
    model::score::ScoreParts,
    sides::{BySide, Side},
};

/// In a pair where anything was translated, so many words may stay as they are. They may be
/// titles, or names that are also words.
const EXCUSED_WORDS: usize = 4;

/// Scores pairs against what is usual in a corpus.
#[derive(Clone, Copy)]
pub struct Judge<'a> {
    pub weights: &'a ScoreWeights,
    pub usual: &'a Calibration,
}

impl Judge<'_> {
    /// `group_size` is the number of the pair's near-repeats, itself included.
    pub fn parts(self, pair: &Features, group_size: u16) -> ScoreParts {
        ScoreParts {
            related: logistic(self.related(pair, group_size)),
            whole: logistic(self.whole(pair)),
            language: logistic(self.language(pair)),
            translated: logistic(self.translated(pair)),
        }
    }

    /// The log odds that the sides have to do with each other, from their log ratios alone.
    #[inline]
    pub fn relatedness(self, log_ratios: BySide<f32>, lengths: BySide<usize>) -> f32 {
        let Self { weights, usual } = self;
        let lengths = lengths.map(|length| length as f32);
        let [few, many] = weights.near_misses;
        let suspicion =
            weights.suspicion * ((usual.near_misses - few) / (many - few)).clamp(0.0, 1.0);
        let per_word = BySide::from_fn(|side| {
            (log_ratios[side] + weights.benefit_of_doubt - suspicion) / lengths[side]
        });
        let lead = mean(per_word) - weights.least_relatedness * usual.log_ratio;
        weights.relatedness_slope * lead * mean(lengths).sqrt()
    }

    /// The same, less what missing names and a crowd of near-repeats say against it.
    fn related(self, pair: &Features, group_size: u16) -> f32 {
        let for_names = self.weights.name_weight * pair.missing_names;
        let log_ratios = pair.log_ratios.map(|log_ratio| log_ratio - for_names);
        let crowding = if group_size > 1 {
            self.weights.crowding * libm::logf(group_size.into())
        } else {
            0.0
        };
        self.relatedness(log_ratios, pair.lengths()) - crowding
    }

    /// The log odds that neither side has much that the other lacks. A gap counts for more on the
    /// side that is longer than expected.
    fn whole(self, pair: &Features) -> f32 {
        let Self { weights, usual } = self;
        let target_excess = weights.length_slope * usual.length_deviations(pair);
        let gaps = BySide::from_fn(|side| pair.gap(side, usual.explained[side]));
        let in_source = weights.gap_slope * gaps.source - target_excess;
        let in_target = weights.gap_slope * gaps.target + target_excess;
        let in_both = weights.gap_slope * weights.both_gaps * (gaps.source + gaps.target);
        weights.whole - in_source.max(in_target).max(in_both)
    }

    /// The log odds that each side is in its own language.
    fn language(self, pair: &Features) -> f32 {
        let of_source = self.usual.foreignness(pair, Side::Source);
        let of_target = self.usual.foreignness(pair, Side::Target);
        self.weights.language_slope * (self.weights.most_foreignness - of_source.max(of_target))
    }

    /// The log odds that the target is no copy of the source. Either the letters or the words may
    /// show that. Names and numbers are rightly the same on both sides, so they count for neither.
    fn translated(self, pair: &Features) -> f32 {
        let Self { weights, usual } = self;
        let by_letters =
            weights.language_slope * (2.0 * usual.copied + weights.most_copied - pair.copied);
        let excused =
            if pair.changed_words == 0 { 0 } else { pair.changed_words.max(EXCUSED_WORDS) };
        let by_words =
            weights.word_weight * (excused as f32 + 0.5 - pair.untranslated_words as f32);
        by_letters.max(by_words)
    }
}

/// The score of a model that is not calibrated: the logistic function of the log ratio per word.
pub fn log_ratio_score(log_ratios: BySide<f32>, lengths: BySide<usize>) -> f32 {
    logistic(mean(BySide::from_fn(|side| log_ratios[side] / lengths[side] as f32)))
}

fn mean(values: BySide<f32>) -> f32 {
    values.source.midpoint(values.target)
}

/// For NaN, which only a damaged model could give, the result is 0.
fn logistic(log_odds: f32) -> f32 {
    (1.0 / (1.0 + libm::expf(-log_odds))).max(0.0)
}
