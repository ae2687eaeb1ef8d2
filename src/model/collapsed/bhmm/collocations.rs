//! The collocation variable z, and the bigram model that generates a token when it is set.

use std::{collections::HashMap, hint::black_box, ops::Range};

use crate::{
    model::collapsed::sampler::{Pair, Text},
    prob::{
        dirichlet::{self, CONCENTRATIONS, Evidence, HYPERPRIOR},
        histogram::Histogram,
        slice,
        streams::Stream,
    },
    store::array::Array,
};

#[derive(Clone)]
pub struct Collocations {
    /// The chance of a collocation after each word has the prior Beta(s, r).
    pub s: f64,
    pub r: f64,
    pub bigram_prior: f64,
    /// For each word before (0 is the start), the tokens after it with z = 0 and with z = 1.
    followers: Vec<[u32; 2]>,
    /// The number of each token's bigram. The text never changes, so no hashing is needed later.
    bigram_of: Array<u32>,
    /// The tokens of each bigram with z = 1.
    bigrams: Vec<u32>,
    vocabulary: usize,
}

#[inline]
fn word_before(pair: &Pair, j: usize) -> usize {
    pair.generated.get(j.wrapping_sub(1)).map_or(0, |&word| word as usize + 1)
}

impl Collocations {
    pub fn new(text: &Text, [s, r]: [f64; 2], bigram_prior: f64) -> Self {
        let mut numbers = HashMap::with_hasher(foldhash::fast::FixedState::default());
        let mut bigram_of = Vec::with_capacity(text.generated.tokens.len());
        for pair in text.pairs() {
            for (j, &word) in pair.generated.iter().enumerate() {
                let unused = numbers.len() as u32;
                bigram_of
                    .push(*numbers.entry((word_before(&pair, j) as u32, word)).or_insert(unused));
            }
        }
        let vocabulary = text.generated.vocabulary.len();
        let (followers, bigrams) = (vec![[0; 2]; vocabulary + 1], vec![0; numbers.len()]);
        Self { s, r, bigram_prior, followers, bigram_of: bigram_of.into(), bigrams, vocabulary }
    }

    pub fn add(&mut self, pair: &Pair, j: usize, z: bool, change: i32) {
        dirichlet::add(&mut self.followers[word_before(pair, j)][usize::from(z)], change);
        if z {
            dirichlet::add(&mut self.bigrams[self.bigram_of[pair.first + j] as usize], change);
        }
    }

    /// Brings the counts of `tokens` into the cache.
    #[inline(always)]
    pub fn warm(&self, pair: &Pair, tokens: Range<usize>) {
        let bigrams = self.bigram_of[pair.first..][tokens].iter();
        black_box(bigrams.fold(0, |all, &bigram| all ^ self.bigrams[bigram as usize]));
    }

    /// The weights of z = 0 and z = 1 for a token that is counted under `z`, and whose partner
    /// translates to it with probability `translation`.
    #[inline(always)]
    pub fn weights(&self, pair: &Pair, j: usize, z: bool, translation: f64) -> [f64; 2] {
        let [translated, collocated] = self.followers[word_before(pair, j)];
        let translated = f64::from(translated - u32::from(!z));
        let collocated = f64::from(collocated - u32::from(z));
        let bigram =
            f64::from(self.bigrams[self.bigram_of[pair.first + j] as usize] - u32::from(z));
        // Both are multiplied by the bigram model's denominator, which saves a division.
        let denominator = collocated + self.vocabulary as f64 * self.bigram_prior;
        [
            (translated + self.r) * translation * denominator,
            (collocated + self.s) * (bigram + self.bigram_prior),
        ]
    }

    pub fn bigram_evidence(&self) -> Evidence {
        let totals = self.followers.iter().map(|&[_, collocated]| collocated);
        Evidence::new(self.bigrams.iter().copied(), totals, self.vocabulary)
    }

    /// The log probability of every z, as a function of s and r.
    pub fn log_indicators(&self) -> impl Fn(f64, f64) -> f64 + use<> {
        let of = |count: fn(&[u32; 2]) -> u32| Histogram::of(self.followers.iter().map(count));
        let (zeros, ones, all) = (of(|it| it[0]), of(|it| it[1]), of(|it| it[0] + it[1]));
        move |s, r| ones.ln_rising(s) + zeros.ln_rising(r) - all.ln_rising(s + r)
    }

    pub fn resample_s_and_r(&mut self, random: &mut Stream) {
        let likelihood = self.log_indicators();
        let density = |s| HYPERPRIOR.density(s) + likelihood(s, self.r);
        self.s = slice::positive(self.s, CONCENTRATIONS, density, random);
        let density = |r| HYPERPRIOR.density(r) + likelihood(self.s, r);
        self.r = slice::positive(self.r, CONCENTRATIONS, density, random);
    }
}
