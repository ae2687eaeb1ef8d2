//! Projects spans or tags with a decoder's own probabilities, which hold weak links too.

use super::decode::Printer;
use crate::{
    annotate::{
        job::{JobRun, Written},
        projector::{Linking, ProbableLink},
    },
    error::Result,
    model::decoding::{Decoded, Decoder, Decoding, Wanted, drift::DriftDetector},
    progress::{Progress, Show},
    report::render::{Format, Layout, Selection},
    sides::BySide,
    store::{corpus::Corpus, originals::OriginalsBuilder, output::Output},
    text::{batch::Batch, tokens::locate},
};

pub struct ProjectionPrinter<'a> {
    run: JobRun<'a>,
    /// The lines that have been read and not yet printed.
    waiting: OriginalsBuilder,
    lines_printed: u64,
    drift: DriftDetector,
}

impl<'a> ProjectionPrinter<'a> {
    pub fn new(run: JobRun<'a>) -> Self {
        Self { run, waiting: Default::default(), lines_printed: 0, drift: Default::default() }
    }
}

impl Printer for ProjectionPrinter<'_> {
    fn wanted(&self) -> Wanted {
        ProbableLink::want(Wanted::default())
    }

    fn keep(&mut self, batch: &Batch) -> Result<()> {
        for line in (0..batch.len()).map(|index| batch.original(index)) {
            self.run.check(line)?;
            self.waiting.push(line)?;
        }
        Ok(())
    }

    fn print(
        &mut self,
        corpus: &Corpus,
        decoder: &dyn Decoder,
        output: &mut Output,
        show: Show,
    ) -> Result<()> {
        let joint = Layout {
            selection: Selection::Joint { threshold: None },
            format: Format::Pharaoh,
            scores: false,
        };
        joint.fit(&decoder.directions())?;
        let originals = std::mem::take(&mut self.waiting).finish()?;
        let first_line = self.lines_printed + 1;
        self.lines_printed += corpus.lines() as u64;
        let job = self.run.job;
        let progress = Progress::new(show, "projecting");
        Decoding { corpus, decoder, wanted: self.wanted(), first_line, progress }.each_line(
            &mut self.drift,
            || (),
            |(), line, mut pair, written: &mut Written| {
                let mut linking = |texts: BySide<&[u8]>| match &mut pair {
                    Some((pair, decoded)) => linking(corpus, *pair, decoded, texts),
                    None => Linking::default(),
                };
                job.write(originals.get((line - first_line) as usize), &mut linking, written);
                written.text.push(b'\n');
            },
            |written| output.write(&self.run.take(written)?),
        )
    }

    fn finish(&self) -> Result<()> {
        self.run.finish()
    }
}

/// `texts` are the sentences of the pair.
fn linking(corpus: &Corpus, pair: usize, decoded: &mut Decoded, texts: BySide<&[u8]>) -> Linking {
    let tokenising = corpus.tokenising;
    if tokenising.pieces.is_none() {
        let tokens = BySide::from_fn(|side| {
            locate(corpus.sides[side].spelt(pair), texts[side], tokenising.raw)
        });
        return Linking { tokens, links: ProbableLink::all_of(decoded) };
    }
    // The text holds pieces and not words, so the links between pieces are taken.
    let mut links = Vec::new();
    decoded.joint_links(corpus.lengths(pair), None, &mut links);
    let links = links.iter().map(|&link| (link, decoded.probability(link, None).min(1.0)));
    let (links, probabilities): (Vec<_>, Vec<_>) =
        corpus.tokens(pair).links(links).into_iter().unzip();
    Linking {
        tokens: texts.map(|text| tokenising.places(text)),
        links: ProbableLink::from_plain(&links, &probabilities),
    }
}
