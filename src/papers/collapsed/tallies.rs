//! How often each link was set in the kept samples.

use std::hint::select_unpredictable;

use super::sampler::{DirectedCorpus, partner};
use crate::{
    links::Partner, papers::directional::Probabilities, store::array::Array,
    text::tokens::MAX_SIDE_TOKENS,
};

const COUNT_BITS: u32 = 20;
pub const MOST_SAMPLES: u32 = (1 << COUNT_BITS) - 1;
const _: () = assert!(MAX_SIDE_TOKENS >> (32 - COUNT_BITS) == 0);

/// A token visits few partners, so only those are listed. An entry is a partner above a count;
/// each token's entries ascend, and end where their counts add up to the number of samples.
#[derive(Clone, Default)]
pub struct Tallies {
    pub entries: Array<u32>,
    pub samples: u32,
}

fn unpack(entry: u32) -> (Partner, u32) {
    ((entry >> COUNT_BITS) as Partner, entry & MOST_SAMPLES)
}

/// Takes the next token's entries off `entries`.
#[inline]
fn next_token<'a>(entries: &mut &'a [u32], samples: u32) -> &'a [u32] {
    let (mut counted, mut len) = (0, 0);
    while counted < samples && len < entries.len() {
        counted += unpack(entries[len]).1;
        len += 1;
    }
    let token;
    (token, *entries) = entries.split_at(len);
    token
}

impl Tallies {
    /// Whether these tallies, which may be anything, are those of some samples of `text`.
    pub fn fit(&self, text: &DirectedCorpus) -> bool {
        let mut entries = &self.entries[..];
        let mut token_fits = |positions: usize| {
            let token = next_token(&mut entries, self.samples).iter().map(|&entry| unpack(entry));
            token.clone().map(|(_, count)| count).sum::<u32>() == self.samples
                && token.clone().all(|(partner, _)| usize::from(partner) <= positions)
                && token.is_sorted_by(|a, b| a.0 < b.0)
        };
        self.samples <= MOST_SAMPLES
            && text.pairs().all(|pair| pair.span().all(|_| token_fits(pair.given.len())))
            && entries.is_empty()
    }

    /// Adds one more sample. The entries change in place, since they are a chain's largest array.
    pub fn add(&mut self, links: &[Partner]) {
        let seen_once = |link: Partner| u32::from(partner(link)) << COUNT_BITS | 1;
        if self.samples == 0 {
            *self = Self {
                entries: Vec::from_iter(links.iter().map(|&it| seen_once(it))).into(),
                samples: 1,
            };
            return;
        }
        let mut entries = std::mem::take(&mut self.entries).into_vec();
        let mut insertions = Vec::new();
        let (mut token, mut counted, mut placed) = (0, 0, false);
        // Where a token's entries end cannot be predicted, so no branch depends on that.
        for (at, entry) in entries.iter_mut().enumerate() {
            let ((listed, count), wanted) = (unpack(*entry), partner(links[token]));
            *entry += u32::from(listed == wanted);
            let is_last = counted + count == self.samples;
            if !placed & (listed != wanted) & (is_last | (listed > wanted)) {
                insertions.push((at + usize::from(listed < wanted), seen_once(wanted)));
            }
            placed = !is_last & (listed >= wanted);
            counted = select_unpredictable(is_last, 0, counted + count);
            token += usize::from(is_last);
        }
        let mut end = entries.len();
        entries.reserve_exact(insertions.len());
        entries.resize(end + insertions.len(), 0);
        for (earlier, &(at, entry)) in insertions.iter().enumerate().rev() {
            entries.copy_within(at..end, at + earlier + 1);
            (entries[at + earlier], end) = (entry, at);
        }
        *self = Self { entries: entries.into(), samples: self.samples + 1 };
    }

    /// Each token's commonest partner; a tie goes to the first real word. With `null_by_majority`
    /// a token is unlinked only if it was so in most samples.
    pub fn best(&self, tokens: usize, null_by_majority: bool) -> Vec<Partner> {
        let mut entries = &self.entries[..];
        let best = |_| {
            let mut unlinked = 0;
            let mut best = (0, 0);
            for &entry in next_token(&mut entries, self.samples) {
                match unpack(entry) {
                    (0, count) => unlinked = count,
                    (partner, count) if count > best.1 => best = (partner, count),
                    _ => {}
                }
            }
            let to_beat = if null_by_majority { self.samples - unlinked } else { best.1 };
            if unlinked > to_beat { 0 } else { best.0 }
        };
        (0..tokens).map(best).collect()
    }

    pub fn into_probabilities(self, text: DirectedCorpus) -> impl Probabilities {
        let mut entries = &self.entries[..];
        let starts = text.pairs().map(|pair| {
            let start = self.entries.len() - entries.len();
            pair.span().for_each(|_| _ = next_token(&mut entries, self.samples));
            start
        });
        Shares { starts: starts.collect(), tallies: self, text }
    }
}

struct Shares {
    tallies: Tallies,
    /// Each pair's first entry.
    starts: Vec<usize>,
    text: DirectedCorpus,
}

impl Probabilities for Shares {
    fn fill(&self, pair: usize, rows: &mut [f32]) {
        let Tallies { entries, samples } = &self.tallies;
        let mut entries = &entries[self.starts[pair]..];
        for row in rows.chunks_exact_mut(self.text.given.span(pair).len() + 1) {
            for &entry in next_token(&mut entries, *samples) {
                let (partner, count) = unpack(entry);
                row[usize::from(partner)] = count as f32 / *samples as f32;
            }
        }
    }
}
