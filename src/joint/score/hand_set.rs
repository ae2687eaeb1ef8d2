//! The scores of models from formats 1 to 3, whose few weights were set by hand. A saved model must
//! score as it did, so nothing here may change.

use super::{calibration::Calibration, measures::Measures, relatedness::relatedness};
use crate::{
    joint::model::settings::HandSetWeights,
    model::score::{ScoreParts, logistic},
    sides::{BySide, Side},
};

/// In a pair where anything was translated, so many words may stay as they are. They may be
/// titles, or names that are also words.
const EXCUSED_WORDS: usize = 4;

/// Scores pairs against what is usual in a corpus.
#[derive(Clone, Copy)]
pub struct Judge<'a> {
    pub weights: &'a HandSetWeights,
    pub usual: &'a Calibration,
}

impl Judge<'_> {
    /// `group_size` is the number of the pair's near-repeats, itself included.
    pub fn parts(self, pair: &Measures, group_size: u16) -> ScoreParts {
        ScoreParts {
            related: logistic(self.related(pair, group_size)),
            whole: logistic(self.whole(pair)),
            language: logistic(self.language(pair)),
            translated: logistic(self.translated(pair)),
            ..ScoreParts::default()
        }
    }

    /// The relatedness, less what missing names and a crowd of near-repeats say against it.
    fn related(self, pair: &Measures, group_size: u16) -> f32 {
        let for_names = self.weights.name_weight * pair.missing_names;
        let log_ratios = pair.log_ratios.map(|log_ratio| log_ratio - for_names);
        let crowding = if group_size > 1 {
            self.weights.crowding * libm::logf(group_size.into())
        } else {
            0.0
        };
        relatedness(&self.weights.relatedness, self.usual, log_ratios, pair.lengths()) - crowding
    }

    /// The log odds that neither side has much that the other lacks. A gap counts for more on the
    /// side that is longer than expected.
    fn whole(self, pair: &Measures) -> f32 {
        let Self { weights, usual } = self;
        let target_excess = weights.length_slope * usual.length_deviations(pair);
        let gaps = BySide::from_fn(|side| pair.gap(side, usual.explained[side]));
        let in_source = weights.gap_slope * gaps.source - target_excess;
        let in_target = weights.gap_slope * gaps.target + target_excess;
        let in_both = weights.gap_slope * weights.both_gaps * (gaps.source + gaps.target);
        weights.whole - in_source.max(in_target).max(in_both)
    }

    /// The log odds that each side is in its own language.
    fn language(self, pair: &Measures) -> f32 {
        let of_source = self.usual.foreignness(pair, Side::Source);
        let of_target = self.usual.foreignness(pair, Side::Target);
        self.weights.language_slope * (self.weights.most_foreignness - of_source.max(of_target))
    }

    /// The log odds that the target is no copy of the source. Either the letters or the words may
    /// show that. Names and numbers are rightly the same on both sides, so they count for neither.
    fn translated(self, pair: &Measures) -> f32 {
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
    logistic(BySide::from_fn(|side| log_ratios[side] / lengths[side] as f32).mean())
}
