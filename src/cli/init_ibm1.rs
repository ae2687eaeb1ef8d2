use clap::Parser;

use super::{filter::Filter, options::Training, train_em::Estimation};
use crate::{
    error::Result,
    papers::ibm::{Variant, ibm12::Ties},
};

/// Train IBM Model 1, as a starting point for other models
///
/// Model 1 learns word translations and ignores word order. It always starts from a uniform table,
/// and stores the trained table and its best links in the state.
#[derive(Parser, Debug)]
#[command(
    name = "init-ibm1",
    version,
    after_help = "\
Examples:
  tokid corpus.txt | init-ibm1 | decode | symmetrise
  tokid corpus.txt | init-ibm1 | train-em --model hmm -o hmm.state
  init-ibm1 --em --heldout dev.txt corpus.state -o ibm1.state"
)]
pub struct InitIbm1 {
    /// Passes over the corpus
    #[arg(long, value_name = "N", default_value_t = 5)]
    iterations: u32,

    /// How to break ties between equally probable links
    #[arg(long, value_enum, default_value = "diagonal")]
    ties: Ties,

    #[command(flatten)]
    estimation: Estimation,

    #[command(flatten)]
    training: Training,
}

impl Filter for InitIbm1 {
    const COMMON_OPTIONS: &[&str] =
        &["iterations", "vb", "em", "direction", "checkpoint", "output"];

    fn run(self) -> Result<()> {
        let variant = Variant::Ibm1 { afresh: true, ties: self.ties };
        let (state, settings, control) =
            self.estimation.open("init-ibm1", &self.training, variant, self.iterations)?;
        self.training.run(state, &settings, &control).map(drop)
    }
}
