//! Finds the stretch of target words with the highest score.
//!
//! Most of a score is the sum of a part for the first word and a part for the last. So one pass in
//! each direction shows which words can begin and end a good stretch, and only those are paired.

use std::ops::Range;

use memchr::memmem;

use super::{
    links::Mass,
    pair::{Projector, tokens_in},
    score::{self, SourceSpan, WordLinks},
    script::{Class, End, ink, trimmed},
};

/// A stretch may end so many tokens beyond those that are linked to the span.
const REACH: usize = 2;
/// An end is dropped if its best stretch is so far behind, before [`score::of_whole`] is added.
const BEAM: f32 = 6.0;
/// No more ends than this are paired, however many are as good.
const MOST_ENDS: usize = 8;
/// A span that stands more often in the target is no name or number, and its copies say nothing.
const MOST_COPIES: usize = 4;
/// The factor on the confidence for a number before a Han character. That is often its unit, as in
/// `1946年`, and people differ on whether it belongs to the span.
const MAY_LACK_UNIT: f32 = 0.6;

pub struct Found {
    pub stretch: Range<usize>,
    /// The free stretch that it was found in.
    pub room: Range<usize>,
    pub confidence: f32,
}

/// A target word at which a stretch can begin or end.
#[derive(Clone)]
struct Candidate {
    word: Range<usize>,
    /// The index of the free stretch that it lies in.
    room: usize,
    /// A stretch scores the left part of its first word, plus the right part of its last.
    parts: [f32; 2],
    /// The summed agreement with the span, of the tokens before it and of those up to its end.
    agreed: [f32; 2],
}

/// The best stretches within the `free` ones, the best first. There are `most` of them at most.
pub fn best_stretches(
    pair: &Projector,
    span: &SourceSpan,
    free: &[Range<usize>],
    most: usize,
) -> Vec<Found> {
    let candidates = candidates(pair, span, free).unwrap_or_default();
    let [firsts, lasts] = End::BOTH.map(|end| promising(&candidates, end));
    let mut scored = Vec::with_capacity(firsts.len() * lasts.len());
    for first in firsts {
        for &last in lasts
            .iter()
            .filter(|last| last.room == first.room && last.word.start >= first.word.start)
        {
            let whole = score::of_whole(pair, span, &(first.word.start..last.word.end));
            scored.push((first.parts[0] + last.parts[1] + whole, first, last));
        }
    }
    let best = scored.iter().map(|&(score, ..)| score).fold(f32::MIN, f32::max);
    scored.iter_mut().for_each(|(score, ..)| *score = libm::expf(*score - best));
    let total = scored.iter().map(|(odds, ..)| odds).sum::<f32>();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let found = |(odds, first, last): (f32, &Candidate, &Candidate)| {
        // The winner may have no rival only because the span has hardly a link.
        let linked_share = (last.agreed[1] - first.agreed[0]) / span.tokens.len() as f32;
        let stretch = first.word.start..last.word.end;
        let mut confidence = odds / total * linked_share.clamp(0.0, 1.0).sqrt();
        if may_lack_unit(pair.texts.target, &stretch) {
            confidence *= MAY_LACK_UNIT;
        }
        Found { stretch, room: free[first.room].clone(), confidence }
    };
    scored.into_iter().take(most).map(found).collect()
}

fn may_lack_unit(text: &str, stretch: &Range<usize>) -> bool {
    text[stretch.clone()].ends_with(char::is_numeric)
        && End::Right.outside(text, stretch).next_ink().is_some_and(|step| step.class == Class::Han)
}

/// The candidates that can stand at this `end` of a good stretch, the best first.
fn promising(candidates: &[Candidate], end: End) -> Vec<&Candidate> {
    let mut in_order = Vec::from_iter(candidates.iter().map(|candidate| (0.0, candidate)));
    if end == End::Left {
        in_order.reverse();
    }
    for in_room in in_order.chunk_by_mut(|a, b| a.1.room == b.1.room) {
        let mut best_other_end = f32::MIN;
        for (best_score, candidate) in in_room {
            best_other_end = best_other_end.max(candidate.parts[end.other() as usize]);
            *best_score = candidate.parts[end as usize] + best_other_end;
        }
    }
    // The two ends break ties alike, so the best of one always has its partner among the other's.
    in_order.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.word.start.cmp(&b.1.word.start)));
    let least = in_order.first().map_or(0.0, |best| best.0 - BEAM);
    let kept = in_order.into_iter().take(MOST_ENDS).filter(|&(score, _)| score >= least);
    kept.map(|(_, candidate)| candidate).collect()
}

/// In the order of the text. `None` if nothing in the target points to the span.
fn candidates(
    pair: &Projector,
    span: &SourceSpan,
    free: &[Range<usize>],
) -> Option<Vec<Candidate>> {
    let text = pair.texts.target;
    let (first_token, links) = links_by_word(pair, span)?;
    let is_linked = |links: &WordLinks| links.inside.mean() > 0.0;
    let mut candidates = Vec::with_capacity(links.len());
    let (mut score_before, mut agreed_before) = (0.0, 0.0);
    let mut has_free_link = false;
    for (index, (token, own)) in pair.tokens.target[first_token..].iter().zip(&links).enumerate() {
        // Punctuation is left to the rules for edges, unless the span has nothing else.
        let word =
            if span.has_words { trimmed(text, token, Class::is_in_word) } else { ink(text, token) };
        let Some(word) = word else { continue };
        let scores = [score_before, score_before + score::of_word(own)];
        let agreed = [agreed_before, agreed_before + own.inside.agreed];
        (score_before, agreed_before) = (scores[1], agreed[1]);

        let near = &links[index.saturating_sub(REACH)..links.len().min(index + REACH + 1)];
        if !near.iter().any(is_linked) {
            score_before += score::FAR_FROM_LINKS;
            continue;
        }
        let Some(room) = tokens_in(free, &word).find(|&room| !free[room].is_empty()) else {
            continue;
        };
        let [left, right] = End::BOTH.map(|end| score::of_end(pair, span, &word, own, end));
        candidates.push(Candidate {
            word,
            room,
            parts: [left - scores[0], right + scores[1]],
            agreed,
        });
        has_free_link |= is_linked(own);
    }
    has_free_link.then_some(candidates)
}

/// The links of the run of target tokens that a stretch may cover, and the index of its first.
fn links_by_word(pair: &Projector, span: &SourceSpan) -> Option<(usize, Vec<WordLinks>)> {
    let inside = pair.links_of(&span.tokens);
    let copies = copies(pair, span);
    let linked = inside.iter().map(|link| link.target()).chain(copies.iter().cloned().flatten());
    let first = linked.clone().min()?.saturating_sub(REACH);
    let end = pair.tokens.target.len().min(linked.max()? + REACH + 1);

    let mut words = vec![WordLinks::default(); end - first];
    for link in inside {
        let word = &mut words[link.target() - first];
        word.inside.add(link.mass());
        for end in End::BOTH.into_iter().filter(|&end| link.source() == span.token_at(end)) {
            word.to_ends[end as usize] = link.mass().mean();
        }
    }
    for (word, all) in words.iter_mut().zip(&pair.masses[first..]) {
        word.outside = all.less(word.inside);
    }
    let neighbours = [
        span.tokens.start.saturating_sub(1)..span.tokens.start,
        span.tokens.end..span.tokens.end + 1,
    ];
    for (side, step) in [(0, 1), (1, -1)] {
        for link in pair.links_of(&neighbours[side]) {
            let index = link.target().wrapping_add_signed(step).wrapping_sub(first);
            if let Some(word) = words.get_mut(index) {
                word.between_neighbours[side] = link.mass().mean();
            }
        }
    }
    // A copy counts as linked, so a name or a number is found even if the links have missed it.
    let is_linked =
        |copy: &Range<usize>| copy.clone().any(|token| words[token - first].inside.mean() > 0.25);
    if copies.len() == 1 || !copies.iter().any(is_linked) {
        for token in copies.into_iter().flatten() {
            let word = &mut words[token - first];
            word.inside = Mass::ONE_LINK;
            word.outside = Mass::default();
        }
    }
    Some((first, words))
}

/// The runs of target tokens that are spelt just as the span is.
fn copies(pair: &Projector, span: &SourceSpan) -> Vec<Range<usize>> {
    let written = &pair.texts.source[span.core.clone()];
    // Two languages may share a short word by chance, and punctuation is everywhere.
    let is_common = written.len() <= 4 && written.chars().all(char::is_lowercase);
    if is_common || !span.has_words {
        return Vec::new();
    }
    let text = pair.texts.target;
    if !text.contains(written) {
        return Vec::new();
    }
    let finder = memmem::Finder::new(written);
    let as_tokens = |start: usize| {
        let copy = start..start + written.len();
        let tokens = tokens_in(&pair.tokens.target, &copy);
        let covered = pair.tokens.target.get(tokens.clone())?;
        let covered = covered.first()?.start..covered.last()?.end;
        (trimmed(text, &covered, Class::is_in_word)? == copy).then_some(tokens)
    };
    let copies = Vec::from_iter(
        finder.find_iter(text.as_bytes()).filter_map(as_tokens).take(MOST_COPIES + 1),
    );
    // Where the source has the span more often, the copies may be those of its other places.
    let in_source = || finder.find_iter(pair.texts.source.as_bytes()).take(MOST_COPIES + 1).count();
    if (1..=MOST_COPIES).contains(&copies.len()) && in_source() <= copies.len() {
        copies
    } else {
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        /// Small whole numbers make many ties.
        #[test]
        fn the_promising_ends_hold_a_pair_as_good_as_any(
            drawn in prop::collection::vec((-4..4i8, -4..4i8, prop::bool::weighted(0.1)), 1..40),
        ) {
            let mut room = 0;
            let all = Vec::from_iter(drawn.iter().enumerate().map(|(at, &(left, right, is_new_room))| {
                room += usize::from(is_new_room);
                Candidate { word: at..at + 1, room, parts: [left, right].map(f32::from), agreed: [0.0; 2] }
            }));
            let best = |[firsts, lasts]: [Vec<&Candidate>; 2]| {
                let pairs = firsts.iter().flat_map(|first| lasts.iter().map(move |last| (first, last)));
                let pairs = pairs.filter(|(first, last)| first.room == last.room && first.word.start <= last.word.start);
                pairs.map(|(first, last)| first.parts[0] + last.parts[1]).reduce(f32::max)
            };
            let by_enumeration = best([all.iter().collect(), all.iter().collect()]);
            prop_assert_eq!(best(End::BOTH.map(|end| promising(&all, end))), by_enumeration);
        }
    }
}
