//! Proposals for the exact step, from a rough HMM that costs one look-up a position.
//!
//! Weighing a move under a Pitman-Yor model takes dozens of look-ups, so it is spent on moves that
//! stand a chance, and not at all when the guide proposes to stay. The guide decides how fast the
//! chain mixes, never where it goes. Its weights for a link depend on all the other links but
//! not on that one, so they serve for the reverse move as well.

use crate::{
    links::Partner,
    memory::prefetch,
    papers::collapsed::sampler::{DirectedCorpus, Pair},
    prob::{dirichlet::add, pools::Pools},
    store::array::Array,
    text::tokens::MAX_SIDE_TOKENS,
};

/// The pseudo-count with which a word's translations back off to word frequencies.
const BACK_OFF: f32 = 2.0;
/// The weight of a jump to NULL, against 1 for a jump to the next position.
const TO_NULL: f32 = 0.3;
/// The power of its length by which a jump's weight falls.
const DECAY: f32 = 1.5;
/// For each word of either language; enough that few counts are pooled with another.
const POOLS_PER_WORD: usize = 32;

#[derive(Clone)]
pub struct Guide {
    translations: Pools,
    /// By given word, its links.
    totals: Vec<u32>,
    /// Of generated words.
    frequencies: Array<u64>,
    tokens: f32,
    /// The weight of a jump that lands this far from the next position.
    jumps: Array<f32>,
}

impl Guide {
    pub fn new(text: &DirectedCorpus, links: &[Partner]) -> Self {
        let jump = |miss| libm::powf(1.0 + miss as f32, -DECAY);
        let mut guide = Self {
            translations: Pools::new(POOLS_PER_WORD * text.words()),
            totals: vec![0; text.given.vocabulary.len() + 1],
            frequencies: text.generated.vocabulary.frequencies.clone(),
            tokens: links.len() as f32,
            jumps: (0..=MAX_SIDE_TOKENS + 1).map(jump).collect::<Vec<_>>().into(),
        };
        for (pair, links) in text.linked(links) {
            links.iter().enumerate().for_each(|(j, &link)| guide.count(&pair, j, link, 1));
        }
        guide
    }

    fn count(&mut self, pair: &Pair, j: usize, link: Partner, change: i32) {
        self.translations.add(pair.word(link), pair.generated[j], change);
        add(&mut self.totals[pair.word(link) as usize], change);
    }

    pub fn relink(&mut self, pair: &Pair, j: usize, from: Partner, to: Partner) {
        self.count(pair, j, from, -1);
        self.count(pair, j, to, 1);
    }

    /// Fills `weights` with a positive weight for each value of link `j`.
    pub fn weigh(&self, pair: &Pair, links: &[Partner], j: usize, weights: &mut Vec<f64>) {
        let real = |&link: &Partner| (link > 0).then_some(usize::from(link));
        let before = links[..j].iter().rev().find_map(real).unwrap_or(0);
        let after = links[j + 1..].iter().find_map(real);
        let jumps = &*self.jumps;
        let totals = &*self.totals;
        let jump = |from: usize, to: usize| jumps[to.abs_diff(from + 1)];
        let onward = |from| after.map_or(1.0, |after| jump(from, after));

        let word = pair.generated[j];
        let own = pair.word(links[j]);
        let back_off = BACK_OFF * (self.frequencies[word as usize] as f32 + 1.0) / self.tokens;
        let next_word = pair.generated[links.len().min(j + 2) - 1];
        let weigh = |given: u32, jumps: f32| {
            prefetch(self.translations.at_most(given, next_word));
            let total = totals[given as usize] - u32::from(given == own);
            let seen = self.translations.at_most(given, word) - u32::from(given == own);
            let translation = (seen.min(total) as f32 + back_off) / (total as f32 + BACK_OFF);
            // The root flattens the weights, so that moves which the guide doubts are tried too.
            f64::from((translation * jumps).sqrt())
        };
        weights.resize(pair.given.len() + 1, 0.0);
        weights[0] = weigh(0, TO_NULL * onward(before));
        for ((i, &given), weight) in (1..).zip(pair.given).zip(&mut weights[1..]) {
            *weight = weigh(given + 1, jump(before, i) * onward(i));
        }
    }
}
