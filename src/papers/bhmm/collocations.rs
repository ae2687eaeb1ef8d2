//! The collocation variable z, and the bigram model that generates a token when it is set.

use std::{collections::HashMap, hint::select_unpredictable};

use crate::{
    papers::collapsed::sampler::{DirectedCorpus, Pair},
    prob::{
        dirichlet::{self, CONCENTRATIONS, Evidence, HYPERPRIOR},
        histogram::Histogram,
        rough_counts::RoughCounts,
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
    pub followers: Vec<[u32; 2]>,
    /// The number of each token's bigram. The text never changes, so no hashing is needed later.
    pub bigram_of: Array<u32>,
    /// The tokens of each bigram with z = 1.
    pub bigrams: RoughCounts,
    vocabulary: usize,
}

#[inline]
pub fn word_before(pair: &Pair, j: usize) -> usize {
    select_unpredictable(j == 0, 0, pair.generated[j.saturating_sub(1)] as usize + 1)
}

impl Collocations {
    pub fn new(text: &DirectedCorpus, [s, r]: [f64; 2], bigram_prior: f64) -> Self {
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
        let followers = vec![[0; 2]; vocabulary + 1];
        let bigrams = RoughCounts::zeros(numbers.len());
        Self { s, r, bigram_prior, followers, bigram_of: bigram_of.into(), bigrams, vocabulary }
    }

    pub fn add(&mut self, pair: &Pair, j: usize, z: bool, change: i32) {
        dirichlet::add(&mut self.followers[word_before(pair, j)][usize::from(z)], change);
        if z {
            self.bigrams.add(self.bigram_of[pair.first + j], change);
        }
    }

    /// How many tokens of the bigram that ends in token `j` are collocations.
    #[inline(always)]
    pub fn bigram(&self, pair: &Pair, j: usize) -> u32 {
        self.bigrams.exact()[self.bigram_of[pair.first + j] as usize]
    }

    /// The bigram prior, summed over the words.
    #[inline(always)]
    pub fn all_priors(&self) -> f64 {
        self.vocabulary as f64 * self.bigram_prior
    }

    /// Draws z afresh for a token whose partner translates to it with probability `translation`,
    /// and says whether it differs from the `z` that the token is counted under.
    #[inline(always)]
    pub fn flips(&self, pair: &Pair, j: usize, z: bool, translation: f64, uniform: f64) -> bool {
        let [translated, collocated] = self.followers[word_before(pair, j)];
        let own = u32::from(z);
        let bigram = self.bigram(pair, j);
        let [translated, collocated, bigram] =
            [translated + own - 1, collocated - own, bigram - own].map(f64::from);
        // Both are multiplied by the bigram model's denominator, which saves a division.
        let off = (translated + self.r) * translation * (collocated + self.all_priors());
        let on = (collocated + self.s) * (bigram + self.bigram_prior);
        uniform * (off + on) < if z { off } else { on }
    }

    pub fn bigram_evidence(&self) -> Evidence {
        let totals = self.followers.iter().map(|&[_, collocated]| collocated);
        Evidence::new(self.bigrams.exact().iter().copied(), totals, self.vocabulary)
    }

    /// The log probability of every z, as a function of s and r.
    pub fn log_indicators(&self) -> impl Fn(f64, f64) -> f64 + use<> {
        let of = |count: fn(&[u32; 2]) -> u32| Histogram::of(self.followers.iter().map(count));
        let zeros = of(|counts| counts[0]);
        let ones = of(|counts| counts[1]);
        let all = of(|counts| counts[0] + counts[1]);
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
