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

/// Score links against gold links: alignment error rate, precision, recall and F1
///
/// Gold links are i-j when sure, and i?j or ipj when only possible. NAACL 2003 files and XL-WA's
/// tab-separated files are recognised. Rates are in percent, and the counts behind them follow.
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
    /// The right links
    #[arg(value_name = "GOLD")]
    gold: PathBuf,

    /// The links to score, one line for each pair; - is standard input
    #[arg(value_name = "LINKS", default_value = "-")]
    links: PathBuf,

    /// The gold covers only the first lines of the links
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

    /// The gold has the target position first
    #[arg(long, requires = "gold")]
    swap: bool,
}

impl GoldOptions {
    pub fn convention(&self) -> Convention {
        Convention { one_based: self.one_based, swap: self.swap }
    }
}

impl Filter for ScoreAer {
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
