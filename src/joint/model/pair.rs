//! What the model is given for one sentence pair, and what it gives back.

use super::{
    affixes::ByAffix,
    jumps::ExpectedJumps,
    settings::{Scoring, Settings},
    soft_link::SoftLink,
    words::{WordLanes, WordTable},
};
use crate::{
    embedding::PairSimilarities,
    kernel::matrix::Matrix,
    links::Link,
    sides::{ByDirection, BySide},
};

/// One sentence pair.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    /// The words of each sentence, as ids of their corpus.
    pub ids: BySide<&'a [u32]>,
    /// What the model knows of each of those ids.
    pub words: &'a ByAffix<BySide<WordTable>>,
    /// The links that the pair has in the frozen counts. New text has none.
    pub old_links: &'a [SoftLink],
    /// Links that a person has given, which the rest must fit around.
    pub given_links: &'a [Link],
    /// Whether the counts also hold pairs that are nearly the same.
    pub has_near_repeats: bool,
    /// How alike a pretrained encoder finds the words, if one is used.
    pub similarities: Option<PairSimilarities<'a>>,
}

impl Pair<'_> {
    #[inline(always)]
    pub fn lengths(&self) -> BySide<usize> {
        self.ids.map(<[u32]>::len)
    }

    /// The pair without its similarities, if a score must be measured on that. An encoder always
    /// finds some best partner, so its evidence makes unrelated words look like translations.
    #[inline]
    pub fn as_it_is_scored(&self, settings: &Settings) -> Option<Self> {
        let differs = self.similarities.is_some() && matches!(settings.scoring, Scoring::Fitted(_));
        differs.then_some(Self { similarities: None, ..*self })
    }
}

/// Which parts of the model are run on a pair, and what is measured on the way.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    /// The first sweep has no jumps to go by, so it weighs positions without an HMM. This is how
    /// much it favours the diagonal. It is `None` in every later pass.
    pub diagonal_tension: Option<f32>,
    pub uses_suffixes: bool,
    /// How often forward-backward is run again, with the words competing for their partners.
    pub fertility_rounds: u8,
    /// Whether [`Posteriors::jumps`] is wanted.
    pub counts_jumps: bool,
    /// Whether [`Posteriors::log_ratios`] is wanted.
    pub measures_log_ratios: bool,
}

/// What the model makes of one pair.
pub struct Posteriors<'a> {
    /// `P` and `Q`. Both have a row for each source word and a column for each target word.
    pub links: &'a ByDirection<Matrix>,
    /// For each side, the log of how much likelier it is given the other side than by itself.
    pub log_ratios: BySide<f32>,
    pub jumps: ByDirection<ExpectedJumps<'a>>,
    /// The pair's words, as the model gathered them.
    pub words: BySide<&'a [WordLanes]>,
}

/// A smaller posterior is raised to this before `P` and `Q` are multiplied, because denormal
/// numbers are slow.
pub const LEAST_POSTERIOR: f32 = 1e-9;
