//! Finds the span of the target that translates a span of the source.
//!
//! 1. [`search`] finds the stretch of target words with the highest score, which [`score`] defines.
//! 2. [`edges`] then fits its ends to the source's: punctuation, brackets and parts of words.
//!
//! All positions are in bytes.

mod edges;
mod links;
mod score;
pub mod script;
mod search;

use std::ops::Range;

pub use self::links::{Linking, ProbableLink};
use self::{
    links::Mass,
    script::{Class, End, ink},
};
use crate::sides::BySide;

/// Among spans that may not overlap, one with less confidence than this is placed after the others.
const DOUBTFUL: f32 = 0.2;
/// With less confidence than this, four projections in five are wrong, and none is better.
const HOPELESS: f32 = 0.05;

/// Where a span of the source lies in the target.
///
/// [`Alignment::project`](crate::Alignment::project) has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Projection {
    /// In bytes, or in tokens if the target was given as a list of them.
    pub span: Range<usize>,
    /// From 0 to 1, higher where both ends are likelier to be right.
    pub confidence: f32,
}

/// One linked pair, across which any number of spans can be projected.
pub struct Projector<'a> {
    pub texts: BySide<&'a str>,
    pub tokens: BySide<Vec<Range<usize>>>,
    links: Vec<ProbableLink>,
    /// Of all the links of each target token.
    masses: Vec<Mass>,
    /// The lengths of the texts.
    characters: BySide<usize>,
    /// Whether someone has put spaces between all tokens, so that no span ends elsewhere.
    is_tokenised: bool,
}

impl<'a> Projector<'a> {
    /// Links that lie outside the tokens are passed over.
    pub fn new(texts: BySide<&'a str>, Linking { mut tokens, mut links }: Linking) -> Self {
        // A subword piece may hold part of a character.
        for (text, tokens) in texts.zip(tokens.each_mut()) {
            for token in tokens {
                *token = whole_characters(text, token);
            }
        }
        links.retain(|link| {
            link.source() < tokens.source.len() && link.target() < tokens.target.len()
        });
        let mut masses = vec![Mass::default(); tokens.target.len()];
        for link in &links {
            masses[link.target()].add(link.mass());
        }
        let is_tokenised = texts.iter().all(|text| ends_in_lone_mark(text))
            || has_spaces_in_unspaced_script(texts.target, &tokens.target);
        let characters = texts.map(|text| text.chars().count());
        Self { texts, tokens, links, masses, characters, is_tokenised }
    }

    /// `None` if the span is blank, or has neither a copy in the target nor links to speak of.
    pub fn project(&self, span: &Range<usize>) -> Option<Projection> {
        let whole = self.whole();
        let found = self
            .project_if_filling(span, &whole)
            .or_else(|| self.project_into(span, &[whole.target]));
        found.filter(|found| found.confidence >= HOPELESS)
    }

    /// Both sentences from end to end.
    pub fn whole(&self) -> BySide<Range<usize>> {
        self.texts.map(|text| 0..text.len())
    }

    /// Projects `spans` that lie apart in the source's part of `within` to spans that lie apart in
    /// the target's. Short ones choose first, since they have the fewest words to fall back on.
    pub fn project_apart(
        &self,
        spans: &[Range<usize>],
        within: &BySide<Range<usize>>,
    ) -> Vec<Option<Projection>> {
        let mut free = vec![within.target.clone()];
        let mut found = Vec::from_iter(spans.iter().map(|span| self.project_into(span, &free)));
        let mut order = Vec::from_iter(0..spans.len());
        order.sort_by_key(|&index| {
            let is_doubtful = found[index].as_ref().is_none_or(|it| it.confidence < DOUBTFUL);
            (is_doubtful, spans[index].len())
        });
        for index in order {
            let Some(first_choice) = &found[index] else { continue };
            if !take(&mut free, &first_choice.span) {
                found[index] =
                    self.project_into(&spans[index], &free).filter(|it| take(&mut free, &it.span));
            }
        }
        found
    }

    /// The result lies in one of the `free` stretches of the target, which are sorted.
    pub fn project_into(&self, span: &Range<usize>, free: &[Range<usize>]) -> Option<Projection> {
        let span = ink(self.texts.source, &whole_characters(self.texts.source, span))?;
        let span = score::SourceSpan::new(self, span)?;
        let found = search::best_stretch(self, &span, free)?;
        let fitted = edges::fit(self, &span, found.stretch);
        let clipped = fitted.start.max(found.room.start)..fitted.end.min(found.room.end);
        Some(Projection { span: ink(self.texts.target, &clipped)?, confidence: found.confidence })
    }

    /// If `span` is all of the source's part of `within`, it becomes all of the target's, whatever
    /// the links say.
    pub fn project_if_filling(
        &self,
        span: &Range<usize>,
        within: &BySide<Range<usize>>,
    ) -> Option<Projection> {
        let [span, parent] = [span, &within.source]
            .map(|it| ink(self.texts.source, &whole_characters(self.texts.source, it)));
        if span? != parent? {
            return None;
        }
        Some(Projection { span: ink(self.texts.target, &within.target)?, confidence: 1.0 })
    }

    /// The links of a run of source tokens.
    fn links_of(&self, tokens: &Range<usize>) -> &[ProbableLink] {
        let first_of = |token| self.links.partition_point(|link| link.source() < token);
        &self.links[first_of(tokens.start)..first_of(tokens.end)]
    }
}

/// The indices of the `tokens` that overlap `span`.
pub fn tokens_in(tokens: &[Range<usize>], span: &Range<usize>) -> Range<usize> {
    let first = tokens.partition_point(|token| token.end <= span.start);
    first..first.max(tokens.partition_point(|token| token.start < span.end))
}

/// The part of `span` that is in `text`, widened so that it cuts no character.
fn whole_characters(text: &str, span: &Range<usize>) -> Range<usize> {
    let is_boundary = |&at: &usize| text.is_char_boundary(at);
    let start = (0..=span.start.min(text.len())).rev().find(is_boundary).unwrap_or(0);
    start..(span.end.max(start)..text.len()).find(is_boundary).unwrap_or(text.len())
}

/// Takes `span` out of the `free` stretches. False if it does not lie in one.
fn take(free: &mut Vec<Range<usize>>, span: &Range<usize>) -> bool {
    let place = free.partition_point(|room| room.end < span.end);
    let Some(room) = free.get(place).filter(|room| room.start <= span.start) else { return false };
    let rest = [room.start..span.start, span.end..room.end];
    free.splice(place..=place, rest);
    true
}

/// Whether a space stands before the last punctuation mark, as in `He left .`
fn ends_in_lone_mark(text: &str) -> bool {
    let mut steps = End::Right.inside(text, &(0..text.len()));
    steps.next_ink().is_some_and(|last| last.class == Class::Punctuation)
        && steps.next().is_some_and(|before| before.class == Class::Space)
}

/// Whether a good share of the words of Chinese, Thai or the like have spaces between them.
fn has_spaces_in_unspaced_script(text: &str, tokens: &[Range<usize>]) -> bool {
    // Those scripts take three bytes or more for a character.
    let is_unspaced = |token: &Range<usize>| {
        text.as_bytes().get(token.start).is_some_and(|&byte| byte >= 0xe0)
            && text[token.start..].starts_with(|first| Class::of(first).is_unspaced())
    };
    let (mut neighbours, mut spaced) = (0, 0);
    for pair in tokens.windows(2).filter(|pair| pair.iter().all(is_unspaced)) {
        neighbours += 1;
        spaced += usize::from(text.as_bytes()[pair[1].start - 1] == b' ');
    }
    spaced > 1 && 2 * spaced > neighbours
}
