//! The decoding loop: every line of a corpus, on all cores, with results in the order of the lines.

use std::ops::Range;

use super::{
    decoded::{Decoded, Wanted},
    decoder::Decoder,
    drift::{DriftDetector, Part},
};
use crate::{
    error::Result,
    parallel::Workers,
    progress::{Progress, Show},
    store::corpus::Corpus,
};

const TASK_TOKENS: u64 = 2048;

/// One pass of a decoder over a corpus.
pub struct Decoding<'a> {
    pub corpus: &'a Corpus,
    pub decoder: &'a dyn Decoder,
    pub wanted: Wanted,
    /// The number of the corpus's first line in the user's input.
    pub first_line: u64,
    pub progress: Progress,
}

impl<'a> Decoding<'a> {
    /// From line 1, in silence.
    pub fn new(corpus: &'a Corpus, decoder: &'a dyn Decoder, wanted: Wanted) -> Self {
        Self { corpus, decoder, wanted, first_line: 1, progress: Progress::new(Show::Nothing, "") }
    }

    /// On all cores, `visit` adds each pair, given by its index, to the result `R` of a run of
    /// pairs; `S` is a thread's scratch. `consume` gets those results in order.
    pub fn each_pair<S: Send, R: Default + Send>(
        &self,
        new_scratch: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, usize, &mut Decoded, &mut R) + Sync,
        consume: impl FnMut(R) -> Result<()> + Send,
    ) -> Result<()> {
        let visit_line = |scratch: &mut S, _, pair: Option<(usize, &mut Decoded)>, run: &mut R| {
            if let Some((pair, decoded)) = pair {
                visit(scratch, pair, decoded, run);
            }
        };
        self.each_line(&mut DriftDetector::default(), new_scratch, visit_line, consume)
    }

    /// As [`Self::each_pair`], but `visit` gets each line's number, and its pair unless the line
    /// was skipped. `drift` has seen the earlier lines of the same text.
    pub fn each_line<S: Send, R: Default + Send>(
        &self,
        drift: &mut DriftDetector,
        new_scratch: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, u64, Option<(usize, &mut Decoded)>, &mut R) + Sync,
        mut consume: impl FnMut(R) -> Result<()> + Send,
    ) -> Result<()> {
        let &Self { corpus, decoder, wanted, first_line, ref progress } = self;
        // Skipped lines go with the pair that follows them, and the last with an empty run.
        let ends_skipped = corpus.skipped.last() == Some(&(corpus.len() as u64));
        let last = ends_skipped.then(|| corpus.len()..corpus.len());
        decoder.prepare(wanted)?;
        drift.is_explained = drift.is_explained || decoder.warn_of_text(wanted)?;
        let part = Part { corpus, first_line, lacks_translations: decoder.found_no_translations() };
        Workers::new().for_each_in_order(
            corpus.chunks(0, TASK_TOKENS).chain(last),
            || (decoder.worker(wanted), Decoded::default(), new_scratch()),
            |(decode, decoded, scratch), pairs: &Range<usize>| {
                let mut run = R::default();
                let mut judged = Vec::new();
                let mut skipped =
                    pairs.start.checked_sub(1).map_or(0, |pair| corpus.skipped_before(pair));
                for pair in pairs.start..pairs.end.max(pairs.start + 1) {
                    while corpus.skipped.get(skipped) == Some(&(pair as u64)) {
                        visit(scratch, first_line + (pair + skipped) as u64, None, &mut run);
                        skipped += 1;
                    }
                    if pair < pairs.end {
                        decode(pair, decoded);
                        let line = first_line + (pair + skipped) as u64;
                        judged.extend(decoded.is_related.map(|is_related| (line, is_related)));
                        visit(scratch, line, Some((pair, decoded)), &mut run);
                    }
                }
                (run, judged)
            },
            |pairs, (run, judged)| {
                for (line, is_related) in judged {
                    drift.observe(part, line, is_related);
                }
                progress.advance(pairs.end as f64 / corpus.len().max(1) as f64)?;
                consume(run)
            },
        )?;
        drift.finish(part);
        progress.report(|| format!("{} lines", corpus.lines()));
        Ok(())
    }
}
