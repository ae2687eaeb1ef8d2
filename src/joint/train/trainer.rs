//! Runs one sweep after another, and keeps what they share.

use std::sync::Arc;

use super::{
    sample::{PairSeeds, Sample},
    schedule::{Coverage, SweepPlan},
    sweep::{Sweep, SweepInputs},
};
use crate::{
    embedding::Embedding,
    error::Result,
    joint::{
        counts::{
            freeze::IndexedVocabularies, look_up::CorpusWords, prepared::PreparedCorpus,
            state::TrainingState,
        },
        file::{counts_file::CountsFile, state::save_state},
        model::{frozen::FrozenModel, jumps::Purpose},
        workspaces::SharedWorkspaces,
    },
    model::training::{Step, Trainer},
    sides::BySide,
    store::{
        sections::Sections,
        state::{Figures, State},
    },
};

pub struct JointTrainer {
    state: TrainingState,
    /// The summed counts of all shards, if the corpus is a shard.
    shards: Option<Arc<CountsFile>>,
    embedding: Option<Embedding>,
    /// The tokens of all shards and both sides, at their pairs' weights.
    tokens: u64,
    iterations: u32,
    seeds: PairSeeds,
    workspaces: SharedWorkspaces,
    /// These three are made for the first sweep, and serve the rest too.
    vocabularies: Option<IndexedVocabularies>,
    words: Option<CorpusWords>,
    warm_up: Option<Sample>,
    /// The sweep that is under way.
    sweep: Option<Sweep>,
}

impl JointTrainer {
    pub fn new(
        state: TrainingState,
        shards: Option<Arc<CountsFile>>,
        embedding: Option<Embedding>,
        tokens: BySide<u64>,
        seed: u64,
        iterations: u32,
    ) -> Result<Self> {
        Ok(Self {
            seeds: PairSeeds::new(&state.corpus, seed)?,
            state,
            shards,
            embedding,
            tokens: tokens.source.saturating_add(tokens.target),
            iterations,
            workspaces: SharedWorkspaces::default(),
            vocabularies: None,
            words: None,
            warm_up: None,
            sweep: None,
        })
    }

    /// Goes on with the sweep that a checkpoint `saved` when it was partly done.
    pub fn resume_sweep(&mut self, saved: &Sections) -> Result<()> {
        let mut sweep = self.begin_sweep()?;
        sweep.restore(saved)?;
        self.sweep = Some(sweep);
        Ok(())
    }

    fn begin_sweep(&mut self) -> Result<Sweep> {
        let model = self.freeze();
        let mut plan = SweepPlan::new(&self.state.settings, self.state.sweeps, self.tokens);
        // A shard may be more thorough than the counts that it is given.
        plan.uses_suffixes &= model.levels.suffixes.is_some();
        let pairs = PreparedCorpus {
            words: self.look_up_words(&model)?,
            corpus: self.state.corpus.clone(),
            old_links: self.state.links.clone(),
            repeats: self
                .state
                .repeats
                .in_sweep(self.state.settings.schedule().is_early(plan.number)),
            embedding: self.embedding.clone(),
        };
        let sample = self.choose_pairs(&model, &pairs, plan)?;
        Sweep::new(SweepInputs { model, pairs, plan, sample })
    }

    fn freeze(&mut self) -> FrozenModel {
        let settings = self.state.settings.clone();
        if let Some(shards) = &self.shards {
            return shards.model.for_training(&settings.order);
        }
        let counts = self.state.counts();
        let vocabularies =
            self.vocabularies.get_or_insert_with(|| IndexedVocabularies::new(&counts, &settings));
        vocabularies.freeze(&counts, settings, Purpose::Training)
    }

    fn look_up_words(&mut self, model: &FrozenModel) -> Result<CorpusWords> {
        if let Some(mut words) = self.words.take() {
            words.update(model);
            return Ok(words);
        }
        match &self.shards {
            Some(shards) => shards.look_up(&self.state.corpus),
            None => CorpusWords::look_up(&self.state.corpus, model, None),
        }
    }

    fn choose_pairs(
        &mut self,
        model: &FrozenModel,
        pairs: &PreparedCorpus,
        plan: SweepPlan,
    ) -> Result<Sample> {
        Ok(match (plan.coverage, &self.warm_up) {
            (Coverage::WarmUp, Some(sample)) => sample.clone(),
            (Coverage::WarmUp, None) => {
                let sample = Sample::warm_up(pairs, &self.seeds, plan.warm_up_share)?;
                self.warm_up.insert(sample).clone()
            }
            (Coverage::RareWords { enough_tokens }, _) => {
                Sample::rare_words(model, &pairs.words, enough_tokens, plan.warm_up_share)
            }
            (Coverage::All, _) => Sample::All,
        })
    }

    fn finish_sweep(&mut self, sweep: Sweep) -> Result<Figures> {
        let (links, sums, inputs) = sweep.finish()?;
        self.state.links = links;
        self.state.jumps = sums.jumps;
        self.state.calibration = sums.calibration;
        self.state.sweeps += 1;
        self.words = Some(inputs.pairs.words);
        Ok(sums.totals.figures())
    }
}

impl Trainer for JointTrainer {
    fn iterations(&self) -> u32 {
        self.iterations
    }

    /// A sweep over a large corpus takes many steps, so that a checkpoint never waits long.
    fn step(&mut self, _iteration: u32) -> Result<Step> {
        let mut sweep = match self.sweep.take() {
            Some(sweep) => sweep,
            None => self.begin_sweep()?,
        };
        let done = sweep.advance(&self.seeds, &self.workspaces)?;
        let pairs = self.state.corpus.len();
        if done == pairs {
            return self.finish_sweep(sweep).map(Step::Finished);
        }
        self.sweep = Some(sweep);
        Ok(Step::Partway(done as f64 / pairs as f64))
    }

    fn save(&mut self, file: &mut State) -> Result<()> {
        let mut model = save_state(&self.state);
        if let Some(sweep) = &mut self.sweep {
            model.put_under("unfinished", &sweep.save()?);
        }
        file.replace_model(&model);
        Ok(())
    }
}
