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

/// Teach a trained state the links that a person has made
///
/// Pairs with gold links get exactly their sure links. The other pairs are then linked by the same
/// conventions, as is any new text that the state's counts align. A note says what that gains.
/// Whatever the state was taught before is forgotten.
#[derive(Parser, Debug)]
#[command(
    name = "fit-gold",
    version,
    after_help = "\
Examples:
  tokid corpus.txt | sample | fit-gold corpus.gold | decode --joint
  fit-gold corpus.gold trained.state | sum-counts -o model.counts
  fit-gold /dev/null --fixed-links begun.links trained.state -o taught.state"
)]
pub struct FitGold {
    /// Links in any form that `score-aer` reads. The file may be shorter than the corpus, and an
    /// empty line means that the pair is not annotated
    #[arg(value_name = "GOLD", required_unless_present = "fixed_links")]
    gold: Option<PathBuf>,

    /// A state that `sample` has trained; - is standard input
    #[arg(value_name = "STATE", default_value = "-")]
    input: PathBuf,

    /// Links that are kept and learnt from, while the rest of each pair is filled in
    #[arg(long, value_name = "FILE")]
    fixed_links: Option<PathBuf>,

    #[command(flatten)]
    convention: ConventionOptions,

    /// The sum of all shards, if the state is one
    #[arg(long, value_name = "FILE")]
    counts: Option<PathBuf>,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    running: Running,
}

impl Filter for FitGold {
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
