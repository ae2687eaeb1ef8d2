//! What is found for one pair.

use serde::{Deserialize, Serialize};

use crate::{
    annotate::projector::ProbableLink,
    error::Result,
    links::Link,
    model::{
        decoding::{Decoder, Decoding, drift::DriftDetector},
        score::{Reason, ScoreParts},
    },
    options::list::Options,
    report::render::{Format, Layout, Renderer},
    store::corpus::Corpus,
};

/// One pair's links. A pair that was skipped has none, and a score of 0.
///
/// ```
/// # let text = std::fs::read_to_string("examples/corpus.txt")?;
/// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
/// let first = &bayalign::Options::new().scores(true).train(pairs)?.alignments()?[0];
/// for (link, probability) in first.links.iter().zip(&first.probabilities) {
///     println!("{link} {probability:.2}");
/// }
/// assert!(first.score.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alignment {
    /// Sorted.
    pub links: Vec<Link>,
    /// One for each link.
    pub probabilities: Vec<f32>,
    /// From 0 to 1, higher for a better translation, if [`Options::scores`] asked for it.
    pub score: Option<f32>,
    /// What the score is the product of. A skipped pair has none, nor has any under a model of
    /// format 1 or a published one.
    pub score_parts: Option<ScoreParts>,
    /// The likeliest reason for a score under 0.5.
    pub reason: Option<Reason>,
    /// All the links that [`Self::project`] goes by. Text in pieces has none, and goes by `links`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) weak_links: Vec<ProbableLink>,
}

/// What a decoder is asked for. Fails if an option is out of range.
pub(super) fn layout(options: &Options) -> Result<Layout> {
    options.check()?;
    // Symmetric links always come with their probabilities, and a direction's only in this format.
    let format = if options.one_direction().is_some() { Format::Jsonl } else { Format::Pharaoh };
    Ok(options.layout(format))
}

/// A way to keep the alignments of a run of lines.
pub(super) trait Alignments: Default + Send {
    fn add(&mut self, alignment: &Alignment);
}

impl Alignments for Vec<Alignment> {
    fn add(&mut self, alignment: &Alignment) {
        self.push(alignment.clone());
    }
}

/// An alignment for each line of `corpus`, of which the first has the number `first_line`.
pub(super) fn alignments(
    corpus: &Corpus,
    first_line: u64,
    drift: &mut DriftDetector,
    decoder: &dyn Decoder,
    options: &Options,
) -> Result<Vec<Alignment>> {
    let mut all = Vec::with_capacity(corpus.lines());
    align_runs(corpus, first_line, drift, decoder, options, |run: Vec<_>| all.extend(run))?;
    Ok(all)
}

/// As [`alignments`], but `keep` is given a run of lines at a time.
pub(super) fn align_runs<R: Alignments>(
    corpus: &Corpus,
    first_line: u64,
    drift: &mut DriftDetector,
    decoder: &dyn Decoder,
    options: &Options,
    mut keep: impl FnMut(R) + Send,
) -> Result<()> {
    let layout = layout(options)?.fit(&decoder.directions())?;
    let wanted = ProbableLink::want(layout.wanted());
    let progress = options.phase("decoding");
    let skipped = Alignment {
        score: layout.scores.then_some(0.0),
        reason: layout.scores.then_some(Reason::BadLine),
        ..Alignment::default()
    };
    Decoding { corpus, decoder, wanted, first_line, progress }.each_line(
        drift,
        || (Renderer::new(corpus, layout), Alignment::default()),
        |(renderer, found), _, pair, run: &mut R| {
            let Some((pair, decoded)) = pair else { return run.add(&skipped) };
            let links = renderer.links(pair, decoded);
            found.links.clear();
            found.links.extend(links.iter().map(|&(link, _)| link));
            found.probabilities.clear();
            found.probabilities.extend(links.iter().map(|&(_, probability)| probability));
            if corpus.tokenising.pieces.is_none() {
                found.weak_links.clear();
                found.weak_links.extend(ProbableLink::each_of(decoded));
            }
            if layout.scores {
                found.score = Some(decoded.score);
                found.score_parts = decoded.score_parts;
                found.reason = decoded.score_parts.and_then(ScoreParts::reason);
            }
            run.add(found);
        },
        |run| {
            keep(run);
            Ok(())
        },
    )
}
