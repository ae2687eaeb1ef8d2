//! The decoding loop: one output line for each input line, in order, from all cores.

use std::ops::Range;

use super::progress::{Progress, Show};
use crate::{
    error::Result,
    model::decoding::{Decoded, Decoder},
    parallel::Workers,
    report::render::{Layout, Renderer},
    store::{corpus::Corpus, output::Output},
};

const TASK_TOKENS: u64 = 2048;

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
    // The skipped lines that follow the last pair go with an empty run of their own.
    let last = corpus.len()..corpus.len();
    Workers::new().for_each_in_order(
        corpus.chunks(0, TASK_TOKENS).chain([last]),
        || (decoder.worker(layout.wanted()), Decoded::default(), Renderer::new(corpus, layout)),
        |(decode, decoded, renderer), pairs: &Range<usize>| {
            let mut text = Vec::with_capacity(8 * TASK_TOKENS as usize);
            let mut skipped =
                pairs.start.checked_sub(1).map_or(0, |pair| corpus.skipped_before(pair));
            for pair in pairs.start..pairs.end.max(pairs.start + 1) {
                while corpus.skipped.get(skipped) == Some(&(pair as u64)) {
                    renderer.skipped_line(first_line + (pair + skipped) as u64, &mut text);
                    skipped += 1;
                }
                if pair < pairs.end {
                    decode(pair, decoded);
                    renderer.pair(pair, first_line + (pair + skipped) as u64, decoded, &mut text);
                }
            }
            text
        },
        |pairs, text| {
            progress.set_share(pairs.end as f64 / corpus.len().max(1) as f64);
            output.write(&text)
        },
    )?;
    progress.report(|| format!("{} lines", corpus.lines()));
    Ok(())
}
