//! Aligns new text with a saved model, answering each line as it arrives.

use std::{path::Path, sync::mpsc, thread};

use super::{decode::Printer, embed, train::Control};
use crate::{
    any_model::SavedModel,
    embedding::Embedder,
    error::{Context, Result, THREADS},
    progress::{Progress, Show},
    store::{
        container::Container, corpus::Corpus, corpus_builder::CorpusBuilder, mapped, output::Output,
    },
    text::{
        batch::Batch,
        input::display_name,
        pairs::{PairReader, Wait},
        tokens::Tokenising,
    },
};

/// How far the reader may run ahead, in batches.
const READ_AHEAD: usize = 32;
/// The most lines aligned together, which share the cost of looking their words up.
const GROUP_LINES: u64 = 1 << 19;

/// Opens a counts file for text whose `tokenising`, given the file's own, must agree with it.
pub fn open_model(
    path: &Path,
    tokenising: impl Fn(Tokenising) -> Tokenising,
) -> Result<SavedModel> {
    let model = SavedModel::open(Container::open(path)?)?;
    let summary = model.summary();
    summary.require_tokenising(&display_name(path), tokenising(summary.tokenising), "the text")?;
    Ok(model)
}

pub fn answer(
    model: &SavedModel,
    embedder: Option<&Embedder>,
    mut reader: PairReader,
    tokenising: Tokenising,
    printer: &mut dyn Printer,
    output: &mut Output,
    show: Show,
) -> Result<()> {
    let silent = Control::new("decode");
    let decoder = |corpus: &Corpus| embed::decoder(model, embedder, corpus, &silent);
    // Whatever the model cannot do is said before any input is awaited.
    let nothing = CorpusBuilder::new(tokenising).finish()?;
    printer.print(&nothing, &*decoder(&nothing)?, output, Show::Nothing)?;
    let mut problems = reader.problems();
    let (sender, batches) = mpsc::sync_channel(READ_AHEAD);
    // The reader is not joined: after an error here it may be blocked on input for ever.
    let read = move || {
        loop {
            let mut batch = Batch::default();
            let outcome = reader.read(&mut batch, Wait::ForOneLine);
            let ended = batch.is_empty();
            if !ended && sender.send(Ok(batch)).is_err() {
                return;
            }
            if ended || outcome.is_err() {
                return outcome.unwrap_or_else(|error| _ = sender.send(Err(error)));
            }
        }
    };
    thread::Builder::new().spawn(read).context(|| THREADS)?;

    let progress =
        Progress::open_ended(if output.is_terminal() { Show::Nothing } else { show }, "aligning");
    let mut lines_answered = 0;
    while let Ok(first) = batches.recv() {
        mapped::check_watched()?;
        let mut builder = CorpusBuilder::new(tokenising);
        let mut lines = 0;
        let mut outcome = Ok(());
        for batch in [first].into_iter().chain(batches.try_iter()) {
            match batch {
                Ok(batch) => {
                    printer.keep(&batch)?;
                    builder.add(&batch, &mut problems)?;
                    lines += batch.len() as u64;
                }
                Err(error) => outcome = Err(error),
            }
            // An encoder takes seconds over one batch, whose answers should wait for no other.
            if lines >= GROUP_LINES || embedder.is_some() {
                break;
            }
        }
        let corpus = builder.finish()?;
        printer.print(&corpus, &*decoder(&corpus)?, output, Show::Nothing)?;
        output.flush()?;
        outcome?;

        lines_answered += lines;
        progress.report(|| format!("{lines_answered} lines"));
    }
    problems.finish(lines_answered)
}
