//! Carrying spans and tags from a source to its translation.

use std::{borrow::Cow, ops::Range};

use super::{
    aligner::Stream,
    alignment::Alignment,
    sentence::{Sentence, Tokeniser},
};
use crate::{
    annotate::{
        job::Tally,
        projector::{Linking, ProbableLink, Projection, Projector, tokens_in},
        tags::{report, tag_target},
    },
    error::Result,
    options::list::Options,
    parallel::map_each,
    sides::BySide,
    text::problems::Problems,
};

/// So many pairs are one thread's task.
const TASK_PAIRS: usize = 256;

impl Alignment {
    /// The span of the target for each of the source's `spans`, or `None` where none is found.
    /// `pair` is what was aligned, and `tokeniser` how it was split.
    ///
    /// Spans count the bytes of a text, or the items of a list of tokens. They may overlap. Weak
    /// links count too, unless this alignment was made by hand from [`Alignment::default`].
    ///
    /// ```
    /// # let text = std::fs::read_to_string("examples/corpus.txt")?;
    /// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
    /// let options = bayalign::Options::new().raw(true);
    /// let mut stream = options.train(pairs)?.aligner()?.stream(&options)?;
    /// let pair = ("She has a red car.", "Ella tiene un coche rojo.");
    /// let alignment = &stream.align([pair])?[0];
    /// let found = alignment.project(stream.tokeniser(), pair, [10..17, 10..13]);
    /// let texts = found.into_iter().flatten().map(|projection| &pair.1[projection.span]);
    /// assert_eq!(Vec::from_iter(texts), ["coche rojo", "rojo"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn project<'a>(
        &self,
        tokeniser: Tokeniser,
        (source, target): (impl Into<Sentence<'a>>, impl Into<Sentence<'a>>),
        spans: impl IntoIterator<Item = Range<usize>>,
    ) -> Vec<Option<Projection>> {
        let sides = BySide::new(source.into(), target.into());
        let is_list = sides.each_ref().map(|side| matches!(side, Sentence::Tokens(_)));
        let (texts, tokens) = sides.map(|side| laid_out(side, tokeniser)).unzip();
        let projector = Projector::new(texts.each_ref().map(|text| &**text), self.linking(tokens));
        let tokens = &projector.tokens;
        let project = |mut span: Range<usize>| {
            if is_list.source {
                let run = tokens.source.get(span)?;
                span = run.first()?.start..run.last()?.end;
            }
            let mut found = projector.project(&span)?;
            if is_list.target {
                found.span = tokens_in(&tokens.target, &found.span);
            }
            Some(found)
        };
        spans.into_iter().map(project).collect()
    }

    fn linking(&self, tokens: BySide<Vec<Range<usize>>>) -> Linking {
        let links = match self.weak_links.is_empty() {
            true => ProbableLink::from_plain(&self.links, &self.probabilities),
            false => self.weak_links.clone(),
        };
        Linking { tokens, links }
    }
}

/// A sentence as one text, and where its tokens lie in that.
fn laid_out(sentence: Sentence<'_>, tokeniser: Tokeniser) -> (Cow<'_, str>, Vec<Range<usize>>) {
    match sentence {
        Sentence::Text(text) => {
            let tokens = tokeniser.spans(&text);
            (text, tokens)
        }
        Sentence::Tokens(tokens) => {
            let mut start = 0;
            let mut place = |token: &Cow<str>| {
                let place = start..start + token.len();
                start = place.end + 1;
                place
            };
            (tokens.join(" ").into(), tokens.iter().map(&mut place).collect())
        }
    }
}

impl Options {
    /// Learns from the pairs, and gives each target with the inline XML or HTML of its source, as
    /// `project-tags` does. A source that is not well formed gets a warning and `None`.
    ///
    /// ```
    /// # let text = std::fs::read_to_string("examples/corpus.txt")?;
    /// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
    /// let tagged = ("the <b>red</b> car", "el coche rojo");
    /// let targets = bayalign::Options::new().project_tags([tagged].into_iter().chain(pairs))?;
    /// assert_eq!(targets[0].as_deref(), Some("el coche <b>rojo</b>"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn project_tags<S: AsRef<str>>(
        &self,
        pairs: impl IntoIterator<Item = (S, S)>,
    ) -> Result<Vec<Option<String>>> {
        let pairs = Vec::from_iter(pairs);
        let pairs = borrowed(&pairs);
        let trained = self.train_reading(pairs.iter().copied(), true)?;
        let alignments = trained.alignments_with(&self.clone().scores(false))?;
        Ok(tag_targets(&pairs, &alignments, trained.tokeniser(), 1))
    }
}

impl Stream {
    /// As [`Options::project_tags`], for the next pairs of new text.
    ///
    /// ```
    /// # let text = std::fs::read_to_string("examples/corpus.txt")?;
    /// # let (aligner, _) = bayalign::Aligner::train(text.lines().filter_map(|line| line.split_once("|||")))?;
    /// let mut stream = aligner.stream(&bayalign::Options::new())?;
    /// let targets = stream.project_tags([("the <b>red</b> car", "el coche rojo")])?;
    /// assert_eq!(targets[0].as_deref(), Some("el coche <b>rojo</b>"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn project_tags<S: AsRef<str>>(
        &mut self,
        pairs: impl IntoIterator<Item = (S, S)>,
    ) -> Result<Vec<Option<String>>> {
        let pairs = Vec::from_iter(pairs);
        let pairs = borrowed(&pairs);
        let first_line = self.next_line();
        let alignments = self.align_reading(pairs.iter().copied(), true)?;
        Ok(tag_targets(&pairs, &alignments, self.tokeniser(), first_line))
    }
}

fn borrowed<S: AsRef<str>>(pairs: &[(S, S)]) -> Vec<(&str, &str)> {
    pairs.iter().map(|(source, target)| (source.as_ref(), target.as_ref())).collect()
}

fn tag_targets(
    pairs: &[(&str, &str)],
    alignments: &[Alignment],
    tokeniser: Tokeniser,
    first_line: u64,
) -> Vec<Option<String>> {
    let lines = Vec::from_iter((first_line..).zip(pairs.iter().zip(alignments)));
    let runs = map_each(lines.chunks(TASK_PAIRS), |lines| {
        let mut tally = Tally::default();
        let targets =
            Vec::from_iter(lines.iter().map(|&(line, (&(source, target), alignment))| {
                let mut linking = |texts: BySide<&[u8]>| {
                    alignment.linking(texts.map(|text| tokeniser.0.places(text)))
                };
                let tagged = tag_target(
                    BySide::new(source, target).map(str::as_bytes),
                    &mut linking,
                    line,
                    &mut tally,
                )?;
                Some(String::from_utf8_lossy(&tagged).into_owned())
            }));
        (targets, tally)
    });
    let mut all = Vec::with_capacity(pairs.len());
    let mut total = Tally::default();
    for (targets, tally) in runs {
        all.extend(targets);
        total.add(tally);
    }
    report(&total, &Problems::for_pairs(false));
    all
}
