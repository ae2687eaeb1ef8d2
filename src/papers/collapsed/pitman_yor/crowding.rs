//! The guide's view of fertility: what one more token would do to each position of a pair.

use crate::{
    kernel::simd::LANES, links::Partner, papers::collapsed::sampler::Pair, prob::dirichlet::add,
};

/// Fertilities from this on are counted together.
const MANY: usize = 3;
/// The pseudo-counts of each fertility.
const PRIOR: [f32; MANY + 1] = [0.5, 1.2, 0.25, 0.05];
/// The factor for one more token at a position that has many.
const OVERFULL: f32 = 0.3;

#[derive(Clone, Default)]
pub struct Crowding {
    /// For each given word, how many of its tokens have each fertility. The pair in hand is left
    /// out, so that these depend on none of its links.
    counts: Vec<[u32; MANY + 1]>,
    /// For each position of that pair.
    fertilities: Vec<usize>,
    /// The same, with ones for NULL and as padding.
    gains: Vec<f32>,
}

impl Crowding {
    pub fn new(given_words: usize) -> Self {
        Self { counts: vec![[0; MANY + 1]; given_words], ..Self::default() }
    }

    /// Counts a pair for the first time.
    pub fn add(&mut self, pair: &Pair, links: &[Partner]) {
        self.find_fertilities(pair, links);
        self.count(pair, 1);
    }

    pub fn enter(&mut self, pair: &Pair, links: &[Partner]) {
        self.find_fertilities(pair, links);
        self.count(pair, -1);
        self.gains.clear();
        self.gains.resize(self.fertilities.len().next_multiple_of(LANES), 1.0);
        for i in 1..self.fertilities.len() {
            self.gains[i] = self.gain(pair, i, self.fertilities[i]);
        }
    }

    pub fn leave(&mut self, pair: &Pair) {
        self.count(pair, 1);
    }

    pub fn relink(&mut self, pair: &Pair, from: Partner, to: Partner) {
        self.fertilities[usize::from(from)] -= 1;
        self.fertilities[usize::from(to)] += 1;
        for i in [from, to].map(usize::from) {
            self.gains[i] = self.gain(pair, i, self.fertilities[i]);
        }
    }

    /// For each position, the factor for one more token.
    #[inline(always)]
    pub fn gains(&self) -> &[f32] {
        &self.gains
    }

    /// The factor for a token that is at `i` already.
    #[inline(always)]
    pub fn own_gain(&self, pair: &Pair, i: usize) -> f32 {
        self.gain(pair, i, self.fertilities[i] - 1)
    }

    #[inline(always)]
    fn gain(&self, pair: &Pair, i: usize, fertility: usize) -> f32 {
        match i {
            0 => 1.0,
            _ if fertility >= MANY => OVERFULL,
            _ => {
                let weight =
                    |n: usize| self.counts[pair.given[i - 1] as usize][n] as f32 + PRIOR[n];
                weight(fertility + 1) / weight(fertility)
            }
        }
    }

    fn find_fertilities(&mut self, pair: &Pair, links: &[Partner]) {
        self.fertilities.clear();
        self.fertilities.resize(pair.given.len() + 1, 0);
        links.iter().for_each(|&link| self.fertilities[usize::from(link)] += 1);
    }

    fn count(&mut self, pair: &Pair, change: i32) {
        for (&word, &fertility) in pair.given.iter().zip(&self.fertilities[1..]) {
            add(&mut self.counts[word as usize][fertility.min(MANY)], change);
        }
    }
}
