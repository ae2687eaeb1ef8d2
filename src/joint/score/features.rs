//! The named numbers that a fitted score is computed from.
//!
//! Saved weights refer to features by name. So a feature never changes its meaning: give a new
//! meaning a new name. No feature tells the source from the target, and each is bounded, so that
//! no pair can lead the weights far from what they were fitted on.

use strum::{EnumCount, EnumString, IntoStaticStr, VariantArray};

use super::{
    calibration::Calibration,
    measures::Measures,
    numbers::NumberTally,
    shapes::Shape,
    words::{SideSums, one_if},
};
use crate::sides::{BySide, Side};

/// What is measured on each side gives two features, for the `Least` and the `Most` of the two.
#[derive(Clone, Copy, Debug, PartialEq, EnumCount, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Feature {
    // The corpus
    UsualLogRatio,
    UsualExplained,
    UsualCopied,
    NearMisses,
    LengthCorrelation,
    CorpusSize,

    // Lengths
    Length,
    LengthMismatch,
    LengthDeviations,

    // Links
    LogRatio,
    LeastLogRatioPerWord,
    MostLogRatioPerWord,
    RelativeLogRatio,
    LeastExplained,
    MostExplained,
    LeastExplainedInformation,
    MostExplainedInformation,
    ExplainedKnownWords,
    LeastMissedLinks,
    MostMissedLinks,
    GapOnLongerSide,
    GapOnShorterSide,
    LeastExplainedEdge,
    NearRepeats,

    // Names
    MissingNames,
    LeastLoneNames,
    MostLoneNames,

    // Language
    LeastRareWords,
    MostRareWords,
    LeastOddness,
    MostOddness,
    LeastTrigramOtherness,
    MostTrigramOtherness,
    LeastWordOtherness,
    MostWordOtherness,
    MisplacedWords,
    Foreignness,

    // Copying
    Copied,
    Identical,
    LeastOwnWords,
    SharedWords,
    SharedLowerCaseWords,
    SharedLopsidedness,
    UntranslatedWords,

    // Form
    Alphabetic,
    Capitalised,
    CapitalsDiffer,
    StartsDiffer,
    EndsDiffer,
    BothEndSentence,
    PunctuationDiffers,
    SentencesDiffer,

    // Numbers, placeholders and encoding
    NumbersConflict,
    NumberReplaced,
    UnmatchedNumbers,
    LoneLongNumbers,
    MatchedNumbers,
    PlaceholdersDiffer,
    Mojibake,

    // The encoder
    EncoderLogRatio,
    LeastSimilarity,
    MostSimilarity,
    RelativeSimilarity,
    SentenceDistance,
}

use Feature::*;

/// A value for each [`Feature`].
#[derive(Clone, Copy)]
pub struct Features(pub [f32; Feature::COUNT]);

/// All that is known of one pair.
pub struct Observations<'a> {
    pub measures: &'a Measures,
    pub sums: BySide<SideSums>,
    pub shapes: BySide<&'a [Shape]>,
    pub numbers: BySide<NumberTally>,
    pub unmatched_placeholders: BySide<usize>,
    pub has_mojibake: bool,
    /// The number of the pair's near-repeats, itself included.
    pub group_size: u16,
    /// The log ratios that the model gives with an encoder's help.
    pub encoder_log_ratios: BySide<f32>,
}

impl Features {
    /// The features of a corpus, which all its pairs share. The model has counted so many `tokens`.
    pub fn of_corpus(usual: &Calibration, tokens: BySide<u64>) -> Self {
        let mut features = Self([0.0; Feature::COUNT]);
        let tokens = tokens.map(|tokens| tokens as f32).mean();
        features.set(UsualLogRatio, usual.log_ratio.clamp(0.0, 4.0));
        features.set(UsualExplained, usual.explained.mean().min(1.0));
        features.set(UsualCopied, usual.copied.clamp(0.0, 0.4));
        features.set(NearMisses, usual.near_misses.min(0.6));
        features.set(LengthCorrelation, usual.length_correlation.clamp(0.0, 0.8));
        features.set(CorpusSize, libm::logf(tokens.clamp(300.0, 1e6)));
        features
    }

    /// Adds the features of a pair to those of its corpus.
    pub fn with_pair(mut self, pair: &Observations, usual: &Calibration) -> Self {
        self.measure_lengths(pair, usual);
        self.measure_links(pair, usual);
        self.measure_names(pair);
        self.measure_language(pair, usual);
        self.measure_copying(pair);
        self.measure_form(pair);
        self.measure_literals(pair);
        self.measure_encoder(pair, usual);
        self
    }

    fn measure_lengths(&mut self, pair: &Observations, usual: &Calibration) {
        let tokens = pair.each_side(|sums| sums.tokens);
        self.set(Length, libm::logf(tokens.mean().min(80.0)));
        self.set(LengthMismatch, usual.excess_length(pair.measures).abs().min(1.5));
        self.set(LengthDeviations, usual.length_deviations(pair.measures).abs().min(10.0));
    }

    fn measure_links(&mut self, pair: &Observations, usual: &Calibration) {
        let measures = pair.measures;
        let per_word = BySide::from_fn(|side| {
            (measures.log_ratios[side] / (pair.sums[side].tokens + 1.0)).clamp(-4.0, 6.0)
        });
        self.set(LogRatio, compress(measures.log_ratios.mean() / 4.0));
        self.set_sides([LeastLogRatioPerWord, MostLogRatioPerWord], per_word);
        self.set(
            RelativeLogRatio,
            (per_word.mean() / (usual.log_ratio.max(0.0) + 0.3)).clamp(-2.0, 2.0),
        );

        // A language with more words for the same thing leaves more of them unexplained.
        let against_usual = |share: BySide<f32>| {
            BySide::from_fn(|side| (share[side] / usual.explained[side]).min(2.0))
        };
        let explained = pair.each_side(|sums| sums.explained / sums.tokens);
        let information = pair.each_side(|sums| sums.explained_information / sums.information);
        self.set_sides([LeastExplained, MostExplained], against_usual(explained));
        self.set_sides(
            [LeastExplainedInformation, MostExplainedInformation],
            against_usual(information),
        );
        self.set(
            ExplainedKnownWords,
            compress(pair.each_side(|sums| sums.explained_known_words).mean()),
        );
        let missed = pair.each_side(|sums| sums.missed_links / (sums.tokens + 2.0));
        self.set_sides([LeastMissedLinks, MostMissedLinks], missed);

        let longer = if usual.excess_length(measures) > 0.0 { Side::Target } else { Side::Source };
        let gap = |side: Side| measures.gap(side, usual.explained[side]);
        self.set(GapOnLongerSide, gap(longer));
        self.set(GapOnShorterSide, gap(longer.other()));
        let edges = measures.explained.each_ref().map(|explained| weaker_edge(explained));
        self.set(LeastExplainedEdge, edges.least());

        // Few of a sentence's many partners translate it.
        self.set(NearRepeats, compress(f32::from(pair.group_size.clamp(1, 100) - 1)));
    }

    fn measure_names(&mut self, pair: &Observations) {
        let lone_names = pair.each_side(|sums| sums.lone_names / (sums.tokens + 4.0));
        self.set(MissingNames, compress(pair.measures.missing_names.min(20.0)));
        self.set_sides([LeastLoneNames, MostLoneNames], lone_names);
    }

    /// Each mean has a few imagined words beside the real ones, so a short side says little.
    fn measure_language(&mut self, pair: &Observations, usual: &Calibration) {
        let per_word =
            |sum: fn(&SideSums) -> f32| pair.each_side(|sums| sum(sums) / (sums.own_words + 2.0));
        let per_trigram = |sum: fn(&SideSums) -> f32| {
            pair.each_side(|sums| (sum(sums) / (sums.own_trigrams.count + 6.0)).clamp(-3.0, 5.0))
        };
        self.set_sides([LeastRareWords, MostRareWords], per_word(|sums| sums.rare_own_words));
        self.set_sides([LeastOddness, MostOddness], per_trigram(|sums| sums.own_trigrams.oddness));
        self.set_sides(
            [LeastTrigramOtherness, MostTrigramOtherness],
            per_trigram(|sums| sums.own_trigrams.otherness),
        );
        self.set_sides([LeastWordOtherness, MostWordOtherness], per_word(|sums| sums.otherness));
        self.set(MisplacedWords, per_word(|sums| sums.misplaced_words).most());
        let foreignness = BySide::from_fn(|side| usual.foreignness(pair.measures, side));
        self.set(Foreignness, foreignness.most().clamp(-0.5, 1.0));
    }

    fn measure_copying(&mut self, pair: &Observations) {
        let per_word = |sum: fn(&SideSums) -> f32| {
            pair.each_side(|sums| sum(sums) / (sums.own_words + sums.shared_words + 1.0)).most()
        };
        // The measures compare words in their ASCII forms, but a transliteration is no copy.
        let transliterated = pair.each_side(|sums| {
            sums.transliterated_words / (sums.transliterated_words + sums.shared_words).max(1.0)
        });
        let verbatim = 1.0 - transliterated.most();
        self.set(Copied, verbatim * pair.measures.copied);
        self.set(Identical, one_if(verbatim == 1.0 && pair.measures.is_all_shared()));
        self.set(LeastOwnWords, compress(pair.each_side(|sums| sums.own_words).least().min(20.0)));
        self.set(SharedWords, per_word(|sums| sums.shared_words));
        self.set(SharedLowerCaseWords, per_word(|sums| sums.shared_lower_case_words));
        self.set(SharedLopsidedness, per_word(|sums| sums.shared_lopsidedness));
        let untranslated = verbatim * pair.measures.untranslated_words.min(20) as f32;
        self.set(UntranslatedWords, compress(untranslated));
    }

    fn measure_form(&mut self, pair: &Observations) {
        let alphabetic = pair.each_side(|sums| (sums.own_words + sums.shared_words) / sums.tokens);
        let capitalised = pair.each_side(|sums| sums.capitalised / (sums.tokens + 2.0));
        self.set(Alphabetic, alphabetic.least());
        self.set(Capitalised, capitalised.least());
        self.set(CapitalsDiffer, capitalised.difference());

        let first = pair.shapes.map(|shapes| shapes[0]);
        let starts_higher = |side: Side| {
            first[side].starts_in_upper_case && first[side.other()].starts_in_lower_case
        };
        self.set(StartsDiffer, one_if(Side::BOTH.into_iter().any(starts_higher)));
        let ends_sentence =
            pair.shapes.map(|shapes| one_if(shapes[shapes.len() - 1].ends_sentence));
        self.set(EndsDiffer, ends_sentence.difference());
        self.set(BothEndSentence, ends_sentence.least());

        let punctuation = pair.each_side(|sums| sums.punctuation);
        self.set(PunctuationDiffers, punctuation.difference() / (punctuation.most() + 3.0));
        let sentence_ends = pair.each_side(|sums| sums.inner_sentence_ends);
        self.set(SentencesDiffer, sentence_ends.difference() / (sentence_ends.most() + 1.0));
    }

    fn measure_literals(&mut self, pair: &Observations) {
        let all = pair.numbers.map(|numbers| numbers.all as f32);
        let unmatched = pair.numbers.map(|numbers| numbers.unmatched as f32);
        let long = pair.numbers.map(|numbers| numbers.unmatched_and_long as f32);
        // A number on one side alone may be written out on the other, so it is no conflict.
        let conflict = one_if(unmatched.least() > 0.0);
        self.set(NumbersConflict, conflict);
        self.set(NumberReplaced, conflict * one_if(all.difference() == 0.0));
        self.set(UnmatchedNumbers, conflict * unmatched.mean() / all.mean().max(1.0));
        self.set(LoneLongNumbers, (1.0 - conflict) * long.most().min(2.0));
        self.set(MatchedNumbers, (all.mean() - unmatched.mean()).min(3.0));

        let placeholders = pair.unmatched_placeholders;
        self.set(PlaceholdersDiffer, one_if(placeholders.source + placeholders.target > 0));
        self.set(Mojibake, one_if(pair.has_mojibake));
    }

    fn measure_encoder(&mut self, pair: &Observations, usual: &Calibration) {
        let Some(encoder) = pair.measures.encoder else { return };
        let tokens = pair.each_side(|sums| sums.tokens).mean();
        self.set(
            EncoderLogRatio,
            (pair.encoder_log_ratios.mean() / (tokens + 1.0)).clamp(-4.0, 8.0),
        );
        self.set_sides([LeastSimilarity, MostSimilarity], encoder.best_similarities);
        self.set(RelativeSimilarity, usual.relative_similarity(encoder).clamp(0.0, 1.5));
        self.set(SentenceDistance, usual.distance_deviations(encoder).clamp(-3.0, 6.0));
    }

    fn set(&mut self, feature: Feature, value: f32) {
        self.0[feature as usize] = value;
    }

    fn set_sides(&mut self, [least, most]: [Feature; 2], values: BySide<f32>) {
        self.set(least, values.least());
        self.set(most, values.most());
    }
}

impl Observations<'_> {
    fn each_side(&self, value: impl Fn(&SideSums) -> f32) -> BySide<f32> {
        self.sums.each_ref().map(value)
    }
}

/// How well the first three words or the last three are explained, whichever is worse.
fn weaker_edge(explained: &[f32]) -> f32 {
    let len = explained.len().min(3);
    let mean = |words: &[f32]| (words.iter().sum::<f32>() / len as f32).min(1.0);
    mean(&explained[..len]).min(mean(&explained[explained.len() - len..]))
}

/// `2 (√(1 + |x|) − 1)` with the sign of `x`, up to 10. It keeps small values, and shrinks large ones.
fn compress(x: f32) -> f32 {
    (2.0 * ((1.0 + x.abs()).sqrt() - 1.0)).min(10.0).copysign(x)
}
