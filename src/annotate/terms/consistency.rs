//! Finds the occurrences of a term that lack the translation that it should have.

use std::ops::Range;

use super::{
    linked::LinkedCorpus,
    occurrences::Occurrence,
    poll::{Ballot, Poll},
    source_forms::SourceForms,
    words::Words,
};

/// With so much confidence in a reading, the expected words elsewhere in the line translate
/// something else.
const SURE: f32 = 0.7;

/// A translation that is expected: the letters of its words, without any marks.
pub type Expected = Vec<String>;

/// Each such occurrence, with the bytes of the target that it was translated by, if any.
pub fn deviations(
    linked: &LinkedCorpus,
    words: &Words,
    poll: &Poll,
    forms: &SourceForms,
    expected: &[Expected],
) -> Vec<(Occurrence, Option<Range<usize>>)> {
    let mut found = Vec::new();
    for voter in poll.voters.iter().filter(|voter| forms.belongs[voter.source_form]) {
        let sentence = linked.corpus.sides.target.words(voter.place.pair()).enumerate();
        let sentence = sentence.filter(|&(_, word)| !words.usage.kind(word).is_mark());
        let sentence =
            Vec::from_iter(sentence.map(|(at, word)| (at, words.inflections.letters(word))));
        let choice = poll.choice(voter);
        // Links are wrong too often to be the judge of where a translation ends.
        let may_be_its_own = |tokens: Range<usize>| {
            choice.is_none_or(|Ballot { form, reading }| {
                let end = reading.start + poll.forms.target.get(*form).len();
                reading.confidence < SURE || tokens.start < end && reading.start < tokens.end
            })
        };
        let is_there = |expected: &Expected| {
            (0..sentence.len())
                .filter_map(|start| tokens_of(expected, &sentence[start..], words))
                .any(may_be_its_own)
        };
        if !expected.iter().any(is_there) {
            found.push((voter.place, choice.map(|ballot| ballot.reading.span.clone())));
        }
    }
    found
}

/// The tokens that hold the `expected` words, if those begin in the first word of `rest`. They may
/// be inflected, or be part of a compound, or be cut into other tokens.
fn tokens_of(expected: &Expected, rest: &[(usize, &str)], words: &Words) -> Option<Range<usize>> {
    let tokens = |len: usize| rest[0].0..rest[len - 1].0 + 1;
    let is_alike =
        |(expected, &(_, word)): (&String, &(_, &str))| words.inflections.are_alike(expected, word);
    if (1..=rest.len()).contains(&expected.len()) && expected.iter().zip(rest).all(is_alike) {
        return Some(tokens(expected.len()));
    }
    let (&(_, first), later) = rest.split_first()?;
    let wanted = expected.concat();
    first.char_indices().find_map(|(at, _)| {
        let mut wanted = &*wanted;
        let parts = [&first[at..]].into_iter().chain(later.iter().map(|&(_, word)| word));
        for (len, part) in (1..).zip(parts) {
            if part.starts_with(wanted) {
                return Some(tokens(len));
            }
            wanted = wanted.strip_prefix(part)?;
        }
        None
    })
}
