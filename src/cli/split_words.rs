use clap::Parser;

use super::{
    corpus_options::TextOptions,
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    error::Result,
    report::words::write_words,
    text::{pairs::PairReader, tokens::Tokenising},
};

/// Split raw parallel text into words, and print it as `source ||| target`
///
/// These are the tokens that the links of `bayalign --raw` count, in any script. A space inside
/// a tag is printed as ␣, and a line that is no pair as an empty line. With --split or --pieces
/// and no --raw, it only changes the layout and joins the pieces.
#[derive(Parser, Debug)]
#[command(
    name = "split-words",
    version,
    after_help = "\
Examples:
  split-words news.txt > news.tokens
  split-words --columns en,ja memory.tmx | bayalign"
)]
pub struct SplitWords {
    #[command(flatten)]
    text: TextOptions,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    running: Running,
}

impl Filter for SplitWords {
    fn run(self) -> Result<()> {
        self.running.start()?;
        let stated = self.text.layout.tokenising();
        let raw = stated.raw
            || stated.pieces.is_none() && self.text.layout.tokens.options().given.split.is_none();
        let mut output = self.output.create()?;
        let corpus = PairReader::open(&self.text.locate())?;
        write_words(corpus, Tokenising { raw, ..stated }, &mut output)?;
        output.finish()
    }
}
