use std::path::{Path, PathBuf};

use clap::{Parser, value_parser};

use super::{
    corpus_options::{CorpusOptions, CorpusSource, LINK_FILES},
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    error::Result,
    import::shards::{count_lines, read_shards},
    progress::{Progress, Show},
    store::{output::Output, state::State},
    text::tokens::Tokenising,
};

/// Turn parallel text into a state, which the training commands read
///
/// A state is a binary file that holds a corpus and whatever has been learnt from it. Words are
/// compared after Unicode normalisation (NFC) and case folding. Compression, UTF-16 and line
/// endings are detected. A bad line is skipped with a warning, and later gets an empty output line.
#[derive(Parser, Debug)]
#[command(
    group = clap::ArgGroup::new(LINK_FILES).arg("links"),
    name = "tokid",
    version,
    after_help = "\
Examples:
  tokid corpus.txt -o corpus.state
  tokid -s train.en -t train.fr | sample | decode --joint
  tokid --columns english,french export.csv -o export.state
  tokid --links fast_align.links corpus.txt | sample --model py-markov | decode"
)]
pub struct Tokid {
    #[command(flatten)]
    corpus: CorpusOptions,

    #[command(flatten)]
    output: OutputOption,

    /// Split the corpus into N states of consecutive lines
    #[arg(long, value_name = "N", requires = "into", conflicts_with_all = ["output", "links"])]
    #[arg(value_parser = value_parser!(u32).range(1..=1_000_000))]
    shards: Option<u32>,

    /// Write those states as FOLDER/1.state, FOLDER/2.state and so on
    #[arg(long, value_name = "FOLDER", requires = "shards")]
    into: Option<PathBuf>,

    #[command(flatten)]
    running: Running,
}

impl Tokid {
    fn write_shards(&self, shards: u32, folder: &Path, show: Show) -> Result<()> {
        let path = |shard: u32| folder.join(format!("{shard}.state"));
        (1..=shards).try_for_each(|shard| Output::check_binary(Some(&path(shard))))?;
        let text = self.corpus.text()?;
        let progress = Progress::new(show, "reading");
        // The second reading gives the same warnings.
        let level = log::max_level();
        log::set_max_level(log::LevelFilter::Off);
        let lines = count_lines(&text);
        log::set_max_level(level);
        let tokenising = self.corpus.tokenising(Tokenising::default());
        let mut lines_before = 0;
        read_shards(&text, tokenising, lines?, shards, |shard, corpus| {
            progress.set_share(f64::from(shard) / f64::from(shards));
            progress.report(|| format!("{shard}/{shards} shards"));
            let state = State::new(corpus).with_first_line(lines_before + 1);
            lines_before += state.corpus.lines() as u64;
            state.write(Some(&path(shard)))
        })
    }
}

impl Filter for Tokid {
    const COMMON_OPTIONS: &[&str] = &["raw", "columns", "pieces", "links", "output"];

    fn run(self) -> Result<()> {
        let show = self.running.start()?;
        if let (Some(shards), Some(folder)) = (self.shards, &self.into) {
            return self.write_shards(shards, folder, show);
        }
        Output::check_binary(self.output.path())?;
        let tokenising = self.corpus.tokenising(Tokenising::default());
        self.corpus.read(tokenising, show, &mut |_| Ok(()))?.write(self.output.path())
    }
}
