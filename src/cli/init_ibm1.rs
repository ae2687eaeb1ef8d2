use clap::Parser;

use super::{Filter, options::Training};
use crate::{error::Result, model::em::Settings};

/// Train IBM Model 1, from which the other models start
#[derive(Parser, Debug)]
#[command(name = "init-ibm1", version)]
pub struct InitIbm1 {
    /// Passes over the corpus
    #[arg(long, value_name = "N", default_value_t = 5)]
    iterations: u32,

    /// Use variational Bayes
    #[arg(long, overrides_with = "em")]
    vb: bool,

    /// Use plain EM
    #[arg(long)]
    em: bool,

    #[command(flatten)]
    training: Training,
}

impl Filter for InitIbm1 {
    fn run(self) -> Result<()> {
        let (state, control) = self.training.open("init-ibm1")?;
        let settings = Settings { iterations: self.iterations, vb: !self.em, alpha: 0.0 };
        self.training.run(state, &settings, &control).map(drop)
    }
}
