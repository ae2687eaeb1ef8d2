use std::path::PathBuf;

use clap::{Args, Parser};

use super::{
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    error::Result,
    import::link_files,
    links::{gold::Convention, reader::LinkReader},
    text::input,
};

/// Compare links with gold links, and print AER, precision, recall and F1
///
/// AER is the alignment error rate. In the gold file, `1-2` is a sure link, and `1?2` or `1p2` is a
/// possible one. NAACL 2003 files and XL-WA's tab-separated files are also read. Rates are in
/// percent, and are followed by the counts behind them.
#[derive(Parser, Debug)]
#[command(
    name = "score-aer",
    version,
    after_help = "\
Examples:
  bayalign corpus.txt | score-aer --head corpus.gold
  score-aer --one-based --json test.gold test.links"
)]
pub struct ScoreAer {
    /// The correct links
    #[arg(value_name = "GOLD")]
    gold: PathBuf,

    /// The links to score, or - for standard input
    #[arg(value_name = "LINKS", default_value = "-")]
    links: PathBuf,

    /// The gold covers only the first lines
    #[arg(long)]
    head: bool,

    #[command(flatten)]
    convention: GoldOptions,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    running: Running,
}

/// For every command that has a `gold` argument.
#[derive(Args, Debug)]
pub struct GoldOptions {
    /// The gold counts positions from 1
    #[arg(long, requires = "gold")]
    one_based: bool,

    /// The gold gives the target position first
    #[arg(long, requires = "gold")]
    swap: bool,
}

impl GoldOptions {
    pub fn convention(&self) -> Convention {
        Convention { one_based: self.one_based, swap: self.swap }
    }
}

impl Filter for ScoreAer {
    const COMMON_OPTIONS: &[&str] = &["head", "one_based", "swap", "json", "output"];

    fn run(self) -> Result<()> {
        self.running.start()?;
        input::refuse_terminal(&self.links)?;
        let mut output = self.output.create()?;
        let gold = LinkReader::open(&self.gold)?;
        let links = LinkReader::open(&self.links)?;
        let score = link_files::score(gold, links, self.convention.convention(), self.head)?;
        let report = if self.json { format!("{}\n", score.to_json()) } else { score.to_string() };
        output.write(report.as_bytes())?;
        output.finish()
    }
}
