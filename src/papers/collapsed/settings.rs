//! The settings of a stage: the paper's, then those of the chain that it continues, then the
//! user's. They are merged as JSON, by name, as a state records them.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::{
    error::{Result, bail_usage},
    model::{
        Family, Model,
        training::{Record, record_of},
    },
    prob::{dirichlet::CONCENTRATIONS, slice::Gamma},
    sides::Direction,
    store::state::State,
};

pub const MOST_SHARDS: u32 = 1024;
pub const SHAPES_AND_SCALES: RangeInclusive<f64> = 1e-6..=1e6;

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Step {
    /// Samples the model's posterior
    Exact,
    /// Scores a link's events with frozen counts, as if they had no effect on each other
    Published,
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Jumps {
    /// A jump that could land in several places shares its probability among them
    Normalised,
    /// Each place gets all of it
    Published,
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum NullTerm {
    /// Counts every order of the NULL words, which all give the same alignment
    Exact,
    /// Counts one of them, which makes NULL links rarer
    Published,
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Factors {
    Both,
    Jump,
    Fertility,
    None,
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Length {
    /// That of the sentence whose positions are linked to
    Given,
    /// That of the other sentence, as in the paper
    Generated,
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum StartFrom {
    Intersect,
    Grow,
    GrowDiagFinal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Candidates {
    All,
    #[serde(untagged)]
    Count(u16),
}

/// docs/models/sampling.md and the page of each model describe them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Settings {
    pub iterations: u32,
    pub burn_in: u32,
    pub lag: u32,
    pub write_samples: bool,
    pub shards: u32,
    pub step: Step,
    pub jumps: Jumps,
    pub null_term: NullTerm,
    pub candidates: Candidates,
    pub factors: Factors,
    pub length: Length,
    pub start_from: StartFrom,
    pub hyper_every: u32,
    pub concentrations: bool,
    pub jump_prior: f64,
    pub translation_prior: f64,
    pub bigram_prior: f64,
    pub strength_shape: f64,
    pub strength_scale: f64,
}

impl Settings {
    fn defaults(model: Model, from_random_links: bool) -> Self {
        let [iterations, burn_in, lag, hyper_every] = match model {
            Model::Bhmm | Model::Bibm2Z => [1000, 0, 25, 0],
            Model::BhmmZ => [1000, 0, 25, 1],
            Model::PyMarkov => [1500, 1000, 50, 10],
            _ if from_random_links && model != Model::PyIbm1 => [100, 10, 1, 1],
            _ => [50, 10, 1, 1],
        };
        Self {
            iterations,
            burn_in,
            lag,
            write_samples: false,
            shards: 1,
            step: Step::Exact,
            jumps: if model == Model::Bhmm { Jumps::Published } else { Jumps::Normalised },
            null_term: NullTerm::Exact,
            candidates: Candidates::Count(2),
            factors: Factors::Both,
            length: Length::Given,
            start_from: StartFrom::Grow,
            hyper_every,
            concentrations: false,
            jump_prior: 1.0,
            translation_prior: 1e-4,
            bigram_prior: 1e-4,
            strength_shape: 0.1,
            strength_scale: 10.0,
        }
    }

    /// Shrinks burn-in and lag with the run, so that a short one keeps samples too.
    fn shorten_to(&mut self, iterations: u64) {
        let whole = u64::from(self.iterations);
        let shrunk = |n: u32| (u64::from(n) * iterations.min(whole) / whole) as u32;
        (self.burn_in, self.lag) = (shrunk(self.burn_in), shrunk(self.lag).max(1));
    }

    fn are_in_range(&self) -> bool {
        let priors = [self.jump_prior, self.translation_prior, self.bigram_prior];
        let gamma = [self.strength_shape, self.strength_scale];
        self.lag > 0
            && (1..=MOST_SHARDS).contains(&self.shards)
            && !matches!(self.candidates, Candidates::Count(0 | 1))
            && priors.iter().all(|prior| CONCENTRATIONS.contains(prior))
            && gamma.iter().all(|value| SHAPES_AND_SCALES.contains(value))
    }

    pub fn strength_prior(&self) -> Gamma {
        Gamma { shape: self.strength_shape, scale: self.strength_scale }
    }
}

/// The fields of `options` that are set.
pub fn fields_set(options: &impl Serialize) -> Record {
    let mut record = record_of(options);
    record.retain(|_, value| !value.is_null());
    record
}

/// Whether `name`, which is a field of [`Settings`], bears on `model`.
pub fn takes(model: Model, name: &str) -> bool {
    let collocates = matches!(model, Model::BhmmZ | Model::Bibm2Z);
    let dirichlet = collocates || model == Model::Bhmm;
    model.family() == Family::Collapsed
        && match name {
            "step" => model != Model::PyIbm1,
            "jumps" => matches!(model, Model::Bhmm | Model::PyMarkov),
            "null-term" => matches!(model, Model::PyIbm3 | Model::PyIbm4),
            "factors" | "start-from" => model == Model::PyMarkov,
            "length" => model == Model::PyHmm,
            "candidates" | "concentrations" | "jump-prior" | "translation-prior" => dirichlet,
            "bigram-prior" => collocates,
            "strength-shape" | "strength-scale" => !dirichlet,
            _ => true,
        }
}

/// One stage of a collapsed model.
#[derive(Serialize)]
pub struct Sampling {
    /// The settings that bear on the model.
    #[serde(flatten)]
    record: Record,
    #[serde(skip)]
    pub model: Model,
    #[serde(skip)]
    pub settings: Settings,
    /// The settings that the user gave. Only they override what a chain has made of its own.
    #[serde(skip)]
    pub given: Record,
    /// Whether the state holds this very model, so that its chains go on.
    #[serde(skip)]
    pub continues: bool,
}

impl Sampling {
    pub fn new(model: Model, given: Record, state: &State) -> Result<Self> {
        let trained = Model::of(state)?;
        let mut has_links = trained.is_some();
        for direction in Direction::BOTH {
            has_links = has_links || state.links(direction)?.is_some();
        }
        let mut defaults = Settings::defaults(model, !has_links);
        defaults.shorten_to(given.get("iterations").and_then(Value::as_u64).unwrap_or(u64::MAX));
        if given.contains_key("concentrations") {
            defaults.hyper_every = 1;
        }

        let earlier = state.trained_by().filter(|_| trained == Some(model));
        let mut record = fields_set(&defaults);
        for (name, value) in earlier.iter().flat_map(|stage| &stage.settings) {
            let of_one_stage = matches!(&**name, "iterations" | "burn-in" | "write-samples")
                || name == "hyper-every" && given.contains_key("concentrations") && value == 0;
            if let Some(setting) = record.get_mut(name).filter(|_| !of_one_stage) {
                *setting = value.clone();
            }
        }
        record.extend(given.clone());
        let settings = serde_json::from_value(record.clone().into()).ok();
        let Some(settings) = settings.filter(Settings::are_in_range) else {
            return Err(state.sections.damaged("its last stage has settings out of range"));
        };

        record.retain(|name, _| takes(model, name));
        // Old states and checkpoints lack these two, and must still match.
        let usual = fields_set(&defaults);
        record.retain(|name, value| {
            !["length", "start-from"].contains(&&**name) || usual[name] != *value
        });
        let continues = earlier.is_some_and(|stage| {
            ["factors", "length"].iter().all(|&name| stage.settings.get(name) == record.get(name))
        });
        if continues && given.contains_key("start-from") {
            bail_usage!(
                "{} already holds a chain of this model, which is continued, so its starting links cannot be chosen",
                state.name()
            );
        }
        if continues && !given.contains_key("burn-in") {
            record.remove("burn-in");
        }
        Ok(Self { record, model, settings, given, continues })
    }
}
