//! The options that say where a text corpus is and how to read it.

use std::path::PathBuf;

use clap::{Args, value_parser};
use encoding_rs::Encoding;

use crate::{
    error::{Result, bail_usage},
    run::progress::{Progress, Show},
    store::{corpus_builder::read_corpus, state::State},
    text::{
        input,
        pairs::{CorpusText, Files, PairReader},
        tokens::{MAX_SIDE_TOKENS, Split, Tokenising},
    },
};

#[derive(Args, Debug)]
pub struct CorpusOptions {
    /// One pair a line, as `source ||| target` or two tab-separated columns [default: standard input]
    #[arg(value_name = "CORPUS", conflicts_with = "source")]
    corpus: Option<PathBuf>,

    /// Source sentences, one a line, in place of CORPUS
    #[arg(short, long, value_name = "FILE", requires = "target", help_heading = "Reading text")]
    source: Option<PathBuf>,

    /// Their translations, line by line
    #[arg(short, long, value_name = "FILE", requires = "source", help_heading = "Reading text")]
    target: Option<PathBuf>,

    /// Tell words apart by case
    #[arg(long, help_heading = "Reading text")]
    keep_case: bool,

    /// What separates tokens [default: ascii]
    #[arg(long, value_enum, help_heading = "Reading text")]
    split: Option<Split>,

    /// The text's encoding, such as windows-1252, when it is not UTF-8 or UTF-16
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = "Reading text")]
    encoding: Option<&'static Encoding>,

    /// Skip pairs with more than N tokens on a side [default: 2000]
    #[arg(long, value_name = "N", help_heading = "Reading text")]
    #[arg(value_parser = value_parser!(u16).range(1..=MAX_SIDE_TOKENS as i64))]
    max_length: Option<u16>,

    /// Stop at a bad line, instead of warning and giving it an empty output line
    #[arg(long, help_heading = "Reading text")]
    strict: bool,
}

fn encoding(name: &str) -> std::result::Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("expected a name such as windows-1252, iso-8859-2, koi8-r, shift_jis or gbk")
}

impl CorpusOptions {
    pub fn text(&self) -> Result<CorpusText> {
        let files = match (self.source.clone(), self.target.clone()) {
            (Some(source), Some(target)) => {
                if input::is_stdin(&source) && input::is_stdin(&target) {
                    bail_usage!("-s and -t cannot both be standard input");
                }
                Files::Separate { source, target }
            }
            _ => Files::Joined(self.corpus.clone().unwrap_or("-".into())),
        };
        Ok(CorpusText { files, encoding: self.encoding, strict: self.strict })
    }

    /// The options given, over `defaults` for the rest.
    pub fn tokenising(&self, defaults: Tokenising) -> Tokenising {
        Tokenising {
            keep_case: self.keep_case || defaults.keep_case,
            split: self.split.unwrap_or(defaults.split),
            max_length: self.max_length.map_or(defaults.max_length, usize::from),
        }
    }

    /// Reads the whole corpus into a new state.
    pub fn read(&self, defaults: Tokenising, show: Show) -> Result<State> {
        let text = self.text()?;
        if let Files::Joined(path) = &text.files {
            input::refuse_terminal(path)?;
        }
        let progress = Progress::open_ended(show, "reading");
        let on_batch = |lines| progress.set_status(format!("{lines} lines"));
        let corpus = read_corpus(PairReader::open(&text)?, self.tokenising(defaults), on_batch)?;
        progress.report(|| format!("{} pairs on {} lines", corpus.len(), corpus.lines()));
        Ok(State::new(corpus))
    }
}
