//! Every constant of the model. A state or counts file keeps the values that it was made with, so
//! a saved model always aligns as it did.

use std::{array::from_fn, borrow::Cow, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

use super::affixes::{Affix, ByAffix, LEVELS};

impl Settings {
    /// What a new model is made with.
    pub const CURRENT: Self = Self {
        effort: Effort::Quick,
        quick: Schedule {
            sweeps: 6,
            on_all_pairs: 1,
            enough_tokens: Some(3.0),
            warm_up_tokens: 200_000,
            settling: [2, 2],
            with_suffixes: 0,
            fertility_rounds: 0,
            threshold: 0.3,
        },
        thorough: Schedule {
            sweeps: 30,
            on_all_pairs: 4,
            enough_tokens: Some(10.0),
            warm_up_tokens: 440_000,
            settling: [3, 3],
            with_suffixes: 6,
            fertility_rounds: 3,
            threshold: 0.4,
        },
        repeat_margin: 0.06,
        spelling: SpellingSettings { least_overlap: 0.3, gain: 14.0 },
        encoder: EncoderSettings {
            offset: 0.12,
            rivalry: 0.75,
            base_gain: 14.0,
            final_gain: 3.0,
            most_base: 1e6,
            concentration: 5.0,
        },
        concentrations: [8.0, 8.0, 6.0],
        growth: Growth { tokens: [6e4, 2e6], concentrations: [60.0, 30.0, 16.0] },
        suffix_concentrations: [300.0, 30.0, 20.0],
        most_suffix_ratio: 1e6,
        doubt: 0.1,
        null: NullSettings { least: 0.02, gain: 0.3, prior: 3.0, first: 0.1 },
        order: Order {
            tension: 0.0,
            decay: 1.2,
            leftward: 1.0,
            tempers: true,
            edge_prior: Some(20.0),
            context_prior: 20.0,
            bucket_prior: 0.5,
        },
        fertility: FertilitySettings { unpicked: 3.0, second_pick: 0.2, neighbours: 1.0 },
        lightest_link: 0.06,
        attachment: 0.15,
        extra_words: Some(ExtraWordSettings {
            ratios: [1.45, 1.9],
            supports: [1.3, 0.35],
            neighbour: 0.3,
            least_tokens: 500,
        }),
        scoring: Scoring::Fitted(FittedScoring {
            relatedness: RelatednessSettings {
                benefit_of_doubt: 4.0,
                near_misses: [0.08, 0.33],
                suspicion: 12.0,
                least_relatedness: 0.08,
                relatedness_slope: 2.0,
            },
            weights: Cow::Borrowed(include_str!("../score/weights.json")),
        }),
    };
}

impl Order {
    /// With fewer distinct pairs than this, word order can seldom be learnt.
    pub const LEAST_PAIRS: u64 = 25;
    /// It can if their words occur so many times on average, since that shows their partners.
    pub const LEAST_RECURRENCE: u64 = 3;

    /// The best guess for so small a corpus: both languages have the same order.
    pub const MONOTONE: Self = Self {
        tension: 6.0,
        decay: 1.5,
        leftward: 0.0,
        tempers: false,
        edge_prior: None,
        context_prior: 20.0,
        bucket_prior: 0.5,
    };
}

/// Counts and pseudo-counts are in whole links. The formula that uses a value stands beside its code.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Settings {
    /// Chooses between `quick` and `thorough`. Files keep it in a section of its own.
    #[serde(skip)]
    pub effort: Effort,
    pub quick: Schedule,
    pub thorough: Schedule,
    /// What is taken off each count of a pair that has near-repeats, beyond its own links.
    pub repeat_margin: f32,
    pub spelling: SpellingSettings,
    pub encoder: EncoderSettings,
    /// The concentration `a` for 3 letters, for 5 letters and for the whole word, in a small corpus.
    /// It is the weight of what a count backs off to.
    pub concentrations: [f32; LEVELS],
    pub growth: Growth,
    /// The concentrations for suffixes of 1, 3 and 5 letters.
    pub suffix_concentrations: [f32; LEVELS],
    /// A cap on the product of the suffixes' ratios, which may say one thing three times.
    pub most_suffix_ratio: f32,
    /// A count `c` is discounted to `c² / (c + doubt)`.
    pub doubt: f32,
    pub null: NullSettings,
    pub order: Order,
    pub fertility: FertilitySettings,
    /// The least weight of a stored link.
    pub lightest_link: f32,
    /// In a settling sweep, the factor on a link that only one direction makes, beside a sure one.
    pub attachment: f32,
    /// Models of formats 1 to 3 attach no such words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extra_words: Option<ExtraWordSettings>,
    pub scoring: Scoring,
}

/// How much time the model spends for accuracy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Effort {
    #[default]
    Quick,
    /// Adds suffixes, fertility and more sweeps.
    Thorough,
}

/// How many sweeps training runs, and how many of the last ones have each property. A sweep past
/// the end of the schedule has them all. Decoding runs one more.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Schedule {
    pub sweeps: u8,
    /// The sweeps that go beyond the warm-up's random sample of pairs.
    pub on_all_pairs: u8,
    /// If this is set, those sweeps take only enough pairs to see so many tokens of each word,
    /// because a frequent word has no more to teach.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub enough_tokens: Option<f32>,
    /// The size of the warm-up's sample, in tokens of both sides.
    pub warm_up_tokens: u32,
    /// The sweeps that settle: in a corpus that the warm-up takes whole, and in a larger one.
    /// Settling drops weak links, which a small corpus cannot spare.
    pub settling: [u8; 2],
    /// The sweeps that use suffixes. Suffixes make the model sure of itself, so they come late.
    pub with_suffixes: u8,
    /// How often decoding passes over a pair again, with its words competing for partners.
    pub fertility_rounds: u8,
    /// The least probability of a joint link. Competition raises the winners' probabilities.
    pub threshold: f32,
}

impl Schedule {
    /// Whether the sweep with this `number`, from 0, comes before those that may take any pair.
    pub fn is_early(&self, number: u32) -> bool {
        number.saturating_add(self.on_all_pairs.into()) < self.sweeps.into()
    }
}

/// How the concentrations rise with the size of the corpus. A larger corpus has surer counts to
/// back off to, and more rare partners for each word.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Growth {
    /// They rise by a power law from the first of these sizes to the second.
    pub tokens: [f32; 2],
    /// What they rise to.
    pub concentrations: [f32; LEVELS],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct SpellingSettings {
    /// The Dice overlap of letter bigrams above which spelling counts.
    pub least_overlap: f32,
    /// The log weight of each unit of overlap above that.
    pub gain: f32,
}

/// What a pretrained encoder's similarities weigh, in a state that has them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct EncoderSettings {
    /// The similarity that says nothing for two words that have no better partner.
    pub offset: f32,
    /// What a cell loses for each unit by which its words' best partners beat it.
    pub rivalry: f32,
    /// The log weight of each unit of lead in the base measure.
    pub base_gain: f32,
    /// The same in the finished ratio.
    pub final_gain: f32,
    /// A cap on the base measure, because spelling and the encoder may say one thing twice.
    pub most_base: f32,
    /// The factor on the concentrations when the encoder is fully trusted.
    pub concentration: f32,
}

/// NULL's probability is `least + gain · unlinked tokens / (tokens + prior)`, over other pairs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct NullSettings {
    pub least: f32,
    pub gain: f32,
    pub prior: f32,
    /// What it is in the first sweep.
    pub first: f32,
}

/// The settings for word order.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Order {
    /// In the first sweep, a cell weighs `exp(−tension · |i/I − j/J|)`.
    pub tension: f32,
    /// Before any are counted, a jump of `d` weighs `(1 + |d − 1|)^−decay`.
    pub decay: f32,
    /// The weight of the mirror image of those, which is added to them. At 1, near jumps are
    /// favoured, but neither left nor right.
    pub leftward: f32,
    /// Whether training raises jumps to the power of ¾, so that an order cannot lock itself in
    /// against the words.
    pub tempers: bool,
    /// The pseudo-count of each place at which a path may start or end. Without it, those are not
    /// learnt: a path starts by an ordinary jump, and weighs `1 / (1 + k)²` if it ends `k` words early.
    pub edge_prior: Option<f32>,
    /// The pseudo-counts of the pooled jumps in each context.
    pub context_prior: f32,
    /// The pseudo-count of each jump in the pooled ones.
    pub bucket_prior: f32,
}

/// The weights of how many words pick a partner. Being picked by one word weighs 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct FertilitySettings {
    /// Being picked by none weighs this, times the partner's own odds of NULL.
    pub unpicked: f32,
    pub second_pick: f32,
    /// What a second pick gains if the two words that pick are neighbours.
    pub neighbours: f32,
}

/// When the unlinked words of a side that has many more than the other are attached.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct ExtraWordSettings {
    /// None are below the first ratio of the sides' tokens. From there to the second, the support
    /// that a partner needs falls from the first of `supports` to the second.
    pub ratios: [f32; 2],
    pub supports: [f32; 2],
    /// The support from a neighbour's link.
    pub neighbour: f32,
    /// In a side of fewer tokens, the ratio may be chance.
    pub least_tokens: u32,
}

/// How a pair is scored as a translation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Scoring {
    /// By the logistic function of its log ratio per word.
    LogRatio,
    HandSet(HandSetWeights),
    Fitted(FittedScoring),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FittedScoring {
    pub relatedness: RelatednessSettings,
    /// JSON, which is parsed only if a score is wanted. Files keep it in a section of its own.
    #[serde(skip)]
    pub weights: Cow<'static, str>,
}

/// The quick test by which lines that are out of step are noticed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct RelatednessSettings {
    /// Added to a side's log ratio, since a short idiom earns little.
    pub benefit_of_doubt: f32,
    /// Where many pairs just miss, as many pass by chance. Over this range of their share, the
    /// benefit falls by `suspicion`.
    pub near_misses: [f32; 2],
    pub suspicion: f32,
    /// The share of the usual log ratio per word at which a pair is as likely related as not.
    pub least_relatedness: f32,
    pub relatedness_slope: f32,
}

/// The weights with which models of formats 2 and 3 score a pair.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct HandSetWeights {
    #[serde(flatten)]
    pub relatedness: RelatednessSettings,
    /// The weight of names and numbers that one side lacks, against that of the log ratios.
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

impl Settings {
    pub fn schedule(&self) -> &Schedule {
        if self.effort == Effort::Thorough { &self.thorough } else { &self.quick }
    }

    /// The kinds of affix that have counts.
    pub fn affixes(&self) -> ByAffix<Affix> {
        let has_suffixes = self.schedule().with_suffixes > 0;
        ByAffix { prefixes: Affix::Prefix, suffixes: has_suffixes.then_some(Affix::Suffix) }
    }

    /// The concentrations of prefixes and words, for a corpus with `tokens` on both sides together.
    pub fn grown_concentrations(&self, tokens: u64) -> [f32; LEVELS] {
        let Growth { tokens: [from, to], concentrations: most } = self.growth;
        let share = (libm::logf(tokens as f32 / from) / libm::logf(to / from)).clamp(0.0, 1.0);
        from_fn(|level| {
            let least = self.concentrations[level];
            least * libm::powf(most[level] / least, share)
        })
    }

    /// Whether every value is in a range in which the arithmetic stays finite.
    pub fn are_sound(&self) -> bool {
        let Self { spelling, encoder, growth, null, order, fertility, .. } = self;
        let weights = [
            self.most_suffix_ratio,
            self.doubt,
            encoder.most_base,
            encoder.concentration,
            null.prior,
            order.context_prior,
            order.bucket_prior,
            order.edge_prior.unwrap_or(1.0),
            fertility.unpicked,
            self.schedule().enough_tokens.unwrap_or(1.0),
        ];
        let concentrations =
            [self.concentrations, self.suffix_concentrations, growth.concentrations];
        let probabilities = [null.first, null.least, null.least + null.gain, self.lightest_link];
        let small_factors = [
            self.repeat_margin,
            self.attachment,
            spelling.least_overlap,
            spelling.gain,
            encoder.base_gain,
            encoder.final_gain,
            null.gain,
            order.tension,
            order.decay,
            order.leftward,
            fertility.second_pick,
            fertility.neighbours,
        ];
        let [grows_from, grows_to] = growth.tokens;
        all_within(&weights, 1e-3..=1e6)
            && all_within(concentrations.as_flattened(), 1e-3..=1e6)
            && all_within(&probabilities, 1e-3..=0.9)
            && all_within(&small_factors, 0.0..=16.0)
            && all_within(&[encoder.offset, encoder.rivalry], 0.0..=1.0)
            && (1.0..grows_to / 2.0).contains(&grows_from)
    }
}

fn all_within(values: &[f32], range: RangeInclusive<f32>) -> bool {
    values.iter().all(|value| range.contains(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn concentrations_rise_with_the_corpus_between_their_bounds() {
        let least = Settings::CURRENT.concentrations;
        let Growth { tokens: [from, to], concentrations: most } = Settings::CURRENT.growth;
        let at = |tokens: f32| Settings::CURRENT.grown_concentrations(tokens as u64);
        assert_eq!([at(0.0), at(from)], [least; 2]);
        for level in 0..least.len() {
            assert!(
                (at((from * to).sqrt())[level] - (least[level] * most[level]).sqrt()).abs() < 0.01
            );
            assert!((at(1e12)[level] - most[level]).abs() < 0.01);
        }
    }
}
