use std::{path::PathBuf, sync::Arc};

use clap::Parser;

use super::{
    filter::Filter,
    linked_options::ConventionOptions,
    options::{OutputOption, Running},
};
use crate::{
    error::Result,
    joint::CountsFile,
    run::teach::Lesson,
    store::{container::Container, output::Output, state::State},
};

/// Adapt a trained state to links that a person has corrected
///
/// Pairs with gold links get exactly their sure links. The other pairs are linked by the same
/// conventions, and so is new text that the saved model aligns. A note reports the change in AER.
/// Gold links from an earlier run of fit-gold are replaced.
#[derive(Parser, Debug)]
#[command(
    name = "fit-gold",
    version,
    after_help = "\
Examples:
  tokid corpus.txt | sample | fit-gold corpus.gold | decode --joint
  fit-gold corpus.gold trained.state | sum-counts -o model.counts
  fit-gold --fixed-links partial.links < trained.state > adapted.state"
)]
pub struct FitGold {
    /// The corrected links. Any format that `score-aer` reads will do. The file may be shorter than
    /// the corpus, and an empty line means that the pair is not annotated
    #[arg(value_name = "GOLD", required_unless_present = "fixed_links")]
    gold: Option<PathBuf>,

    /// A state trained by `sample`, or - for standard input
    #[arg(value_name = "STATE", default_value = "-")]
    input: PathBuf,

    /// Keep these links, and align the other words. Use it for pairs that are only partly annotated
    #[arg(long, value_name = "FILE")]
    fixed_links: Option<PathBuf>,

    #[command(flatten)]
    convention: ConventionOptions,

    /// The summed counts of all shards, if the state is a shard
    #[arg(long, value_name = "FILE")]
    counts: Option<PathBuf>,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    running: Running,
}

impl Filter for FitGold {
    const COMMON_OPTIONS: &[&str] = &["fixed_links", "one_based", "swap", "output"];

    fn run(self) -> Result<()> {
        self.running.start()?;
        Output::check_binary(self.output.path())?;
        let open = |path: &PathBuf| CountsFile::open(Arc::new(Container::open(path)?));
        let shards = self.counts.as_ref().map(open).transpose()?;
        let state = State::open(&self.input)?;
        let lesson = Lesson {
            gold: self.gold.as_deref(),
            fixed: self.fixed_links.as_deref(),
            convention: self.convention.convention(),
        };
        lesson.read(&state)?.teach(state, shards.as_ref())?.write(self.output.path())
    }
}
