//! Aligning a corpus in one process, for every command that does so.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{
    corpus_options::{CorpusSource, OnBatch},
    declared::{CheckpointFlags, EncoderFlags, ModelFlags},
    options::{OutputOption, Running},
};
use crate::{
    any_model::{SavedModel, counts_of, decoder},
    embedding::Embedder,
    error::Result,
    model::decoding::{Decoder, Wanted},
    options::list::Options,
    progress::Show,
    run::{
        answer::{answer, open_model},
        decode::Printer,
        embed,
        train::Control,
    },
    store::{corpus::Corpus, output::Output, state::State},
};

#[derive(Args, Debug)]
pub struct Aligning {
    /// Save the trained model to FILE. It can then be used with --counts, --prior and `lexicon`
    #[arg(long, value_name = "FILE", help_heading = "Saved models")]
    save_counts: Option<PathBuf>,

    /// Align with a saved model, and do not train. Each line's result is printed as soon as the
    /// line has been read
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
    pub running: Running,
}

impl Aligning {
    /// The first flag that was given and that says how to align.
    pub fn first_given(&self) -> Option<String> {
        let files = [("--counts", &self.counts), ("--save-counts", &self.save_counts)];
        let file = files.iter().find_map(|(flag, path)| path.as_ref().map(|_| flag.to_string()));
        file.or(self.model.first_given())
            .or(self.encoder.first_given())
            .or(self.checkpoints.first_given())
    }

    /// Aligns `corpus`, with a saved model or one that it trains, and hands it to `printer`.
    /// `options` are any for training that only this command has.
    pub fn run(
        &self,
        options: Options,
        corpus: &dyn CorpusSource,
        printer: &mut dyn Printer,
        output: &OutputOption,
        show: Show,
    ) -> Result<()> {
        let output = match &self.counts {
            Some(counts) => {
                let (model, embedder) = self.open(counts, corpus, show)?;
                let reader = corpus.open()?;
                let tokenising = corpus.tokenising(model.summary().tokenising);
                let mut output = output.create()?;
                answer(&model, embedder.as_ref(), reader, tokenising, printer, &mut output, show)?;
                output
            }
            None => {
                let state = self.train(options, corpus, show, &mut |batch| printer.keep(batch))?;
                let decoder = decoder(&state, printer.wanted())?;
                let mut output = output.create()?;
                printer.print(&state.corpus, &*decoder, &mut output, show)?;
                output
            }
        };
        printer.finish()?;
        output.finish()
    }

    /// As [`Self::run`], for `work` that needs the whole corpus at once.
    pub fn with_decoder<T>(
        &self,
        corpus: &dyn CorpusSource,
        wanted: Wanted,
        show: Show,
        on_batch: OnBatch,
        work: impl FnOnce(&Corpus, &dyn Decoder) -> Result<T>,
    ) -> Result<T> {
        let Some(counts) = &self.counts else {
            let state = self.train(Options::new(), corpus, show, on_batch)?;
            return work(&state.corpus, &*decoder(&state, wanted)?);
        };
        let (model, embedder) = self.open(counts, corpus, show)?;
        let text =
            corpus.read(corpus.tokenising(model.summary().tokenising), show, on_batch)?.corpus;
        let control = Control { show, ..Control::new("decode") };
        work(&text, &*embed::decoder(&model, embedder.as_ref(), &text, &control)?)
    }

    fn train(
        &self,
        mut options: Options,
        corpus: &dyn CorpusSource,
        show: Show,
        on_batch: OnBatch,
    ) -> Result<State> {
        if let Some(path) = &self.save_counts {
            Output::check_binary(Some(path))?;
        }
        options = self.running.over(options);
        options = self.model.over(options);
        options = self.encoder.over(options);
        options = self.checkpoints.over(options);
        let state = options.train_on(
            show,
            |inherited| corpus.tokenising(inherited),
            |tokenising| {
                let state = corpus.read(tokenising, show, on_batch)?;
                state.corpus.require_pairs(&corpus.name()).map(|()| state)
            },
        )?;
        // The model comes first, so that `| head` cannot cost it.
        if let Some(path) = &self.save_counts {
            counts_of(&state)?.write(Some(path))?;
        }
        Ok(state)
    }

    /// A saved model, and the encoder that it needs.
    fn open(
        &self,
        counts: &Path,
        corpus: &dyn CorpusSource,
        show: Show,
    ) -> Result<(SavedModel, Option<Embedder>)> {
        let model = open_model(counts, |own| corpus.tokenising(own))?;
        let control = Control { show, ..Control::new("decode") };
        let choice = self.encoder.options().encoder_choice();
        let embedder = embed::encoder_for(&model, choice.as_ref(), &control)?;
        Ok((model, embedder))
    }
}
