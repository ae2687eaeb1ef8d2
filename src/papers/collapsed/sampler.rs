//! What a collapsed model gives the chain that runs it, and the text that it sees.
//!
//! As in the papers, e₁…e_I is the given sentence, e₀ is NULL, f₁…f_J is the generated sentence,
//! and a_j is the link of f_j. In code, i counts from 1 as there, and j from 0.

use std::{
    hint::select_unpredictable,
    ops::{Range, RangeInclusive},
    sync::LazyLock,
};

use super::settings::Settings;
use crate::{
    error::{Result, bail},
    links::Partner,
    prob::streams::Stream,
    sides::{BySide, Direction, Oriented},
    store::{
        array::Array,
        corpus::{Corpus, CorpusSide},
        sections::Sections,
    },
    text::tokens::MAX_SIDE_TOKENS,
};

/// Set in the link of a token that has a position, but that the word before it generated.
pub const COLLOCATED: Partner = 1 << 15;

/// The partner that a link of a chain stands for.
#[inline]
pub fn partner(link: Partner) -> Partner {
    if link & COLLOCATED == 0 { link } else { 0 }
}

/// One direction of a model, with the counts of the present links.
pub trait Sampler: Send + Sync {
    /// Resamples each link of each pair, and returns how many changed.
    fn sweep(&mut self, part: Part, random: &mut Stream) -> usize;

    /// Takes over what a copy of this sampler did to a pair.
    fn replay(&mut self, pair: &Pair, old: &[Partner], new: &[Partner], random: &mut Stream);

    fn copy(&self) -> Box<dyn Sampler>;

    /// ln p(generated text, links, seating | given text, hyperparameters).
    fn log_joint(&self, text: &DirectedCorpus, links: &[Partner]) -> f64;

    fn hyperparameters(&mut self) -> Vec<Hyperparameter<'_>>;

    fn resample_hyperparameters(&mut self, settings: &Settings, random: &mut Stream);

    /// Saves whatever the links and hyperparameters do not determine.
    fn save(&self, _text: &DirectedCorpus, _links: &[Partner], _sections: &mut Sections) {}
}

pub struct Hyperparameter<'a> {
    pub name: String,
    pub value: &'a mut f64,
    pub range: RangeInclusive<f64>,
}

/// A corpus as one direction sees it.
#[derive(Clone)]
pub struct DirectedCorpus {
    pub given: CorpusSide,
    pub generated: CorpusSide,
    /// The words' classes. They are empty unless the model needs them.
    pub classes: Oriented<Array<u8>>,
}

impl DirectedCorpus {
    pub fn new(corpus: &Corpus, direction: Direction, classes: &BySide<Array<u8>>) -> Result<Self> {
        // Counts have 32 bits, and a token makes up to two events of one kind.
        if corpus.sides.iter().any(|side| side.tokens.len() > i32::MAX as usize) {
            bail!("this model takes at most {} tokens a side", i32::MAX);
        }
        let Oriented { given, generated } = corpus.oriented(direction).map(CorpusSide::clone);
        Ok(Self { given, generated, classes: direction.orient(classes.clone()) })
    }

    pub fn len(&self) -> usize {
        self.given.bounds.len() - 1
    }

    /// The size of both vocabularies, with NULL.
    pub fn words(&self) -> usize {
        1 + self.given.vocabulary.len() + self.generated.vocabulary.len()
    }

    #[inline(always)]
    pub fn pair(&self, index: usize) -> Pair<'_> {
        let span = self.generated.span(index);
        let given = self.given.sentence(index);
        let generated = &self.generated.tokens.plain()[span.clone()];
        Pair { given, generated, first: span.start }
    }

    pub fn pairs(&self) -> impl Iterator<Item = Pair<'_>> {
        (0..self.len()).map(|index| self.pair(index))
    }

    /// Each pair with its part of `links`.
    pub fn linked<'a>(
        &'a self,
        links: &'a [Partner],
    ) -> impl Iterator<Item = (Pair<'a>, &'a [Partner])> {
        self.pairs().map(|pair| (pair, &links[pair.span()]))
    }

    /// Whether `links`, which may be anything, hold a partner in range for each token.
    pub fn fits(&self, links: &[Partner], position: impl Fn(Partner) -> Partner) -> bool {
        links.len() == self.generated.tokens.len()
            && self.linked(links).all(|(pair, links)| {
                links.iter().all(|&link| usize::from(position(link)) <= pair.given.len())
            })
    }
}

/// A run of pairs to resample in some order, with their links alone.
pub struct Part<'a> {
    pub text: &'a DirectedCorpus,
    pub order: &'a [usize],
    /// Where `links` start among those of all pairs.
    pub first: usize,
    pub links: &'a mut [Partner],
}

impl<'a> Part<'a> {
    #[inline]
    pub fn pairs(&self) -> impl Iterator<Item = Pair<'a>> + use<'a> {
        let text = self.text;
        self.order.iter().map(move |&index| text.pair(index))
    }

    #[inline]
    pub fn links(&mut self, pair: &Pair) -> &mut [Partner] {
        &mut self.links[pair.first - self.first..][..pair.generated.len()]
    }
}

#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub given: &'a [u32],
    pub generated: &'a [u32],
    /// Where `generated` starts among all generated tokens.
    pub first: usize,
}

impl Pair<'_> {
    #[inline]
    pub fn span(&self) -> Range<usize> {
        self.first..self.first + self.generated.len()
    }

    /// e_i as a number: 0 for NULL, and otherwise the word's id plus 1.
    #[inline]
    pub fn word(&self, i: impl Into<usize>) -> u32 {
        let i = i.into();
        select_unpredictable(i == 0, 0, self.given[i.saturating_sub(1)] + 1)
    }

    /// The values of a link, NULL first.
    #[inline]
    pub fn partners(&self) -> Range<Partner> {
        0..self.given.len() as Partner + 1
    }

    /// The position across from `j`.
    pub fn diagonal(&self, j: usize) -> Partner {
        (j * self.given.len() / self.generated.len() + 1) as Partner
    }
}

/// How many tokens are linked to `i`.
#[inline]
pub fn fertility(links: &[Partner], i: Partner) -> usize {
    links.iter().map(|&link| u16::from(link == i)).sum::<u16>().into()
}

/// ln n!, for n up to one more than the length of a sentence.
#[inline]
pub fn ln_factorial(n: usize) -> f64 {
    static TABLE: LazyLock<Vec<f64>> =
        LazyLock::new(|| (1..=MAX_SIDE_TOKENS + 2).map(|n| libm::lgamma(n as f64)).collect());
    TABLE[n]
}

/// ln n, for n from 1 to one more than the length of a sentence.
#[inline]
pub fn ln(n: usize) -> f64 {
    ln_factorial(n) - ln_factorial(n - 1)
}
