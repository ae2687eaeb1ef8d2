use clap::{
    Parser, ValueEnum,
    builder::{PossibleValuesParser, TypedValueParser},
};

use super::{
    Filter, collapsed_options::CollapsedOptions, fertility_options::FertilityOptions,
    options::Training,
};
use crate::{
    error::Result,
    model::{Family, Model},
};

/// Train a Bayesian alignment model on a state
#[derive(Parser, Debug)]
#[command(name = "sample", version)]
pub struct Sample {
    /// The model to train
    #[arg(long, default_value = "joint", value_parser = sampled_models())]
    model: Model,

    /// Passes over the corpus [default: the model's own schedule]
    #[arg(long, value_name = "N")]
    iterations: Option<u32>,

    #[command(flatten)]
    training: Training,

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
    fn run(self) -> Result<()> {
        self.fertility.check(self.model)?;
        self.collapsed.check(self.model)?;
        match self.model.family() {
            Family::Fertility => self.fertility.run(self.model, self.iterations, &self.training),
            Family::Collapsed => self.collapsed.run(self.model, self.iterations, &self.training),
            _ => {
                let (state, control) = self.training.open("sample")?;
                let recipe = crate::model::joint::JointRecipe {
                    iterations: self.iterations,
                    ..Default::default()
                };
                self.training.run(state, &recipe, &control).map(drop)
            }
        }
    }
}
