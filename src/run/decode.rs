//! Prints what a decoder makes of a corpus.

use crate::{
    error::Result,
    model::decoding::{Decoder, Decoding, Wanted, drift::DriftDetector},
    progress::{Progress, Show},
    report::render::{Layout, Renderer},
    store::{corpus::Corpus, output::Output},
    text::batch::Batch,
};

/// Prints a line for each line of one text, which may come in several parts.
pub trait Printer {
    fn wanted(&self) -> Wanted;

    /// It is shown the lines of each part as they are read.
    fn keep(&mut self, _: &Batch) -> Result<()> {
        Ok(())
    }

    /// Decodes and prints the next part.
    fn print(
        &mut self,
        corpus: &Corpus,
        decoder: &dyn Decoder,
        output: &mut Output,
        show: Show,
    ) -> Result<()>;

    /// Says what rests on the whole text.
    fn finish(&self) -> Result<()> {
        Ok(())
    }
}

pub struct LinkPrinter {
    layout: Layout,
    lines_printed: u64,
    drift: DriftDetector,
}

impl LinkPrinter {
    pub fn new(layout: Layout) -> Self {
        Self { layout, lines_printed: 0, drift: DriftDetector::default() }
    }
}

impl Printer for LinkPrinter {
    fn wanted(&self) -> Wanted {
        self.layout.wanted()
    }

    fn print(
        &mut self,
        corpus: &Corpus,
        decoder: &dyn Decoder,
        output: &mut Output,
        show: Show,
    ) -> Result<()> {
        let layout = self.layout.fit(&decoder.directions())?;
        let progress = Progress::new(show, "decoding");
        let first_line = self.lines_printed + 1;
        self.lines_printed += corpus.lines() as u64;
        Decoding { corpus, decoder, wanted: layout.wanted(), first_line, progress }.each_line(
            &mut self.drift,
            || Renderer::new(corpus, layout),
            |renderer, line, pair, text: &mut Vec<u8>| match pair {
                Some((pair, decoded)) => renderer.pair(pair, line, decoded, text),
                None => renderer.skipped_line(line, text),
            },
            |text| output.write(&text),
        )
    }
}
