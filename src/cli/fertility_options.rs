//! The options of `sample` for the models with Poisson fertility.

use clap::{Args, value_parser};

use super::{checks::refuse_misplaced, options::Training};
use crate::{
    error::Result,
    model::{Family, Model},
    papers::{
        fertility::{Effort, Settings, Steps},
        ibm::ibm12::Ties,
    },
};

#[derive(Args, Debug)]
#[command(next_help_heading = "Poisson fertility (ibm1f, hmmf)")]
pub struct FertilityOptions {
    /// Sweeps over each pair's links in each iteration [default: 10 for ibm1f, 30 for hmmf]
    #[arg(long, value_name = "T", value_parser = value_parser!(u32).range(1..=10_000))]
    samples: Option<u32>,

    /// The number of chains for each pair, each with that many sweeps [default: 3 for ibm1f, 1 for
    /// hmmf]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=100))]
    restarts: Option<u32>,

    /// ibm1f: use one NULL state instead of one for each position, which leaves fewer words
    /// unlinked
    #[arg(long)]
    single_null: bool,

    /// ibm1f: use the non-deficient model, whose E-step is exact and needs no samples
    #[arg(long, conflicts_with_all = ["samples", "restarts", "single_null"])]
    non_deficient: bool,

    /// Count the sampled links, as the paper does, instead of their conditional distributions
    #[arg(long, conflicts_with = "non_deficient")]
    count_draws: bool,

    /// ibm1f: output the best sample, as the paper does, without hill climbing
    #[arg(long, conflicts_with = "non_deficient")]
    best_sample: bool,

    /// How to break ties between equally probable links [default: diagonal]
    #[arg(long, value_enum)]
    ties: Option<Ties>,
}

impl FertilityOptions {
    /// Refuses options of this family that `model` does not take.
    pub fn check(&self, model: Model) -> Result<()> {
        let ours = model.family() == Family::Fertility;
        let flags = [
            ("samples", self.samples.is_some(), ours),
            ("restarts", self.restarts.is_some(), ours),
            ("single-null", self.single_null, model == Model::Ibm1f),
            ("non-deficient", self.non_deficient, model == Model::Ibm1f),
            ("count-draws", self.count_draws, ours),
            ("best-sample", self.best_sample, model == Model::Ibm1f),
            ("ties", self.ties.is_some(), ours),
        ];
        refuse_misplaced(&flags, model)
    }

    pub fn run(&self, model: Model, iterations: Option<u32>, training: &Training) -> Result<()> {
        let usual = Effort::of(model);
        let effort = Effort {
            samples: self.samples.unwrap_or(usual.samples),
            restarts: self.restarts.unwrap_or(usual.restarts),
        };
        let settings = Settings {
            model,
            iterations: iterations.unwrap_or(5),
            effort: (!self.non_deficient).then_some(effort),
            non_deficient: self.non_deficient,
            single_null: self.single_null,
            steps: Steps {
                ties: self.ties.unwrap_or_default(),
                count_draws: self.count_draws,
                best_sample: self.best_sample,
            },
        };
        let (state, control) = training.open("sample")?;
        training.run(state, &settings, &control).map(drop)
    }
}
