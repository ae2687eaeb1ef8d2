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

/// Find which words of a sentence translate which words of its translation
///
/// It trains a model on the parallel text, and prints one line of links for each input line. The
/// link `1-2` joins source token 1 to target token 2, counting from 0. The text must be tokenised,
/// unless you pass --raw. The output is the same as that of `tokid | sample | decode --joint`.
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
    const COMMON_OPTIONS: &[&str] = &[
        "raw",
        "columns",
        "output",
        "scores",
        "format",
        "thorough",
        "pretrained",
        "save_counts",
        "counts",
    ];

    fn run(self) -> Result<()> {
        let show = self.aligning.running.start()?;
        let layout = self.layout.layout(true).fit(&Direction::BOTH)?;
        let options =
            Options { convention: self.corpus.convention(), ..self.given_links.options() };
        self.aligning.run(options, &self.corpus, &mut LinkPrinter::new(layout), &self.output, show)
    }
}
