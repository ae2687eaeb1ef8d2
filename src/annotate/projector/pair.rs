//! A linked pair, prepared once for all of its spans.

use std::ops::Range;

use super::{
    links::{Linking, Mass, ProbableLink},
    script::{Class, End},
};
use crate::sides::BySide;

/// One linked pair, across which any number of spans can be projected.
pub struct Projector<'a> {
    pub texts: BySide<&'a str>,
    pub tokens: BySide<Vec<Range<usize>>>,
    pub links: Vec<ProbableLink>,
    /// Of all the links of each target token.
    pub(super) masses: Vec<Mass>,
    /// The lengths of the texts.
    pub(super) characters: BySide<usize>,
    /// Whether someone has put spaces between all tokens, so that no span ends elsewhere.
    pub(super) is_tokenised: bool,
}

impl<'a> Projector<'a> {
    /// Links that lie outside the tokens are skipped.
    pub fn new(texts: BySide<&'a str>, Linking { mut tokens, mut links }: Linking) -> Self {
        // A subword piece may hold part of a character.
        for (text, tokens) in texts.zip(tokens.each_mut()) {
            for token in tokens.iter_mut().filter(|token| text.get((*token).clone()).is_none()) {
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
        let characters = texts.map(|text| text.chars().count());
        let is_tokenised = texts.iter().all(|text| ends_in_lone_mark(text))
            || characters.target < texts.target.len()
                && has_spaces_in_unspaced_script(texts.target, &tokens.target);
        Self { texts, tokens, links, masses, characters, is_tokenised }
    }

    /// The links of a run of source tokens.
    pub(super) fn links_of(&self, tokens: &Range<usize>) -> &[ProbableLink] {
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
pub fn whole_characters(text: &str, span: &Range<usize>) -> Range<usize> {
    let is_boundary = |&at: &usize| text.is_char_boundary(at);
    let start = (0..=span.start.min(text.len())).rev().find(is_boundary).unwrap_or(0);
    start..(span.end.max(start)..text.len()).find(is_boundary).unwrap_or(text.len())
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
