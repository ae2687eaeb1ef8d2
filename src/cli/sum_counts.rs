use std::path::PathBuf;

use clap::Parser;

use super::{
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    any_model::CountsSum,
    error::Result,
    progress::Progress,
    store::{
        container::{Container, Kind},
        counts::Counts,
        output::Output,
        state::State,
    },
};

/// Add up states and counts files into one counts file
///
/// A counts file is a trained model without its corpus. Use it to align new text (`bayalign
/// --counts`), as a prior for more training (`--prior`), or to train one model over shards (`sample
/// --counts`). All inputs must have the same model and the same tokenising options.
#[derive(Parser, Debug)]
#[command(
    name = "sum-counts",
    version,
    after_help = "\
Examples:
  tokid corpus.txt | sample | sum-counts -o model.counts
  sum-counts news.counts law.counts -o both.counts"
)]
pub struct SumCounts {
    /// States or counts files, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    running: Running,
}

impl Filter for SumCounts {
    const COMMON_OPTIONS: &[&str] = &["output"];

    fn run(self) -> Result<()> {
        let progress = Progress::new(self.running.start()?, "summing");
        Output::check_binary(self.output.path())?;
        let mut sum = CountsSum::default();
        for (done, path) in (1..).zip(&self.inputs) {
            let file = Container::open(path)?;
            match file.kind {
                Kind::State => sum.add_state(&State::from_container(&file)?)?,
                Kind::Counts => sum.add_counts(&Counts::from_container(&file)?)?,
            }
            progress.set_share(f64::from(done) / self.inputs.len() as f64);
            progress.report(|| format!("{done}/{} files", self.inputs.len()));
        }
        sum.finish()?.write(self.output.path())
    }
}
