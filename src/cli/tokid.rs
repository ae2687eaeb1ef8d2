use clap::Parser;

use super::{
    Filter,
    corpus_options::CorpusOptions,
    options::{OutputOption, Running},
};
use crate::{error::Result, store::output::Output, text::tokens::Tokenising};

/// Turn parallel text into a state, which the other filters read
///
/// Words are compared after NFC and case folding. Compression, UTF-16, a byte-order mark and any
/// line ending are recognised by content. A bad line is skipped with a warning, and later gets
/// an empty output line.
#[derive(Parser, Debug)]
#[command(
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

    #[command(flatten)]
    running: Running,
}

impl Filter for Tokid {
    fn run(self) -> Result<()> {
        let show = self.running.start()?;
        Output::check_binary(self.output.path())?;
        self.corpus.read(Tokenising::default(), show)?.write(self.output.path())
    }
}
