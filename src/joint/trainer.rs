//! Training: sweep, sum the counts afresh, and sweep again.

use std::{ops::Range, sync::Arc};

use serde::{Serialize, Serializer};

use super::{
    counts_file::{MappedModel, fingerprint},
    inference::LongPairs,
    jumps::{JumpCounts, JumpTable},
    learned::Learned,
    pass::{Measured, Pass, Task, Totals, Worker},
    quality::Tally,
    repeats::{Census, Keys, Repeats},
    sample::{RandomKeys, Sample},
    schedule::{Effort, Pairs, Plan},
    settings::Settings,
    soft_links::{SoftLinks, SoftLinksWriter},
    tables::{Indexed, Tables, Text, index},
};
use crate::{
    advice,
    embedding::Embedding,
    error::{Result, bail_usage},
    kernel::simd::dispatch,
    model::{
        Model,
        training::{Recipe, Start, Step, Trainer},
    },
    parallel::Workers,
    store::{
        corpus::{Corpus, look_swapped},
        counts::Counts,
        sections::Sections,
        state::{Figures, State},
    },
};

/// The swept tokens that make one thread's task: about a quarter of a millisecond.
pub const TASK_TOKENS: u64 = 2048;

#[derive(Default, Serialize)]
pub struct JointRecipe {
    /// `None` finishes the schedule, or adds one sweep to a finished one.
    pub iterations: Option<u32>,
    /// A state that was trained thoroughly stays so either way.
    pub thorough: bool,
    /// The summed counts of all shards, this one included, in place of the corpus's own.
    #[serde(serialize_with = "shared_fingerprint")]
    pub counts: Option<Arc<MappedModel>>,
    /// The counts of other text.
    #[serde(serialize_with = "prior_fingerprint")]
    pub prior: Option<Counts>,
}

fn shared_fingerprint<S: Serializer>(
    counts: &Option<Arc<MappedModel>>,
    to: S,
) -> std::result::Result<S::Ok, S::Error> {
    counts.as_ref().map(|counts| format!("counts {:016x}", counts.fingerprint)).serialize(to)
}

fn prior_fingerprint<S: Serializer>(
    prior: &Option<Counts>,
    to: S,
) -> std::result::Result<S::Ok, S::Error> {
    prior.as_ref().map(|prior| format!("counts {:016x}", fingerprint(prior))).serialize(to)
}

impl Recipe for JointRecipe {
    fn model(&self) -> Model {
        Model::Joint
    }

    fn open(&self, state: &mut State, start: &Start) -> Result<Box<dyn Trainer>> {
        if start.directions.len() < 2 {
            advice::note!("`joint` learns both directions as one; choose one when you decode");
        }
        let (corpus, mut learned) = (state.corpus.clone(), Learned::of(state)?);
        if self
            .prior
            .as_ref()
            .is_some_and(|it| look_swapped(&it.vocabularies, corpus.vocabularies()))
        {
            advice::warn!(
                "the prior or dictionary seems to have the target language first, and so will not \
                 help; give its languages in the order of the corpus"
            );
        }
        learned.prior = self.prior.clone().or(learned.prior);
        if self.thorough {
            learned.settings.effort = Effort::Thorough;
        }
        let done = start.resumed_after.unwrap_or(0);
        let left = u32::from(learned.settings.schedule().sweeps)
            .saturating_sub(learned.sweeps.saturating_sub(done));
        let iterations =
            self.iterations.unwrap_or(if self.counts.is_some() { 1 } else { left.max(1) });
        if let Some(counts) = self.counts.as_ref().filter(|_| done == 0) {
            if iterations > 1 {
                bail_usage!(
                    "the counts of shards hold for one sweep; sum them again before the next"
                );
            }
            counts.require_shard(state, &learned)?;
        }
        let census = self.counts.as_ref().map(|counts| counts.census()).transpose()?.flatten();
        if learned.is_new {
            let distinct;
            (learned.repeats, distinct) = Repeats::find(&Keys::of_state(state), census.as_ref())?;
            let before = learned.prior.as_ref().map_or(0, |prior| prior.summary.pairs);
            let pairs = census.as_ref().map_or(distinct, Census::pairs).saturating_add(before);
            if pairs < Settings::LEAST_PAIRS_FOR_ORDER {
                learned.settings.order = Settings::FORMAT_1.order;
            }
        }
        learned.repeats.among_shards = self.counts.is_some();
        let tokens = match (&census, &self.counts) {
            (Some(census), _) => census.tokens,
            (None, Some(counts)) => counts.finished.tables.tokens,
            (None, None) => learned.tokens(&corpus),
        };
        let unfinished = state.model_sections().under("unfinished");
        let resumes = start.resumed_after.is_some() && unfinished.contains("totals");
        let mut trainer = JointTrainer {
            keys: RandomKeys::new(&corpus, start.seed),
            corpus,
            embedding: match &self.counts {
                Some(counts) => counts.embedding(state)?,
                None => Embedding::of(state)?,
            },
            learned,
            iterations,
            tokens: tokens[0].saturating_add(tokens[1]),
            long_pairs: LongPairs::default(),
            shared: self.counts.clone(),
            indexed: None,
            text: None,
            warm_up: None,
            sweep: None,
        };
        if resumes {
            trainer.sweep = Some(trainer.resume_sweep(&unfinished)?);
        }
        Ok(Box::new(trainer))
    }
}

struct JointTrainer {
    corpus: Corpus,
    embedding: Option<Embedding>,
    keys: RandomKeys,
    learned: Learned,
    iterations: u32,
    /// Of all shards and both sides, at their pairs' weights.
    tokens: u64,
    long_pairs: LongPairs,
    shared: Option<Arc<MappedModel>>,
    /// These three are made for the first sweep and serve the rest.
    indexed: Option<Indexed>,
    text: Option<Text>,
    warm_up: Option<Sample>,
    sweep: Option<Unfinished>,
}

/// A sweep under way. On a large corpus it takes many steps, so a checkpoint never waits long.
struct Unfinished {
    tables: Arc<Tables>,
    jumps: [JumpTable; 2],
    text: Text,
    plan: Plan,
    sample: Sample,
    workers: Workers<Worker>,
    links: SoftLinksWriter,
    /// What has been taken from the workers so far.
    measured: Measured,
}

impl Unfinished {
    fn collect_sums(&mut self) {
        self.workers.take_scratch().for_each(|worker| self.measured.add(&worker.measured));
    }
}

impl JointTrainer {
    fn begin_sweep(&mut self) -> Result<Unfinished> {
        let vocabularies = self.corpus.vocabularies();
        let (settings, sweeps) = (self.learned.settings, self.learned.sweeps);
        let tables = match &self.shared {
            Some(shared) => Arc::clone(&shared.finished.tables),
            None => {
                let counts = self.learned.counts(&self.corpus)?;
                let indexed = self.indexed.get_or_insert_with(|| index(&counts, &settings));
                Arc::new(Tables::new(&counts, indexed, settings))
            }
        };
        let mut plan = Plan::new(&settings, sweeps, self.tokens);
        // A shard may be more thorough than the counts that it is given.
        plan.uses_suffixes &= tables.ends.len() > 1;
        let text = match self.text.take() {
            Some(mut text) => {
                tables.refresh(&mut text);
                text
            }
            None => tables.text(vocabularies)?,
        };
        let sample = match (plan.pairs, &self.warm_up) {
            (Pairs::WarmUp, Some(sample)) => sample.clone(),
            (Pairs::WarmUp, None) => {
                let (repeats, share) = (&self.learned.repeats, plan.warm_up_share);
                self.warm_up
                    .insert(Sample::warm_up(&self.corpus, repeats, &self.keys, share)?)
                    .clone()
            }
            (Pairs::RareWords(tokens), _) => Sample::rare_words(&tables, &text, tokens, plan),
            (Pairs::All, _) => Sample::All,
        };
        Ok(Unfinished {
            sample,
            text,
            plan,
            jumps: tables.jump_tables(&settings.order, settings.order.tempers),
            workers: Workers::new(),
            links: SoftLinksWriter::continuing(&SoftLinks::default())?,
            measured: Measured::new(&tables, plan),
            tables,
        })
    }

    fn resume_sweep(&mut self, saved: &Sections) -> Result<Unfinished> {
        Ok(Unfinished {
            links: SoftLinksWriter::continuing(&SoftLinks::load(saved, &self.corpus)?)?,
            measured: Measured {
                jumps: JumpCounts::load(&saved.under("jumps"))?,
                tally: Tally::load(saved)?,
                totals: saved.get_json("totals")?,
            },
            ..self.begin_sweep()?
        })
    }

    fn finish_sweep(&mut self, mut sweep: Unfinished) -> Result<Figures> {
        sweep.collect_sums();
        self.learned.links = sweep.links.snapshot()?;
        self.learned.jumps = sweep.measured.jumps;
        self.learned.tally = sweep.measured.tally;
        self.learned.sweeps += 1;
        self.text = Some(sweep.text);
        let Totals { pairs, measured_tokens, log_ratio } = sweep.measured.totals;
        let mut figures = Figures::from([("pairs".into(), pairs as f64)]);
        if measured_tokens > 0 {
            figures.insert(
                "log ratio per word".into(),
                1e-3 * log_ratio as f64 / measured_tokens as f64,
            );
        }
        Ok(figures)
    }
}

impl Trainer for JointTrainer {
    fn iterations(&self) -> u32 {
        self.iterations
    }

    fn step(&mut self, _: u32) -> Result<Step> {
        let mut unfinished = self.sweep.take().map_or_else(|| self.begin_sweep(), Ok)?;
        let Unfinished { tables, jumps, text, plan, sample, workers, links, .. } = &mut unfinished;
        let (corpus, plan) = (&self.corpus, *plan);
        let pass = Pass {
            tables,
            jumps,
            text,
            embedding: self.embedding.as_ref(),
            corpus,
            keys: &self.keys,
            sample,
            old: &self.learned.links,
            repeats: &self.learned.repeats,
            plan,
            long_pairs: &self.long_pairs,
        };
        let task_tokens = match plan.pairs {
            Pairs::WarmUp => (TASK_TOKENS as f64 / plan.warm_up_share.max(1.0 / 64.0)) as u64,
            Pairs::RareWords(_) => 4 * TASK_TOKENS,
            Pairs::All => TASK_TOKENS,
        };
        // With many threads, a step has several rounds, so that storing one overlaps with the next.
        let rounds = rayon::current_num_threads().div_ceil(8);
        workers.for_each_in_order(
            corpus.chunks(links.pairs(), task_tokens).take(rounds * workers.round_len()),
            || Worker::new(tables, plan),
            |worker, pairs: &Range<usize>| dispatch(Task { pass, pairs: pairs.clone(), worker }),
            |pairs, (new, ends)| links.append(&new, &ends, pairs.end),
        )?;
        if links.pairs() == corpus.len() {
            return self.finish_sweep(unfinished).map(Step::Finished);
        }
        let share = links.pairs() as f64 / corpus.len() as f64;
        self.sweep = Some(unfinished);
        Ok(Step::Partway(share))
    }

    fn save(&mut self, state: &mut State) -> Result<()> {
        let mut model = self.learned.sections();
        if let Some(sweep) = &mut self.sweep {
            sweep.collect_sums();
            let mut unfinished = Sections::default();
            sweep.links.snapshot()?.save(&mut unfinished);
            unfinished.put_under("jumps", &JumpCounts::sections(&sweep.measured.jumps));
            sweep.measured.tally.save(&mut unfinished);
            unfinished.put_json("totals", &sweep.measured.totals);
            model.put_under("unfinished", &unfinished);
        }
        state.replace_model(&model);
        Ok(())
    }
}
