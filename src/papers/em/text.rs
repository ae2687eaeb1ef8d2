//! A corpus and its pairs, as one direction sees them.

use std::sync::{Arc, OnceLock};

use crate::{
    kernel::copies::Copies,
    sides::{Direction, Oriented},
    store::corpus::{Corpus, CorpusSide},
};

/// One sentence pair: e₁…e_I is given and f₁…f_J is generated. In held-out text, an unknown
/// word has the id after the last.
#[derive(Clone, Copy, Debug)]
pub struct Pair<'a> {
    pub index: usize,
    pub given: &'a [u32],
    pub generated: &'a [u32],
    /// How many equal pairs it stands for.
    pub copies: u8,
}

impl<'a> Pair<'a> {
    pub fn of(Oriented { given, generated }: Oriented<&'a CorpusSide>, index: usize) -> Self {
        Self {
            index,
            given: given.sentence(index),
            generated: generated.sentence(index),
            copies: 1,
        }
    }

    /// I and J.
    pub fn shape(&self) -> Oriented<usize> {
        Oriented::new(self.given.len(), self.generated.len())
    }
}

/// A corpus, read in one direction.
#[derive(Clone)]
pub struct DirectedCorpus {
    pub(super) corpus: Corpus,
    pub direction: Direction,
    copies: Arc<OnceLock<Copies>>,
}

impl DirectedCorpus {
    pub fn new(corpus: &Corpus, direction: Direction) -> Self {
        Self { corpus: corpus.clone(), direction, copies: Arc::default() }
    }

    pub fn sides(&self) -> Oriented<&CorpusSide> {
        self.corpus.oriented(self.direction)
    }

    pub fn pair(&self, index: usize) -> Pair<'_> {
        Pair::of(self.sides(), index)
    }

    pub fn pairs(&self) -> impl Iterator<Item = Pair<'_>> {
        (0..self.corpus.len()).map(|index| self.pair(index))
    }

    /// The greatest I and the greatest J, and at least 1.
    pub fn longest(&self) -> Oriented<usize> {
        let lengths =
            |side: &CorpusSide| side.bounds.windows(2).map(|ends| ends[1] - ends[0]).max();
        self.sides().map(|side| lengths(side).unwrap_or(1) as usize)
    }

    pub fn copies(&self) -> &Copies {
        self.copies.get_or_init(|| Copies::of(&self.corpus))
    }

    /// Per generated token.
    pub fn perplexity(&self, log_likelihood: f64) -> f64 {
        libm::exp(-log_likelihood / self.sides().generated.tokens.len().max(1) as f64)
    }
}
