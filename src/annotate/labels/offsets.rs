//! Finds where the tokens that a file of labels names lie in the source, however that was split.

use std::ops::Range;

use super::pair::Pair;
use crate::{
    annotate::projector::script::{Class, End, Step},
    text::{raw::with_letters_for_bad_bytes, split::VISIBLE_SPACE},
};

/// How treebanks write one quote or bracket.
const ESCAPES: [&str; 8] = ["``", "''", "-LRB-", "-RRB-", "-LSB-", "-RSB-", "-LCB-", "-RCB-"];

/// `None` unless `tokens` have the letters and digits of the source, in order. Case, spaces and
/// punctuation may differ.
pub fn locate(tokens: &[&[u8]], pair: &Pair) -> Option<Vec<Range<usize>>> {
    if *tokens == pair.tokens.source {
        return Some(pair.projector.tokens.source.clone());
    }
    let mut rest = ink_of(pair.projector.texts.source).peekable();
    let mut places = Vec::with_capacity(tokens.len());
    let mut end = 0;
    for token in tokens {
        let token = with_letters_for_bad_bytes(token);
        let token = if ESCAPES.contains(&&*token) { "\"" } else { &token };
        let mut start = None;
        for wanted in ink_of(token) {
            let found = match is_mark(&wanted) {
                true => rest.next_if(is_mark),
                false => Some(
                    rest.find(|step| !is_mark(step))
                        .filter(|step| is_same_letter(step, &wanted))?,
                ),
            };
            if let Some(step) = found {
                start = start.or(Some(step.from));
                end = step.to;
            }
        }
        places.push(start.unwrap_or(end)..end);
    }
    // A token that is only a mark fits almost anywhere, so each must have been found.
    (rest.next().is_none() && places.iter().all(|place| !place.is_empty())).then_some(places)
}

/// The places of `count` labels that do not name their tokens, if the source has so many.
pub fn by_position(count: usize, pair: &Pair) -> Option<Vec<Range<usize>>> {
    Some(&pair.projector.tokens.source).filter(|tokens| tokens.len() == count).cloned()
}

fn ink_of(text: &str) -> impl Iterator<Item = Step> {
    let steps = End::Left.inside(text, &(0..text.len()));
    steps.filter(|step| step.class != Class::Space && !VISIBLE_SPACE.starts_with(step.character))
}

fn is_mark(step: &Step) -> bool {
    matches!(step.class, Class::Punctuation | Class::Symbol)
}

fn is_same_letter(one: &Step, other: &Step) -> bool {
    one.character.to_lowercase().eq(other.character.to_lowercase())
}
