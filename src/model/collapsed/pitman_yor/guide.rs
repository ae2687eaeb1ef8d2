//! Proposals for the exact step, from a rough HMM that costs one look-up a position.
//!
//! Weighing a move under a Pitman-Yor model takes dozens of look-ups, so it is spent on moves that
//! stand a chance, and not at all when the guide proposes to stay. The guide decides how fast the
//! chain mixes, never where it goes. Its weights for a link depend on all the other links but
//! not on that one, so they serve for the reverse move as well.

use crate::{
    links::Partner,
    model::collapsed::sampler::{Pair, Text},
    prob::dirichlet::SparseCounts,
    store::array::Array,
    text::tokens::MAX_SIDE_TOKENS,
};

/// The pseudo-count with which a word's translations back off to word frequencies.
const BACK_OFF: f64 = 2.0;
/// The weight of a jump to NULL, against 1 for a jump to the next position.
const TO_NULL: f64 = 0.3;
/// The power of its length by which a jump's weight falls.
const DECAY: f64 = 1.5;

#[derive(Clone)]
pub struct Guide {
    translations: SparseCounts,
    /// Of generated words.
    frequencies: Array<u64>,
    tokens: f64,
    /// The weight of a jump that lands this far from the next position.
    jumps: Array<f64>,
}

impl Guide {
    pub fn new(text: &Text, links: &[Partner]) -> Self {
        let mut translations = SparseCounts::new(text.given.vocabulary.len() + 1);
        for (pair, links) in text.linked(links) {
            for (&word, &link) in pair.generated.iter().zip(links) {
                translations.add(pair.word(link), word, 1);
            }
        }
        let jump = |miss| libm::pow(1.0 + miss as f64, -DECAY);
        Self {
            translations,
            frequencies: text.generated.vocabulary.frequencies.clone(),
            tokens: links.len() as f64,
            jumps: (0..=MAX_SIDE_TOKENS + 1).map(jump).collect::<Vec<_>>().into(),
        }
    }

    pub fn relink(&mut self, pair: &Pair, j: usize, from: Partner, to: Partner) {
        self.translations.add(pair.word(from), pair.generated[j], -1);
        self.translations.add(pair.word(to), pair.generated[j], 1);
    }

    /// Fills `weights` with a positive weight for each value of link `j`.
    pub fn weigh(&self, pair: &Pair, links: &[Partner], j: usize, weights: &mut Vec<f64>) {
        let real = |&link: &Partner| (link > 0).then_some(usize::from(link));
        let before = links[..j].iter().rev().find_map(real).unwrap_or(0);
        let after = links[j + 1..].iter().find_map(real);
        let jump = |from: usize, to: usize| self.jumps[to.abs_diff(from + 1)];
        let onward = |from| after.map_or(1.0, |after| jump(from, after));

        let (word, own) = (pair.generated[j], pair.word(links[j]));
        let back_off = BACK_OFF * (self.frequencies[word as usize] as f64 + 1.0) / self.tokens;
        weights.clear();
        weights.extend((0..=pair.given.len()).map(|i| {
            let given = pair.word(i);
            let seen = self.translations.count(given, word) - u32::from(given == own);
            let total = self.translations.total(given) - u32::from(given == own);
            let translation = (f64::from(seen) + back_off) / (f64::from(total) + BACK_OFF);
            let jumps = if i == 0 { TO_NULL * onward(before) } else { jump(before, i) * onward(i) };
            // The root flattens the weights, so that moves which the guide doubts are tried too.
            (translation * jumps).sqrt()
        }));
    }
}
