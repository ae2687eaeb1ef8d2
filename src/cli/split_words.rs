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

/// Tokenise raw parallel text, and print it as `source ||| target`
///
/// These are the tokens that the links of `bayalign --raw` count. A space inside a token, such as a
/// tag, is printed as ␣. A bad line is printed as an empty line. With --split or --pieces and no
/// --raw, it does not tokenise, and only converts the format and joins subword pieces.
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
    const COMMON_OPTIONS: &[&str] = &["columns", "whole_words", "markup", "output"];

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
