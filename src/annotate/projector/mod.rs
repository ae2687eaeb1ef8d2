//! Finds the span of the target that translates a span of the source.
//!
//! 1. [`search`] finds the stretch of target words with the highest score, which [`score`] defines.
//! 2. [`edges`] then fits its ends to the source's: punctuation, brackets and parts of words.
//!
//! All positions are in bytes.

mod edges;
mod links;
mod pair;
mod score;
pub mod script;
mod search;

use std::ops::Range;

pub use self::{
    links::{Linking, ProbableLink},
    pair::{Projector, tokens_in},
};
use self::{
    pair::whole_characters,
    script::{Class, ink, trimmed},
};
use crate::sides::BySide;

/// Among spans that may not overlap, one with less confidence than this is placed after the others.
const DOUBTFUL: f32 = 0.2;
/// With less confidence than this, four projections in five are wrong, and none is better.
pub const HOPELESS: f32 = 0.05;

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

impl Projector<'_> {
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
        let found = search::best_stretches(self, &span, free, 1).pop()?;
        let fitted = edges::fit(self, &span, found.stretch);
        let clipped = fitted.start.max(found.room.start)..fitted.end.min(found.room.end);
        Some(Projection { span: ink(self.texts.target, &clipped)?, confidence: found.confidence })
    }

    /// Up to `most` rival projections of `span`, the likeliest first. Each runs from the start of a
    /// word to the end of one, and has no punctuation but a bracket that it needs.
    pub fn rivals(
        &self,
        span: &Range<usize>,
        most: usize,
        least_confidence: f32,
    ) -> Vec<Projection> {
        let Some(span) = score::SourceSpan::new(self, span.clone()) else { return Vec::new() };
        let words =
            self.whole().zip(self.texts).map(|(all, text)| trimmed(text, &all, Class::is_in_word));
        if let Some(mut all) = words.target.filter(|_| words.source == Some(span.core.clone())) {
            edges::close_brackets(self.texts.target, &mut all);
            return vec![Projection { span: all, confidence: 1.0 }];
        }
        let projection = |search::Found { mut stretch, confidence, .. }| {
            edges::close_brackets(self.texts.target, &mut stretch);
            Projection { span: stretch, confidence }
        };
        let found = search::best_stretches(self, &span, &[self.whole().target], most);
        found.into_iter().filter(|it| it.confidence >= least_confidence).map(projection).collect()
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
}

/// Takes `span` out of the `free` stretches. False if it does not lie in one.
fn take(free: &mut Vec<Range<usize>>, span: &Range<usize>) -> bool {
    let place = free.partition_point(|room| room.end < span.end);
    let Some(room) = free.get(place).filter(|room| room.start <= span.start) else { return false };
    let rest = [room.start..span.start, span.end..room.end];
    free.splice(place..=place, rest);
    true
}
