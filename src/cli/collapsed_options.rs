//! The options of `sample` that belong to the collapsed samplers.

use std::path::PathBuf;

use clap::{Args, value_parser};
use serde::Serialize;

use super::{checks::within, choices::value_enum, options::Training};
use crate::{
    error::{Result, bail_usage},
    model::{Model, training::Record},
    papers::collapsed::settings::{
        Candidates, Factors, Jumps, Length, MOST_SHARDS, NullTerm, SHAPES_AND_SCALES, Sampling,
        StartFrom, Step, fields_set, takes,
    },
    prob::dirichlet::CONCENTRATIONS,
    report::samples::SampleFolder,
};

value_enum!(Step, Jumps, NullTerm, Factors, Length, StartFrom);

#[derive(Args, Debug, Serialize)]
#[command(next_help_heading = "Collapsed samplers (bhmm, bhmm-z, bibm2-z, py-*)")]
#[serde(rename_all = "kebab-case")]
pub struct CollapsedOptions {
    /// Discard the samples of the first N iterations, and those of earlier stages [default: as in
    /// the model's paper]
    #[arg(long, value_name = "N")]
    burn_in: Option<u32>,

    /// After the burn-in, keep every Nth sample [default: as in the model's paper]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    lag: Option<u32>,

    /// Write the links of each kept sample to a file of its own in FOLDER
    #[arg(long, value_name = "FOLDER")]
    #[serde(skip)]
    write_samples: Option<PathBuf>,

    /// Sample N parts of the corpus in parallel. The result is then approximate [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=MOST_SHARDS.into()))]
    shards: Option<u32>,

    /// How a link is resampled [default: exact]
    #[arg(long, value_enum)]
    step: Option<Step>,

    /// How a jump with several possible destinations is weighted: out of NULL in bhmm [default:
    /// published], or a long jump in py-markov [default: normalised]
    #[arg(long, value_enum)]
    jumps: Option<Jumps>,

    /// py-ibm3, py-ibm4: the weight of a pair's NULL words [default: exact]
    #[arg(long, value_enum)]
    null_term: Option<NullTerm>,

    /// bhmm, bhmm-z, bibm2-z: the number of positions that compete for a link, or `all` [default:
    /// 2]
    #[arg(long, value_name = "K", value_parser = candidates)]
    candidates: Option<Candidates>,

    /// py-markov: which of its optional factors to use [default: both]
    #[arg(long, value_enum)]
    factors: Option<Factors>,

    /// py-markov: the heuristic that symmetrises the initial links [default: grow]
    #[arg(long, value_enum, value_name = "METHOD")]
    start_from: Option<StartFrom>,

    /// py-hmm: the sentence length that transitions depend on [default: given]
    #[arg(long, value_enum)]
    length: Option<Length>,

    /// Resample the hyperparameters every N iterations, or never if N is 0 [default: depends on the
    /// model]
    #[arg(long, value_name = "N")]
    hyper_every: Option<u32>,

    /// bhmm, bhmm-z, bibm2-z: resample the three priors below too
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    concentrations: bool,

    /// Dirichlet concentration of the jumps [default: 1]
    #[arg(long, value_name = "ALPHA", value_parser = within(CONCENTRATIONS))]
    jump_prior: Option<f64>,

    /// Dirichlet concentration of each word's translations [default: 0.0001]
    #[arg(long, value_name = "BETA", value_parser = within(CONCENTRATIONS))]
    translation_prior: Option<f64>,

    /// Dirichlet concentration of each word's collocations [default: 0.0001]
    #[arg(long, value_name = "GAMMA", value_parser = within(CONCENTRATIONS))]
    bigram_prior: Option<f64>,

    /// py-*: shape of the Gamma prior on strengths [default: 0.1]
    #[arg(long, value_name = "X", value_parser = within(SHAPES_AND_SCALES))]
    strength_shape: Option<f64>,

    /// py-*: scale of the Gamma prior on strengths [default: 10]
    #[arg(long, value_name = "X", value_parser = within(SHAPES_AND_SCALES))]
    strength_scale: Option<f64>,
}

fn candidates(text: &str) -> std::result::Result<Candidates, &'static str> {
    match (text, text.parse()) {
        ("all", _) => Ok(Candidates::All),
        (_, Ok(count @ 2..)) => Ok(Candidates::Count(count)),
        _ => Err("expected a number from 2 to 65535, or `all`"),
    }
}

impl CollapsedOptions {
    /// Refuses options of this family that `model` does not take.
    pub fn check(&self, model: Model) -> Result<()> {
        if let Some(flag) = self.given().keys().find(|flag| !takes(model, flag)) {
            bail_usage!("--{flag} does not apply to --model {}", model.name());
        }
        if self.concentrations && self.hyper_every == Some(0) {
            bail_usage!("--concentrations has no effect with --hyper-every 0");
        }
        Ok(())
    }

    pub fn run(&self, model: Model, iterations: Option<u32>, training: &Training) -> Result<()> {
        let (state, control) = training.open("sample")?;
        let mut given = self.given();
        given.extend(iterations.map(|iterations| ("iterations".into(), iterations.into())));
        let recipe = Sampling::new(model, given, &state)?;
        let folder = self.write_samples.as_deref().map(SampleFolder::create).transpose()?;
        let state = training.run(state, &recipe, &control)?;
        folder.map_or(Ok(()), |folder| folder.write(&state))
    }

    fn given(&self) -> Record {
        let mut given = fields_set(self);
        given.extend(self.write_samples.as_ref().map(|_| ("write-samples".into(), true.into())));
        given
    }
}
