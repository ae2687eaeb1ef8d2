use clap::Parser;

use super::{
    aligning::Aligning,
    corpus_options::{CorpusOptions, LINK_FILES},
    declared::GivenLinkFlags,
    decode::LayoutOptions,
    filter::Filter,
    options::OutputOption,
};
use crate::{error::Result, options::list::Options, run::decode::LinkPrinter, sides::Direction};

/// Find which words of each sentence translate which words of its partner
///
/// Reads parallel text, tokenised or with --raw as it is, learns from it alone, and prints one
/// line of links for each input line: `source-target`, counted from 0. It prints the same bytes as
/// `tokid | sample | decode --joint`, in one process.
#[derive(Parser, Debug)]
#[command(
    group = clap::ArgGroup::new(LINK_FILES).args(["links", "gold", "fixed_links"]).multiple(true),
    name = "bayalign",
    version,
    after_help = "\
Examples:
  bayalign corpus.txt > corpus.links
  bayalign --raw --scores --format jsonl memory.tmx > memory.jsonl
  bayalign -s train.en -t train.fr -o train.links --save-counts model.counts
  echo 'the red car ||| el coche rojo' | bayalign --counts model.counts"
)]
pub struct Bayalign {
    #[command(flatten)]
    corpus: CorpusOptions,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    layout: LayoutOptions,

    #[command(flatten)]
    given_links: GivenLinkFlags,

    #[command(flatten)]
    aligning: Aligning,
}

impl Filter for Bayalign {
    fn run(self) -> Result<()> {
        let show = self.aligning.running.start()?;
        let layout = self.layout.layout(true).fit(&Direction::BOTH)?;
        let options =
            Options { convention: self.corpus.convention(), ..self.given_links.options() };
        self.aligning.run(options, &self.corpus, &mut LinkPrinter::new(layout), &self.output, show)
    }
}
