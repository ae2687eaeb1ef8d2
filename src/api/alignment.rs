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

/// An alignment for each line of `corpus`, of which the first has the number `first_line`.
pub(super) fn alignments(
    corpus: &Corpus,
    first_line: u64,
    drift: &mut DriftDetector,
    decoder: &dyn Decoder,
    options: &Options,
) -> Result<Vec<Alignment>> {
    let layout = layout(options)?.fit(&decoder.directions())?;
    let wanted = ProbableLink::want(layout.wanted());
    let progress = options.phase("decoding");
    let mut all = Vec::with_capacity(corpus.lines());
    Decoding { corpus, decoder, wanted, first_line, progress }.each_line(
        drift,
        || Renderer::new(corpus, layout),
        |renderer, _, pair, run: &mut Vec<Alignment>| {
            let mut found = Alignment::default();
            if let Some((pair, decoded)) = pair {
                (found.links, found.probabilities) = renderer.links(pair, decoded);
                if corpus.tokenising.pieces.is_none() {
                    found.weak_links = ProbableLink::all_of(decoded);
                }
                if layout.scores {
                    (found.score, found.score_parts) = (Some(decoded.score), decoded.score_parts);
                    found.reason = decoded.score_parts.and_then(ScoreParts::reason);
                }
            } else if layout.scores {
                (found.score, found.reason) = (Some(0.0), Some(Reason::BadLine));
            }
            run.push(found);
        },
        |run| {
            all.extend(run);
            Ok(())
        },
    )?;
    Ok(all)
}
