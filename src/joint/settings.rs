//! Every constant of the model. A state or counts file keeps the values that it was made with.

use serde::{Deserialize, Serialize};

use super::{
    affixes::{End, LEVELS},
    quality::Scoring,
    schedule::{Effort, Schedule},
};
use crate::{error::Result, store::sections::Sections};

/// Counts and pseudo-counts are in whole links. docs/joint-model.md has the formulas.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Settings {
    /// Chooses between `quick` and `thorough`. It has a section of its own.
    #[serde(skip)]
    pub effort: Effort,
    pub quick: Schedule,
    pub thorough: Schedule,
    /// What is taken off each count of a pair with near-repeats, beyond its own links, since
    /// theirs differ a little.
    pub repeat_margin: f32,
    pub spelling: Spelling,
    pub encoder: Encoder,
    /// For 3 letters, 5 letters and the whole word: the weight of what a count backs off to.
    pub concentrations: [f32; LEVELS],
    /// Without it, they are the same for a corpus of any size.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub growth: Option<Growth>,
    /// The concentrations for suffixes of 1, 3 and 5 letters.
    pub suffix_concentrations: [f32; LEVELS],
    /// Several suffixes that each give a huge ratio say one thing several times.
    pub most_suffix_ratio: f32,
    /// A count `c` acts as `c² / (c + doubt)`, so that faint links cannot feed each other.
    pub doubt: f32,
    pub null: Null,
    pub order: Order,
    pub fertility: Fertility,
    /// A lighter link is kept at this weight with a matching probability, so lists stay short
    /// while their expected counts stay right.
    pub lightest_link: f32,
    /// In a settling sweep, the factor on a link that only one direction makes, beside a sure one.
    pub attachment: f32,
    /// Without it, a score is the logistic function of the log ratio per word.
    pub scoring: Option<Scoring>,
}

/// A larger corpus has surer counts to back off to, and more rare partners for each word.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Growth {
    /// From the first of these sizes to the second, the concentrations rise by a power law.
    pub tokens: [f32; 2],
    /// What they rise to.
    pub concentrations: [f32; LEVELS],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Spelling {
    /// The Dice overlap of letter bigrams above which spelling counts.
    pub least_overlap: f32,
    /// The log weight of each unit of overlap above that.
    pub gain: f32,
}

/// What a pretrained encoder's similarities weigh, in a state that has them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Encoder {
    /// The similarity that says nothing for two words that have no better partner.
    pub offset: f32,
    /// What a cell loses for each unit by which its words' best partners beat it.
    pub rivalry: f32,
    /// The log weight of each unit of lead, in the base measure and in the finished ratio.
    pub base_gain: f32,
    pub final_gain: f32,
    /// Spelling and the encoder may say one thing twice.
    pub most_base: f32,
    /// The factor on the concentrations: a better base measure takes more counts to outweigh.
    pub concentration: f32,
}

/// NULL's probability is `least + gain · unlinked tokens / (tokens + prior)`, over other pairs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Null {
    pub least: f32,
    pub gain: f32,
    pub prior: f32,
    /// What it is in the first sweep.
    pub first: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Order {
    /// In the first sweep, a cell weighs `exp(−tension · |i/I − j/J|)`.
    pub tension: f32,
    /// Before any are counted, a jump of `d` weighs `(1 + |d − 1|)^−decay`.
    pub decay: f32,
    /// The weight of the mirror image of those, which is added to them. At 1, near jumps are
    /// favoured, but no direction.
    pub leftward: f32,
    /// Whether training raises jumps to the power of ¾, so that an order cannot lock itself in
    /// against the words.
    pub tempers: bool,
    /// The pseudo-count of each place at which a path may start or end. Without it, a path starts
    /// by an ordinary jump, and weighs `1 / (1 + k)²` if it leaves `k` words over.
    pub edge_prior: Option<f32>,
    /// The pseudo-counts of the pooled jumps in each context.
    pub context_prior: f32,
    /// The pseudo-count of each jump in the pooled ones.
    pub bucket_prior: f32,
}

/// The weights of how many words pick a partner, against 1 for one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Fertility {
    /// For none, for each unit of the partner's own odds of NULL.
    pub unpicked: f32,
    pub second_pick: f32,
    /// What a second pick gains if the two pickers are neighbours.
    pub neighbours: f32,
}

impl Settings {
    /// What files of format 1, which store no settings, were made with. Never change these.
    pub const FORMAT_1: Self = Self {
        effort: Effort::Quick,
        quick: Schedule {
            sweeps: 6,
            on_all_pairs: 1,
            enough_tokens: None,
            warm_up_tokens: 440_000,
            settling: [2, 2],
            with_suffixes: 0,
            fertility_rounds: 0,
            threshold: 0.3,
        },
        thorough: Schedule {
            sweeps: 30,
            on_all_pairs: 4,
            enough_tokens: None,
            warm_up_tokens: 440_000,
            settling: [1, 3],
            with_suffixes: 6,
            fertility_rounds: 3,
            threshold: 0.4,
        },
        repeat_margin: 0.0,
        spelling: Spelling { least_overlap: 0.3, gain: 14.0 },
        // No file of format 1 has similarities, but one may be given them.
        encoder: Encoder {
            offset: 0.12,
            rivalry: 0.75,
            base_gain: 14.0,
            final_gain: 3.0,
            concentration: 5.0,
            most_base: 1e6,
        },
        concentrations: [8.0, 8.0, 6.0],
        growth: None,
        suffix_concentrations: [300.0, 30.0, 20.0],
        most_suffix_ratio: 1e6,
        doubt: 0.1,
        null: Null { least: 0.02, gain: 0.3, prior: 3.0, first: 0.1 },
        order: Order {
            tension: 6.0,
            decay: 1.5,
            leftward: 0.0,
            tempers: false,
            edge_prior: None,
            context_prior: 20.0,
            bucket_prior: 0.5,
        },
        fertility: Fertility { unpicked: 3.0, second_pick: 0.2, neighbours: 1.0 },
        lightest_link: 0.06,
        attachment: 0.0,
        scoring: None,
    };

    /// What a new model is made with.
    pub const CURRENT: Self = Self {
        quick: Schedule {
            warm_up_tokens: 200_000,
            enough_tokens: Some(3.0),
            ..Self::FORMAT_1.quick
        },
        thorough: Schedule { settling: [3, 3], ..Self::FORMAT_1.thorough },
        repeat_margin: 0.06,
        growth: Some(Growth { tokens: [6e4, 2e6], concentrations: [60.0, 30.0, 16.0] }),
        attachment: 0.15,
        order: Order {
            tension: 0.0,
            decay: 1.2,
            leftward: 1.0,
            tempers: true,
            edge_prior: Some(20.0),
            ..Self::FORMAT_1.order
        },
        scoring: Some(Scoring {
            benefit_of_doubt: 4.0,
            near_misses: [0.08, 0.33],
            suspicion: 12.0,
            least_relatedness: 0.08,
            relatedness_slope: 2.0,
            name_weight: 1.5,
            crowding: 0.8,
            whole: 10.3,
            length_slope: 1.3,
            gap_slope: 36.0,
            both_gaps: 0.8,
            most_foreignness: 0.28,
            most_copied: 0.5,
            language_slope: 25.0,
            word_weight: 6.0,
        }),
        ..Self::FORMAT_1
    };

    /// With fewer distinct pairs than this, word order cannot be learnt, and the diagonal of
    /// format 1 is the best guess.
    pub const LEAST_PAIRS_FOR_ORDER: u64 = 25;

    pub fn load(model: &Sections) -> Result<Self> {
        let effort = model.get_json("effort")?;
        if !model.contains("settings") {
            return Ok(Self { effort, ..Self::FORMAT_1 });
        }
        let settings = Self { effort, ..model.get_json("settings")? };
        model.ensure(settings.are_sound(), "settings")?;
        Ok(settings)
    }

    pub fn save(&self, model: &mut Sections) {
        model.put_json("effort", &self.effort);
        model.put_json("settings", self);
    }

    /// Whether every weight is in a range in which the arithmetic stays finite.
    fn are_sound(&self) -> bool {
        let Self { spelling, encoder, null, order, fertility, .. } = self;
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
        let grown = self.growth.iter().flat_map(|growth| &growth.concentrations);
        let mut weights = weights
            .iter()
            .chain(&self.concentrations)
            .chain(&self.suffix_concentrations)
            .chain(grown);
        let shares = [null.first, null.least, null.least + null.gain, self.lightest_link];
        let small = [
            self.repeat_margin,
            self.attachment,
            spelling.least_overlap,
            spelling.gain,
            null.gain,
            order.tension,
            order.decay,
            order.leftward,
            fertility.second_pick,
            fertility.neighbours,
        ];
        let gains =
            [encoder.offset, encoder.rivalry, encoder.base_gain / 16.0, encoder.final_gain / 16.0];
        gains.iter().all(|gain| (0.0..=1.0).contains(gain))
            && weights.all(|weight| (1e-3..=1e6).contains(weight))
            && self
                .growth
                .is_none_or(|Growth { tokens: [from, to], .. }| (1.0..to / 2.0).contains(&from))
            && shares.iter().all(|share| (1e-3..=0.9).contains(share))
            && small.iter().all(|value| (0.0..=16.0).contains(value))
    }

    /// For a sum of two models: the later settings, at the greater effort, in either order.
    pub fn merged(self, other: Self) -> Self {
        let rank = |it: &Self| {
            let is_later = Self { effort: Effort::Quick, ..*it } != Self::FORMAT_1;
            (is_later, it.order.edge_prior.is_some(), serde_json::to_vec(it).ok())
        };
        Self { effort: self.effort.max(other.effort), ..std::cmp::max_by_key(self, other, rank) }
    }

    pub fn schedule(&self) -> &Schedule {
        if self.effort == Effort::Thorough { &self.thorough } else { &self.quick }
    }

    /// The ends of words that have counts.
    pub fn ends(&self) -> &'static [End] {
        if self.schedule().with_suffixes > 0 { &[End::Front, End::Back] } else { &[End::Front] }
    }

    /// Those of prefixes and words, for a corpus with `tokens` on both sides together.
    pub fn grown_concentrations(&self, tokens: u64) -> [f32; LEVELS] {
        let Some(Growth { tokens: [from, to], concentrations }) = self.growth else {
            return self.concentrations;
        };
        let share = (libm::logf(tokens as f32 / from) / libm::logf(to / from)).clamp(0.0, 1.0);
        std::array::from_fn(|level| {
            let least = self.concentrations[level];
            least * libm::powf(concentrations[level] / least, share)
        })
    }
}
