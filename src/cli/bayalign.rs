use std::path::{Path, PathBuf};

use clap::Parser;

use super::{
    corpus_options::CorpusOptions,
    declared::{CheckpointFlags, EncoderFlags, ModelFlags},
    decode::LayoutOptions,
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    any_model::{counts_of, decoder},
    error::Result,
    progress::Show,
    report::render::Layout,
    run::{
        answer::{answer, open_model},
        decode::Printer,
        embed::encoder_for,
        train::Control,
    },
    sides::Direction,
    store::output::Output,
    text::pairs::PairReader,
};

/// Find which words of each sentence translate which words of its partner
///
/// Reads parallel text, tokenised or with --raw as it is, learns from it alone, and prints one
/// line of links for each input line: `source-target`, counted from 0. It prints the same bytes as
/// `tokid | sample | decode --joint`, in one process.
#[derive(Parser, Debug)]
#[command(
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

    /// Also write the trained model to FILE, for --counts, --prior and `lexicon`
    #[arg(long, value_name = "FILE", help_heading = "Saved models")]
    save_counts: Option<PathBuf>,

    /// Train nothing: align with a saved model, answering each line as it arrives
    #[arg(long, value_name = "FILE", help_heading = "Saved models")]
    #[arg(conflicts_with_all = ["save_counts", "checkpoint", "thorough"])]
    counts: Option<PathBuf>,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    encoder: EncoderFlags,

    #[command(flatten)]
    checkpoints: CheckpointFlags,

    #[command(flatten)]
    running: Running,
}

impl Filter for Bayalign {
    fn run(self) -> Result<()> {
        let show = self.running.start()?;
        let layout = self.layout.layout(true).fit(&Direction::BOTH)?;
        match &self.counts {
            Some(counts) => self.answer(counts, layout, show),
            None => self.train(layout, show),
        }
    }
}

impl Bayalign {
    fn train(&self, layout: Layout, show: Show) -> Result<()> {
        if let Some(path) = &self.save_counts {
            Output::check_binary(Some(path))?;
        }
        let mut options = self.running.options();
        options = self.model.over(options);
        options = self.encoder.over(options);
        options = self.checkpoints.over(options);
        let state = options.train_on(
            show,
            |inherited| self.corpus.tokenising(inherited),
            |tokenising| {
                let state = self.corpus.read(tokenising, show)?;
                state.corpus.require_pairs(&self.corpus.name()).map(|()| state)
            },
        )?;
        // The model comes first, so that `| head` cannot cost it.
        if let Some(path) = &self.save_counts {
            counts_of(&state)?.write(Some(path))?;
        }
        let decoder = decoder(&state, layout.wanted())?;
        let mut output = self.output.create()?;
        Printer::new(layout, &mut output).print(&state.corpus, &*decoder, show)?;
        output.finish()
    }

    fn answer(&self, counts: &Path, layout: Layout, show: Show) -> Result<()> {
        let model = open_model(counts, |own| self.corpus.tokenising(own))?;
        let control = Control { show, ..Control::new("decode") };
        let embedder =
            encoder_for(&model, self.encoder.options().encoder_choice().as_ref(), &control)?;
        let reader = PairReader::open(&self.corpus.text()?)?;
        let tokenising = self.corpus.tokenising(model.summary().tokenising);
        let mut output = self.output.create()?;
        answer(&model, embedder.as_ref(), reader, tokenising, layout, &mut output, show)?;
        output.finish()
    }
}
