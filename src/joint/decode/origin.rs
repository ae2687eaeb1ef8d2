//! Where a decoder's model comes from, and what that means for the scores of a text.

use std::sync::Arc;

use crate::{
    advice::{self, Advice},
    error::Result,
    joint::{
        counts::{exact::ExactCounts, state::TrainingState},
        file::{counts_file::CountsFile, pair_sample::PairSample},
        model::settings::FittedScoring,
        score::{scorer::ScoreModel, trigrams::Trigrams},
    },
    sides::BySide,
    store::{
        array::Array,
        corpus::{Corpus, Vocabulary},
    },
};

/// A model of fewer pairs knows too few words to tell a translation from any other sentence.
const LEAST_PAIRS_TO_JUDGE: u64 = 25;
/// Fewer pairs may all be in a model by chance, as common phrases are.
const LEAST_PAIRS_TO_RECOGNISE: usize = 5;

pub enum Origin<'a> {
    /// The corpus's own state, and any prior that it has.
    State(Box<OwnCounts>),
    /// The sum of some shards, of which the corpus is one.
    Shards(&'a CountsFile),
    /// A model to which the corpus is new.
    OtherText(&'a CountsFile),
}

/// What scores need of a state's counts, once those have been frozen.
pub struct OwnCounts {
    name: String,
    /// Those of the prior included.
    pairs: u64,
    vocabularies: BySide<Vocabulary>,
    frequencies: BySide<Array<u64>>,
    prior_sample: Option<PairSample>,
}

impl Origin<'_> {
    /// `counts` are those of `state`, whose file has this `name`.
    pub fn of_state(name: &str, state: &TrainingState, counts: &ExactCounts) -> Result<Self> {
        let prior = state.prior.as_ref().map(|prior| &prior.file);
        let prior_pairs = prior.map_or(0, |prior| prior.summary.pairs);
        Ok(Self::State(Box::new(OwnCounts {
            name: name.into(),
            pairs: prior_pairs.saturating_add(state.corpus.len() as u64),
            vocabularies: counts.vocabularies.clone(),
            frequencies: counts.frequencies.clone(),
            prior_sample: prior.map(|prior| PairSample::load(&prior.model)).transpose()?.flatten(),
        })))
    }

    pub fn score_model(&self, scoring: &FittedScoring) -> Result<Arc<ScoreModel>> {
        match self {
            Self::State(own) => {
                let trigrams = Trigrams::count(&own.vocabularies, &own.frequencies);
                ScoreModel::new(scoring, trigrams, &own.name).map(Arc::new)
            }
            Self::Shards(counts) | Self::OtherText(counts) => counts.score_model(scoring),
        }
    }

    /// Warns, and returns true, if the model has too few pairs to judge any. With an encoder, one
    /// is enough to show what is usual.
    pub fn warn_if_too_small(&self, has_encoder: bool) -> bool {
        let pairs = match self {
            Self::State(own) => own.pairs,
            Self::Shards(counts) | Self::OtherText(counts) => counts.summary.pairs,
        };
        let is_too_small =
            if has_encoder { pairs == 0 } else { (1..LEAST_PAIRS_TO_JUDGE).contains(&pairs) };
        if is_too_small {
            advice::warn!(
                advice: Advice::ScoreWithMoreText,
                "scores from a model of under {LEAST_PAIRS_TO_JUDGE} pairs are unreliable, and most bad pairs will pass"
            );
        }
        is_too_small
    }

    /// Warns, and returns true, if the model holds pairs of `corpus` that it cannot leave out.
    pub fn warn_if_memorised(&self, corpus: &Corpus) -> Result<bool> {
        if corpus.len() < LEAST_PAIRS_TO_RECOGNISE {
            return Ok(false);
        }
        let (name, sample) = match self {
            Self::State(own) => ("the prior", own.prior_sample.clone()),
            Self::Shards(_) => return Ok(false),
            Self::OtherText(counts) => (counts.name(), counts.pair_sample()?),
        };
        let is_memorised = sample.is_some_and(|sample| sample.has_much_of(corpus));
        if is_memorised {
            advice::warn!(
                advice: Advice::ScoreInTraining,
                "{name} was trained on much of this text, so it gives even the bad pairs a high score"
            );
        }
        Ok(is_memorised)
    }
}
