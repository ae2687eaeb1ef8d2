//! One sweep over a corpus, on all cores. Each thread takes a run of pairs at a time.

use std::ops::Range;

use super::{
    sample::{PairSeeds, Sample, is_in_sample},
    schedule::{Coverage, SweepPlan},
    sums::SweepSums,
};
use crate::{
    error::Result,
    joint::{
        counts::{
            prepared::PreparedCorpus,
            soft_links::{LinksOfRun, SoftLinks, SoftLinksWriter},
        },
        model::{
            draw_links::{Thresholds, draw_new_links},
            frozen::FrozenModel,
            soft_link::SoftLink,
            sweep::{Workspace, infer},
        },
        score::measures::Measures,
        workspaces::SharedWorkspaces,
    },
    parallel::Workers,
    sides::BySide,
    store::{corpus::Corpus, sections::Sections},
};

/// A run has about so many tokens that are swept. They take about a quarter of a millisecond.
const TOKENS_PER_RUN: u64 = 2048;

/// What a sweep reads.
pub struct SweepInputs {
    pub model: FrozenModel,
    pub pairs: PreparedCorpus,
    pub plan: SweepPlan,
    pub sample: Sample,
}

/// A sweep that is under way.
pub struct Sweep {
    inputs: SweepInputs,
    workers: Workers<Worker>,
    /// The new links of the pairs so far.
    links: SoftLinksWriter,
    /// The sums that have been taken from the workers.
    sums: SweepSums,
}

/// One thread's buffers and sums.
struct Worker {
    ids: BySide<Vec<u32>>,
    workspace: Workspace,
    measures: Measures,
    sums: SweepSums,
}

impl Sweep {
    pub fn new(inputs: SweepInputs) -> Result<Self> {
        Ok(Self {
            workers: Workers::new(),
            links: SoftLinksWriter::continuing(&SoftLinks::default())?,
            sums: SweepSums::new(&inputs.model, inputs.plan),
            inputs,
        })
    }

    /// Sweeps some more pairs, and returns how many of the corpus's pairs are done.
    pub fn advance(&mut self, seeds: &PairSeeds, workspaces: &SharedWorkspaces) -> Result<usize> {
        let Self { inputs, workers, links, .. } = self;
        let inputs = &*inputs;
        // With many threads there are several rounds, so that storing one overlaps with the next.
        let rounds = rayon::current_num_threads().div_ceil(8);
        let runs = inputs.pairs.corpus.chunks(links.pairs(), inputs.tokens_per_run());
        // Long pairs take much longer for each token, and a stop should not wait for many of them.
        let mut budget = rounds * workers.round_len();
        let is_in_budget = |run: &Range<usize>| {
            let was_left = budget > 0;
            budget = budget.saturating_sub(slowness(&inputs.pairs.corpus, run));
            was_left
        };
        workers.for_each_in_order(
            runs.take_while(is_in_budget).fuse(),
            || Worker::new(inputs),
            |worker, run| worker.sweep_run(run.clone(), inputs, seeds, workspaces),
            |run, new_links| links.append(&new_links, run.end),
        )?;
        Ok(links.pairs())
    }

    /// The new links and the sums. It also gives the inputs back.
    pub fn finish(mut self) -> Result<(SoftLinks, SweepSums, SweepInputs)> {
        self.collect_sums();
        Ok((self.links.snapshot()?, self.sums, self.inputs))
    }

    /// What a checkpoint needs to go on from here.
    pub fn save(&mut self) -> Result<Sections> {
        self.collect_sums();
        let mut sections = Sections::default();
        self.links.snapshot()?.save(&mut sections);
        self.sums.save(&mut sections);
        Ok(sections)
    }

    pub fn restore(&mut self, saved: &Sections) -> Result<()> {
        self.links =
            SoftLinksWriter::continuing(&SoftLinks::load(saved, &self.inputs.pairs.corpus)?)?;
        self.sums = SweepSums::load(saved)?;
        Ok(())
    }

    fn collect_sums(&mut self) {
        for worker in self.workers.take_scratch() {
            self.sums.add(&worker.sums);
        }
    }
}

/// How many ordinary runs take as long as this one, going by the length of its sentences.
fn slowness(corpus: &Corpus, run: &Range<usize>) -> usize {
    const ORDINARY_WORDS: usize = 64;
    let bounds = &corpus.sides.source.bounds;
    let words = (bounds[run.end] - bounds[run.start]) as usize / run.len().max(1);
    (words / ORDINARY_WORDS).max(1)
}

impl SweepInputs {
    /// The tokens of a run, swept or not. The fewer pairs a sweep takes, the longer its runs are.
    fn tokens_per_run(&self) -> u64 {
        match self.plan.coverage {
            Coverage::WarmUp => {
                (TOKENS_PER_RUN as f64 / self.plan.warm_up_share.max(1.0 / 64.0)) as u64
            }
            Coverage::RareWords { .. } => 4 * TOKENS_PER_RUN,
            Coverage::All => TOKENS_PER_RUN,
        }
    }
}

impl Worker {
    fn new(inputs: &SweepInputs) -> Self {
        Self {
            ids: BySide::default(),
            workspace: Workspace::default(),
            measures: Measures::default(),
            sums: SweepSums::new(&inputs.model, inputs.plan),
        }
    }

    /// The links that the pairs of `run` have after this sweep.
    fn sweep_run(
        &mut self,
        run: Range<usize>,
        inputs: &SweepInputs,
        seeds: &PairSeeds,
        workspaces: &SharedWorkspaces,
    ) -> LinksOfRun {
        let pairs = &inputs.pairs;
        let taken = inputs.sample.within(run.clone(), pairs, seeds);
        // The warm-up's pairs lie far apart, so their tokens are in no cache.
        if inputs.plan.coverage == Coverage::WarmUp {
            for side in &pairs.corpus.sides {
                taken.iter().for_each(|&index| side.tokens.prefetch(side.span(index).start));
            }
        }
        // A pair that is not taken keeps its old links.
        let mut old_links = pairs.old_links.within(run.clone()).peekable();
        let mut keep_old_links_before = |end: usize, new: &mut LinksOfRun| {
            while let Some((index, links)) = old_links.next_if(|&(index, _)| index <= end) {
                if index < end && !pairs.repeats.role(index).is_copy() {
                    new.links.extend_from_slice(links);
                    new.end_pair(index);
                }
            }
        };
        let mut new = LinksOfRun::with_capacity(4096, taken.len());
        for (place, &index) in taken.iter().enumerate() {
            if let Some(&next) = taken.get(place + 1) {
                pairs.prefetch(next);
            }
            keep_old_links_before(index, &mut new);
            self.sweep_pair(index, seeds.of(index), inputs, workspaces, &mut new.links);
            new.end_pair(index);
        }
        keep_old_links_before(run.end, &mut new);
        self.sums.totals.pairs += taken.len() as u64;
        new
    }

    /// Appends one pair's new links to `links`, and adds the pair to the sums if it is measured.
    #[inline]
    fn sweep_pair(
        &mut self,
        index: usize,
        seed: u64,
        SweepInputs { model, pairs, plan, .. }: &SweepInputs,
        workspaces: &SharedWorkspaces,
        links: &mut Vec<SoftLink>,
    ) {
        let pair = pairs.pair(index, &mut self.ids);
        let weight = pairs.repeats.weight_when_measured(index);
        let has_hmm = plan.diagonal_tension.is_none();
        let is_measured = has_hmm && is_in_sample(seed, plan.warm_up_share) && weight > 0;
        let mut shared = workspaces.lock_for(pair.lengths());
        let workspace = shared.as_deref_mut().unwrap_or(&mut self.workspace);

        let mut posteriors = infer(model, &pair, plan.pass(is_measured), workspace);
        let thresholds = Thresholds::new(seed, plan.number, model.settings.lightest_link);
        draw_new_links(posteriors.links, plan.weighing, thresholds, links);

        if is_measured {
            self.sums.add_pair(&posteriors, weight);
        }
        if is_measured && plan.calibrates {
            if let Some(plain) = pair.as_it_is_scored(&model.settings) {
                posteriors = infer(model, &plain, plan.pass(true), workspace);
            }
            self.measures.measure(model, &pair, &pairs.words.traits, &posteriors);
            self.sums.calibration.add_pair(&self.measures, weight);
        }
    }
}
