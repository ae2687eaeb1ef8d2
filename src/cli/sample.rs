use std::{path::PathBuf, sync::Arc};

use clap::{
    Parser, ValueEnum,
    builder::{PossibleValuesParser, TypedValueParser},
};

use super::{
    collapsed_options::CollapsedOptions, declared::ModelFlags, fertility_options::FertilityOptions,
    filter::Filter, options::Training,
};
use crate::{
    error::{Result, bail_usage},
    joint::{CountsFile, JointRecipe},
    model::{Family, Model},
    store::container::Container,
};

/// Train the default model, or another Bayesian model, on a state
///
/// The default model, `joint`, is the fastest and the most accurate, and needs no earlier stage. If
/// the state already holds the same model, training continues. If it holds other links, training
/// starts from them.
#[derive(Parser, Debug)]
#[command(
    name = "sample",
    version,
    after_help = "\
Examples:
  tokid corpus.txt | sample | decode --joint
  tokid corpus.txt | init-ibm1 | sample --model bhmm-z | decode | symmetrise
  sample --model py-hmm --checkpoint run.checkpoint ibm1.state -o hmm.state"
)]
pub struct Sample {
    /// The model to train
    #[arg(long, default_value = "joint", value_parser = sampled_models())]
    model: Model,

    /// The number of passes over the corpus. Each model has its own default
    #[arg(long, value_name = "N")]
    iterations: Option<u32>,

    #[command(flatten)]
    training: Training,

    /// Train this shard for one sweep. FILE has the summed counts of all shards, including this one
    #[arg(long, value_name = "FILE", help_heading = "The default model, joint")]
    counts: Option<PathBuf>,

    #[command(flatten)]
    joint: ModelFlags,

    #[command(flatten)]
    fertility: FertilityOptions,

    #[command(flatten)]
    collapsed: CollapsedOptions,
}

fn sampled_models() -> impl TypedValueParser<Value = Model> {
    let models = Model::value_variants().iter().filter(|model| model.family() != Family::Em);
    PossibleValuesParser::new(models.filter_map(Model::to_possible_value))
        .try_map(|name| Model::from_str(&name, false))
}

impl Filter for Sample {
    const COMMON_OPTIONS: &[&str] =
        &["model", "iterations", "thorough", "prior", "dictionary", "checkpoint", "output"];

    fn run(self) -> Result<()> {
        self.fertility.check(self.model)?;
        self.collapsed.check(self.model)?;
        let joint_flag =
            self.joint.first_given().or(self.counts.as_ref().map(|_| "--counts".into()));
        match (self.model.family(), joint_flag) {
            (Family::Joint, _) => self.run_joint(),
            (_, Some(flag)) => {
                bail_usage!("{flag} is for --model joint, not {}", self.model.name())
            }
            (Family::Fertility, _) => {
                self.fertility.run(self.model, self.iterations, &self.training)
            }
            _ => self.collapsed.run(self.model, self.iterations, &self.training),
        }
    }
}

impl Sample {
    fn run_joint(&self) -> Result<()> {
        let (state, control) = self.training.open("sample")?;
        let open = |path| CountsFile::open(Container::open(path)?.into()).map(Arc::new);
        let options = self.joint.options();
        let recipe = JointRecipe {
            iterations: self.iterations,
            counts: self.counts.as_deref().map(open).transpose()?,
            ..options.recipe(options.open_prior()?.as_ref(), state.corpus.tokenising)?
        };
        self.training.run(state, &recipe, &control).map(drop)
    }
}
