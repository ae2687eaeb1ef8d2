//! What a stage of training is told, and how it is opened on a state.

use std::sync::Arc;

use super::trainer::JointTrainer;
use crate::{
    advice,
    embedding::Embedding,
    error::{Result, bail_usage},
    joint::{
        counts::state::TrainingState,
        file::{
            compat::prior_fingerprint,
            counts_file::CountsFile,
            state::{load_prior, load_state, model_sections},
        },
        model::settings::{Effort, Order},
        repeats::{census::Census, identity::PairKeys, roles::Repeats},
    },
    model::{
        Model,
        training::{Recipe, Record, Start, Trainer, record_of},
    },
    sides::Side,
    store::{
        corpus::{Vocabulary, look_swapped},
        counts::Counts,
        state::State,
    },
};

#[derive(Default)]
pub struct JointRecipe {
    /// The sweeps to run. `None` finishes the schedule, or adds one sweep to a finished one.
    pub iterations: Option<u32>,
    /// A state that was trained thoroughly stays so either way.
    pub thorough: bool,
    /// The summed counts of all shards, this one included. They replace the corpus's own.
    pub counts: Option<Arc<CountsFile>>,
    /// The counts of other text.
    pub prior: Option<Counts>,
}

impl Recipe for JointRecipe {
    /// Files are recorded by their fingerprints.
    fn record(&self) -> Record {
        let describe = |fingerprint: u64| format!("counts {fingerprint:016x}");
        record_of(&serde_json::json!({
            "iterations": self.iterations,
            "thorough": self.thorough,
            "counts": self.counts.as_deref().map(CountsFile::fingerprint).map(describe),
            "prior": self.prior.as_ref().map(prior_fingerprint).map(describe),
        }))
    }

    fn model(&self) -> Model {
        Model::Joint
    }

    fn open(&self, file: &mut State, start: &Start) -> Result<Box<dyn Trainer>> {
        if start.directions.len() < 2 {
            advice::note!(
                "`joint` trains both directions together; choose a direction when you decode"
            );
        }
        let mut state = load_state(file)?;
        self.apply_to(&mut state)?;

        let done = start.resumed_after.unwrap_or(0);
        let iterations = self.iterations(&state, done);
        let shards = self.counts.as_deref();
        if let Some(shards) = shards.filter(|_| done == 0) {
            if iterations > 1 {
                bail_usage!(
                    "the summed counts of shards are valid for only one sweep; sum them again before the next"
                );
            }
            shards.require_shard(file.name(), &state)?;
        }

        let census = shards.map(CountsFile::census).transpose()?.flatten();
        if state.is_new {
            survey_corpus(file, census.as_ref().zip(shards), &mut state)?;
        }
        state.repeats.among_shards = shards.is_some();
        let tokens = match (&census, shards) {
            (Some(census), _) => census.tokens,
            (None, Some(shards)) => shards.model.tokens,
            (None, None) => state.tokens(),
        };
        let embedding = match shards {
            Some(shards) => shards.embedding(file)?,
            None => Embedding::of(file)?,
        };

        let mut trainer = JointTrainer::new(
            state,
            self.counts.clone(),
            embedding,
            tokens,
            start.seed,
            iterations,
        )?;
        if start.resumed_after.is_some() && file.model_sections().contains("unfinished.totals") {
            trainer.resume_sweep(&model_sections(file)?.under("unfinished"))?;
        }
        Ok(Box::new(trainer))
    }
}

impl JointRecipe {
    /// Gives the model its prior and its effort.
    fn apply_to(&self, state: &mut TrainingState) -> Result<()> {
        if let Some(prior) = &self.prior {
            if look_swapped(&prior.vocabularies, state.corpus.vocabularies()) {
                advice::warn!(
                    "the prior or dictionary seems to have the target language first, and so will \
                     not help; give its languages in the order of the corpus"
                );
            }
            state.prior = Some(load_prior(prior.clone())?);
        }
        if self.thorough {
            state.settings.effort = Effort::Thorough;
        }
        Ok(())
    }

    /// The sweeps of the whole stage, of which a checkpoint has `done` some.
    fn iterations(&self, state: &TrainingState, done: u32) -> u32 {
        let before_stage = state.sweeps.saturating_sub(done);
        let left = u32::from(state.settings.schedule().sweeps).saturating_sub(before_stage);
        self.iterations.unwrap_or(if self.counts.is_some() { 1 } else { left.max(1) })
    }
}

/// Finds the repeats of a corpus that is new to the model, and sees whether it has enough to learn
/// word order from. A shard goes by the census and the counts of all `shards`.
fn survey_corpus(
    file: &State,
    shards: Option<(&Census, &CountsFile)>,
    state: &mut TrainingState,
) -> Result<()> {
    let census = shards.map(|(census, _)| census);
    let (repeats, own_pairs) = Repeats::find(&PairKeys::of_state(file), census)?;
    state.repeats = repeats;
    let pairs = census.map_or(own_pairs, Census::distinct_pairs);
    let prior_pairs = state.prior.as_ref().map_or(0, |prior| prior.file.summary.pairs);
    if pairs.saturating_add(prior_pairs) >= Order::LEAST_PAIRS {
        return Ok(());
    }
    let (tokens, words) = match shards {
        Some((census, counts)) => {
            (census.tokens, counts.model.swept_tokens.each_ref().map(|it| it.len()))
        }
        None => (state.tokens(), state.corpus.vocabularies().map(Vocabulary::len)),
    };
    let words_recur = |side: Side| tokens[side] >= Order::LEAST_RECURRENCE * words[side] as u64;
    if !Side::BOTH.into_iter().all(words_recur) {
        state.settings.order = Order::MONOTONE;
    }
    Ok(())
}
