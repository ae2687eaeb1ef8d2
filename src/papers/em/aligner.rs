//! What tells one model from another, given the translation table that they all have.

use super::{
    shapes::Shapes,
    text::{DirectedCorpus, Pair},
    translation::Rows,
};
use crate::{
    kernel::{cooccurrence::PairTable, matrix::Matrix},
    links::Partner,
    memory::prefetch_at,
    store::sections::Sections,
};

/// A model of links. `cells` arrives with t(f_j | e_i) in row j and column i; NULL is column 0.
pub trait Aligner: Send + Sync + Sized {
    type Scratch: Default + Send;

    /// The name of the figure that [`Self::expect`] measures.
    const FIGURE: &str = "perplexity";

    /// Whether its E-step needs room for every pair of words that meet.
    const COUNTS_EVERY_PAIR: bool = false;

    /// Replaces `cells` by the probability of each link, adds the model's own expected events to
    /// `tally`, and returns the log likelihood. The caller allows for the pair's copies.
    fn expect(
        &self,
        pair: Pair,
        cells: &mut Matrix,
        scratch: &mut Self::Scratch,
        tally: Option<&mut Tally>,
    ) -> f64;

    /// The E-step over the whole text, if the model has a quicker way than going pair by pair.
    fn expect_all(&self, _: &DirectedCorpus, _: &PairTable) -> Option<(Counts, Rows)> {
        None
    }

    /// Writes the best link of each generated token.
    fn decode(
        &self,
        pair: Pair,
        cells: &Matrix,
        scratch: &mut Self::Scratch,
        links: &mut [Partner],
    );

    /// The probability of each link under the trained model.
    fn posteriors(&self, pair: Pair, cells: &mut Matrix, scratch: &mut Self::Scratch) {
        self.expect(pair, cells, scratch, None);
    }

    /// How many kinds of event [`Self::expect`] tallies.
    fn events(&self) -> usize {
        0
    }

    /// The table by position, if there is one, for which link probabilities are to be summed.
    fn shapes(&self) -> Option<&Shapes> {
        None
    }

    fn maximise(&mut self, _counts: &Counts) {}

    fn save(&self, _sections: &mut Sections) {}
}

/// What an E-step found, apart from the counts of word pairs.
pub struct Counts {
    pub log_likelihood: f64,
    pub events: Vec<f64>,
    /// Laid out by [`Aligner::shapes`].
    pub positions: Vec<f64>,
}

/// Unlike a cast, this can be done in vectors. Adding the constant pushes the fraction out of a
/// float, and leaves the integer in its low bits.
#[inline(always)]
fn rounded(value: f32) -> i64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (f64::from(value) + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i64
}

/// Expected counts in fixed point, so that their sum over threads is exact.
pub struct Tally {
    counts: Vec<i64>,
    /// What a weight of 1 adds.
    unit: f32,
}

impl Tally {
    const ONE: f32 = (1u32 << 28) as f32;

    pub fn new(events: usize) -> Self {
        Self { counts: vec![0; events], unit: Self::ONE }
    }

    /// Makes each event from now on count `copies` times.
    pub fn set_copies(&mut self, copies: u8) {
        self.unit = Self::ONE * f32::from(copies);
    }

    #[inline(always)]
    pub fn add(&mut self, event: usize, weight: f32) {
        self.counts[event] += rounded(weight * self.unit);
    }

    #[inline(always)]
    pub fn prefetch(&self, event: usize) {
        prefetch_at(&self.counts, event);
    }

    /// Adds `weights` to the events from `first` on.
    #[inline(always)]
    pub fn add_run(&mut self, first: usize, weights: &[f32]) {
        for (count, weight) in self.counts[first..][..weights.len()].iter_mut().zip(weights) {
            *count += rounded(weight * self.unit);
        }
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.counts.iter_mut().zip(other.counts).for_each(|(count, other)| *count += other);
        self
    }

    pub fn counts(&self) -> Vec<f64> {
        self.counts.iter().map(|&count| count.max(0) as f64 / f64::from(Self::ONE)).collect()
    }
}
