//! Prints a corpus's links.

use crate::{
    error::Result,
    model::decoding::{Decoder, Decoding},
    progress::{Progress, Show},
    report::render::{Layout, Renderer},
    store::{corpus::Corpus, output::Output},
};

/// Decodes `corpus`, whose first line has the number `first_line`, to `output`.
pub fn write_decoded(
    corpus: &Corpus,
    first_line: u64,
    decoder: &dyn Decoder,
    layout: Layout,
    output: &mut Output,
    show: Show,
) -> Result<()> {
    let layout = layout.fit(&decoder.directions())?;
    let progress = Progress::new(show, "decoding");
    Decoding { corpus, decoder, wanted: layout.wanted(), first_line, progress }.each_line(
        || Renderer::new(corpus, layout),
        |renderer, line, pair, text: &mut Vec<u8>| match pair {
            Some((pair, decoded)) => renderer.pair(pair, line, decoded, text),
            None => renderer.skipped_line(line, text),
        },
        |text| output.write(&text),
    )
}
