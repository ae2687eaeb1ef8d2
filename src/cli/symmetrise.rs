use std::path::PathBuf;

use clap::Parser;

use super::{
    choices::value_enum,
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    error::Result,
    import::link_files,
    links::{
        reader::LinkReader,
        symmetrise::{Like, Method},
    },
};

value_enum!(Method, Like);

/// Merge forward and reverse links into one set for each sentence pair
///
/// The input is `forward<TAB>reverse`, as `decode` prints it, or two files. In both directions a
/// link is source-target, counted from 0, as fast_align and eflomal write it. GIZA++'s A3 files are
/// also read, and scores are ignored. Each result is printed as soon as its line has been read.
#[derive(Parser, Debug)]
#[command(
    name = "symmetrise",
    version,
    after_help = "\
Examples:
  decode corpus.state | symmetrise > corpus.links
  symmetrise --method intersect forward.links reverse.links
  symmetrise --like symal en-fr.A3.final.gz fr-en.A3.final.gz"
)]
pub struct Symmetrise {
    /// Both directions, or the forward links. Pass - for standard input
    #[arg(value_name = "LINKS", default_value = "-")]
    links: PathBuf,

    /// The reverse links, if they are in a separate file
    #[arg(value_name = "REVERSE")]
    reverse: Option<PathBuf>,

    /// The heuristic. A token is free if no link that is kept so far touches it
    #[arg(short, long, value_enum, default_value_t)]
    method: Method,

    /// The tool to match exactly. The two tools try links in different orders
    #[arg(long, value_enum, value_name = "TOOL", default_value_t)]
    like: Like,

    /// The reverse links give the target position first
    #[arg(long)]
    swap: bool,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    running: Running,
}

impl Filter for Symmetrise {
    const COMMON_OPTIONS: &[&str] = &["method", "like", "swap", "output"];

    fn run(self) -> Result<()> {
        self.running.start()?;
        let mut output = self.output.create()?;
        let first = LinkReader::open(&self.links)?;
        let second = self.reverse.as_deref().map(LinkReader::open).transpose()?;
        link_files::symmetrise(first, second, (self.method, self.like), self.swap, &mut output)?;
        output.finish()
    }
}
