//! Carries the labels of a sentence across its links.
//!
//! Labels such as `B-PER I-PER` mark a span, which moves as a whole to the stretch of target tokens
//! with the highest score. A token that is linked to the span adds to that score, and any other
//! takes away from it. So a short gap is bridged, and a stray link is left behind.

use std::{cmp::Reverse, ops::Range};

use foldhash::HashMap;

use crate::links::Link;

/// The worth of a target token that is the only partner of a token of the span.
const ONLY_PARTNER: i64 = 20;
/// The worth of one of several partners, any of which may be the stray one.
const ONE_OF_SEVERAL: i64 = 13;
/// The costs of a token in a gap: one without links, one that is linked outside all spans, and one
/// that is linked to another span, which no gain makes up for.
const UNLINKED: i64 = 6;
const LINKED_ELSEWHERE: i64 = 14;
const IN_ANOTHER_SPAN: i64 = 1 << 24;

const OUTSIDE: &[u8] = b"O";
/// What CoNLL files write for no value.
pub const UNKNOWN: &[u8] = b"_";

/// The labels of a target sentence.
#[derive(Debug)]
pub struct Projection {
    /// One for each token.
    pub labels: Vec<Vec<u8>>,
    /// How many spans the source has.
    pub spans: usize,
    /// How many of those have no target token of their own.
    pub lost: usize,
}

/// `labels` has one for each source token, and `links` lie within both sentences.
///
/// A label that marks no span goes to each token that it is linked to. Of several, the commonest
/// wins, and then the first. Other tokens get `O`, or `_` if the source has neither spans nor `O`.
pub fn project(labels: &[&[u8]], links: &[Link], target_length: usize) -> Projection {
    let mut links = links.to_vec();
    links.sort_unstable();
    links.dedup();
    let spans = spans(labels);
    let mut in_span = vec![false; labels.len()];
    spans.iter().for_each(|span| in_span[span.tokens.clone()].fill(true));

    let filler = if spans.is_empty() && !labels.contains(&OUTSIDE) { UNKNOWN } else { OUTSIDE };
    let mut winners = vec![(0, filler); target_length];
    let mut votes: HashMap<(u32, &[u8]), u32> = HashMap::default();
    let mut costs = vec![UNLINKED; target_length];
    for link in &links {
        let source = link.source as usize;
        let target = link.target as usize;
        let cost = if in_span[source] { IN_ANOTHER_SPAN } else { LINKED_ELSEWHERE };
        costs[target] = costs[target].max(cost);
        if !in_span[source] && labels[source] != OUTSIDE {
            let votes = votes.entry((link.target, labels[source])).or_default();
            *votes += 1;
            if *votes > winners[target].0 {
                winners[target] = (*votes, labels[source]);
            }
        }
    }
    let mut projected = Vec::from_iter(winners.iter().map(|(_, label)| label.to_vec()));

    let mut target = Target::new(&links, &costs);
    let mut by_need = Vec::from_iter(&spans);
    // Where two spans share a token, it goes to the one that has fewer others to fall back on.
    by_need.sort_by_key(|span| target.links_of(&span.tokens).len());
    let mut lost = 0;
    for span in by_need {
        match target.take_home(&span.tokens) {
            Some(home) => span.write(&mut projected[home]),
            None => lost += 1,
        }
    }
    Projection { labels: projected, spans: spans.len(), lost }
}

struct Span<'a> {
    tokens: Range<usize>,
    /// What follows the letter in each label, such as `-PER`.
    kind: &'a [u8],
    /// The letter of its last label, which shows the scheme.
    last: u8,
}

/// Reads BIO, BIOES and BILOU. An `I` that continues nothing starts a span, as in IOB1.
fn spans<'a>(labels: &[&'a [u8]]) -> Vec<Span<'a>> {
    // Among other labels, a bare letter is a tag such as a part of speech.
    let are_bare = labels.iter().all(|label| matches!(*label, b"B" | b"I" | b"O"));
    let mut spans: Vec<Span> = Vec::new();
    for (at, label) in labels.iter().enumerate() {
        let (letter, kind) = match label {
            [letter @ (b'B' | b'I' | b'E' | b'S' | b'L' | b'U'), kind @ ..]
                if are_bare || matches!(kind, [b'-' | b'_', _, ..]) =>
            {
                (*letter, kind)
            }
            _ => continue,
        };
        let is_open = |span: &Span| span.tokens.end == at && b"BI".contains(&span.last);
        match spans.last_mut() {
            Some(span) if is_open(span) && span.kind == kind && b"IEL".contains(&letter) => {
                (span.tokens.end, span.last) = (at + 1, letter);
            }
            _ => spans.push(Span { tokens: at..at + 1, kind, last: letter }),
        }
    }
    spans
}

impl Span<'_> {
    /// Marks `labels` as one such span, in the same scheme.
    fn write(&self, labels: &mut [Vec<u8>]) {
        let [alone, last] = match self.last {
            b'E' | b'S' => *b"SE",
            b'L' | b'U' => *b"UL",
            _ => *b"BI",
        };
        let length = labels.len();
        for (at, label) in labels.iter_mut().enumerate() {
            let letter = match (at == 0, at + 1 == length) {
                (true, true) => alone,
                (true, false) => b'B',
                (false, false) => b'I',
                (false, true) => last,
            };
            *label = [&[letter], self.kind].concat();
        }
    }
}

/// The target sentence, as spans are given their places in it.
struct Target<'a> {
    /// Sorted.
    links: &'a [Link],
    /// For each position, the summed costs of the tokens before it.
    costs_before: Vec<i64>,
    is_taken: Vec<bool>,
}

impl<'a> Target<'a> {
    fn new(links: &'a [Link], costs: &[i64]) -> Self {
        let sums = costs.iter().scan(0, |sum, cost| Some(std::mem::replace(sum, *sum + cost)));
        Self { links, costs_before: sums.collect(), is_taken: vec![false; costs.len()] }
    }

    /// Where the links of some source tokens are in `links`.
    fn links_of(&self, tokens: &Range<usize>) -> Range<usize> {
        let first = |token| self.links.partition_point(|link| (link.source as usize) < token);
        first(tokens.start)..first(tokens.end)
    }

    /// The best stretch for the source's `tokens`, which no other span can then have.
    fn take_home(&mut self, tokens: &Range<usize>) -> Option<Range<usize>> {
        let own = self.links_of(tokens);
        let mut partners = Vec::new();
        for links in self.links[own.clone()].chunk_by(|a, b| a.source == b.source) {
            let worth = if links.len() == 1 { ONLY_PARTNER } else { ONE_OF_SEVERAL };
            partners.extend(links.iter().map(|link| (link.target as usize, Reverse(worth))));
        }
        partners.retain(|&(at, _)| !self.is_taken[at]);
        partners.sort_unstable();
        partners.dedup_by_key(|&mut (at, _)| at);

        // For each partner, the best stretch that ends with it.
        let stretches =
            partners.iter().scan((0, 0..0), |(score, stretch), &(at, Reverse(worth))| {
                *score -= self.costs_before[at] - self.costs_before[stretch.end];
                *stretch = if *score > 0 { stretch.start..at + 1 } else { at..at + 1 };
                *score = (*score).max(0) + worth;
                Some((*score, stretch.clone()))
            });
        // Of two that are as good, the nearer to the partners of the span's neighbours is taken.
        let neighbours = [own.start.wrapping_sub(1), own.end].map(|index| self.links.get(index));
        let distance = |stretch: &Range<usize>| {
            let positions = neighbours.iter().flatten().map(|link| link.target as usize);
            positions.map(|at| at.abs_diff(at.clamp(stretch.start, stretch.end - 1))).sum::<usize>()
        };
        let (_, home) = stretches.min_by_key(|(score, stretch)| (-score, distance(stretch)))?;
        self.is_taken[home.clone()].fill(true);
        Some(home)
    }
}
