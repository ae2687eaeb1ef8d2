//! The options of commands that read a corpus and its links side by side.

use std::path::{Path, PathBuf};

use clap::Args;

use super::corpus_options::LayoutOptions;
use crate::{
    error::Result,
    links::{gold::Convention, linked_text::LinkedText, reader::LinkReader},
    text::{
        input,
        pairs::{CorpusText, PairReader},
    },
};

/// For every command whose operands are a corpus and then files about it.
#[derive(Args, Debug)]
pub struct LinkedTextOptions {
    /// Source sentences, one per line. Use it with -t, in place of CORPUS
    #[arg(short, long, value_name = "FILE", requires = "target", help_heading = "Reading text")]
    #[arg(conflicts_with = "csv")]
    source: Option<PathBuf>,

    /// Their translations, one per line
    #[arg(short, long, value_name = "FILE", requires = "source", help_heading = "Reading text")]
    target: Option<PathBuf>,

    #[command(flatten)]
    pub layout: LayoutOptions,
}

impl LinkedTextOptions {
    /// The corpus or its source side, and the files after it, as far as they are `given`.
    pub fn given_operands<const N: usize>(
        &self,
        given: [&Option<PathBuf>; N],
    ) -> std::vec::IntoIter<PathBuf> {
        Vec::from_iter(self.source.iter().chain(given.into_iter().flatten()).cloned()).into_iter()
    }

    /// The same, with standard input for one that is left out.
    pub fn operands<const N: usize>(&self, given: [&Option<PathBuf>; N]) -> Result<[PathBuf; N]> {
        let mut paths = self.given_operands(given);
        let paths = std::array::from_fn(|_| paths.next().unwrap_or("-".into()));
        input::refuse_shared_stdin(paths.iter().chain(&self.target).map(Some))?;
        Ok(paths)
    }

    /// The corpus of which `path` is the first operand.
    pub fn locate(&self, path: PathBuf) -> CorpusText {
        self.layout.text(path, self.target.clone())
    }

    /// Opens the first two of [`Self::operands`].
    pub fn open(&self, corpus: PathBuf, links: &Path) -> Result<LinkedText> {
        input::refuse_terminal(links)?;
        let corpus = PairReader::open(&self.locate(corpus))?;
        Ok(LinkedText::new(corpus, self.layout.tokenising(), LinkReader::open(links)?))
    }
}

/// How a command's files of links are written.
#[derive(Args, Debug)]
pub struct ConventionOptions {
    /// The links count positions from 1
    #[arg(long)]
    one_based: bool,

    /// The links give the target position first
    #[arg(long)]
    swap: bool,
}

impl ConventionOptions {
    pub fn convention(&self) -> Convention {
        Convention { one_based: self.one_based, swap: self.swap }
    }
}
