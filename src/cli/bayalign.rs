use clap::Parser;

use super::{
    Filter,
    corpus_options::CorpusOptions,
    decode::LayoutOptions,
    options::{Checkpointing, OutputOption, Running},
};
use crate::{
    error::Result,
    model::{decoding::decoder, joint::JointRecipe},
    run::{
        decode::write_decoded,
        train::{Control, train},
    },
    text::tokens::Tokenising,
};

/// Find which words of each sentence translate which words of its partner
///
/// Reads tokenised parallel text, learns from it alone, and prints one line of links for each
/// input line: `source-target`, counted from 0. It prints the same bytes as
/// `tokid | sample | decode --joint`, in one process.
#[derive(Parser, Debug)]
#[command(
    name = "bayalign",
    version,
    after_help = "\
Examples:
  bayalign corpus.txt > corpus.links
  bayalign -s train.en -t train.fr -o train.links"
)]
pub struct Bayalign {
    #[command(flatten)]
    corpus: CorpusOptions,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    layout: LayoutOptions,

    #[command(flatten)]
    checkpointing: Checkpointing,

    #[command(flatten)]
    running: Running,
}

impl Filter for Bayalign {
    fn run(self) -> Result<()> {
        let (show, layout) = (self.running.start()?, self.layout.layout(true));
        let state = self.corpus.read(Tokenising::default(), show)?;
        let checkpoint = self.checkpointing.settings();
        let control =
            Control { seed: self.running.seed, show, checkpoint, ..Control::new("sample") };
        let state = train(state, &JointRecipe::default(), &control)?;
        let decoder = decoder(&state, layout.wanted())?;
        let mut output = self.output.create()?;
        write_decoded(&state.corpus, 1, &*decoder, layout, &mut output, show)?;
        output.finish()
    }
}
