//! Prints a corpus's links.

use crate::{
    error::Result,
    model::decoding::{Decoder, Decoding, drift::DriftDetector},
    progress::{Progress, Show},
    report::render::{Layout, Renderer},
    store::{corpus::Corpus, output::Output},
};

/// Prints the links of one text, which may come in several parts.
pub struct Printer<'a> {
    layout: Layout,
    output: &'a mut Output,
    /// The lines of the parts so far.
    pub lines: u64,
    drift: DriftDetector,
}

impl<'a> Printer<'a> {
    pub fn new(layout: Layout, output: &'a mut Output) -> Self {
        Self { layout, output, lines: 0, drift: DriftDetector::default() }
    }

    /// Decodes and prints the next part.
    pub fn print(&mut self, corpus: &Corpus, decoder: &dyn Decoder, show: Show) -> Result<()> {
        let layout = self.layout.fit(&decoder.directions())?;
        let progress = Progress::new(show, "decoding");
        let first_line = self.lines + 1;
        self.lines += corpus.lines() as u64;
        Decoding { corpus, decoder, wanted: layout.wanted(), first_line, progress }.each_line(
            &mut self.drift,
            || Renderer::new(corpus, layout),
            |renderer, line, pair, text: &mut Vec<u8>| match pair {
                Some((pair, decoded)) => renderer.pair(pair, line, decoded, text),
                None => renderer.skipped_line(line, text),
            },
            |text| self.output.write(&text),
        )
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.flush()
    }
}
