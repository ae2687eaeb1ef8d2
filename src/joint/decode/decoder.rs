//! Decodes a trained corpus, a shard of one, or new text.

use std::sync::Arc;

use super::{
    cache::{Request, ResultCache},
    misfit::warn_of_misfit,
};
use crate::{
    advice::{self, Advice},
    embedding::Embedding,
    error::Result,
    joint::{
        counts::{
            freeze::freeze_for_decoding, look_up::CorpusWords, prepared::PreparedCorpus,
            soft_links::SoftLinks,
        },
        file::{counts_file::CountsFile, pair_sample::PairSample, state::load_state},
        model::{
            frozen::FrozenModel,
            pair::Pass,
            settings::{Scoring, Settings},
            sweep::{Workspace, infer},
        },
        repeats::roles::Repeats,
        score::{
            calibration::Calibration,
            features::Features,
            parts::{Judge, log_ratio_score},
        },
        workspaces::SharedWorkspaces,
    },
    memory::release_freed,
    model::decoding::{Decoded, Decoder, Wanted, Worker},
    sides::BySide,
    store::{corpus::Corpus, state::State},
};

/// A shorter side is too often an idiom or a heading to show whether the lines are in step.
const LEAST_TELLING_WORDS: usize = 3;

pub struct JointDecoder<'a> {
    model: Arc<FrozenModel>,
    calibration: Arc<Calibration>,
    pairs: PreparedCorpus,
    other_text: OtherText<'a>,
    cache: ResultCache,
    workspaces: SharedWorkspaces,
}

/// The other text that the model counts. If the corpus's pairs are in it, they cannot be left out.
enum OtherText<'a> {
    None,
    Prior(Option<PairSample>),
    /// The corpus is new to the model in this file.
    All(&'a CountsFile),
}

/// One thread's buffers.
#[derive(Default)]
struct Buffers {
    ids: BySide<Vec<u32>>,
    workspace: Workspace,
    features: Features,
}

impl<'a> JointDecoder<'a> {
    /// Decodes a trained state with its own counts.
    pub fn new(file: &State) -> Result<Self> {
        let state = load_state(file)?;
        let counts = state.counts();
        let model = freeze_for_decoding(&counts, state.settings);
        let calibration = Calibration::new(&counts.calibration);
        drop(counts);
        release_freed();
        let other_text = match &state.prior {
            Some(prior) => OtherText::Prior(PairSample::load(&prior.file.model)?),
            None => OtherText::None,
        };
        let pairs = PreparedCorpus {
            words: CorpusWords::look_up(&state.corpus, &model, None)?,
            corpus: state.corpus,
            old_links: state.links,
            repeats: state.repeats,
            embedding: Embedding::of(file)?,
        };
        Ok(Self::with(Arc::new(model), Arc::new(calibration), pairs, other_text))
    }

    /// Decodes a shard with the summed `counts` of all shards.
    pub fn for_shard(counts: &CountsFile, file: &State) -> Result<Self> {
        let state = load_state(file)?;
        counts.require_shard(file.name(), &state)?;
        let pairs = PreparedCorpus {
            words: counts.look_up(&state.corpus)?,
            corpus: state.corpus,
            old_links: state.links,
            repeats: state.repeats,
            embedding: counts.embedding(file)?,
        };
        Ok(Self::with(counts.model.clone(), counts.calibration.clone(), pairs, OtherText::None))
    }

    /// Decodes text that `counts` does not include.
    pub fn for_new_text(counts: &'a CountsFile, corpus: &Corpus) -> Result<Self> {
        counts.require_links()?;
        let pairs = PreparedCorpus {
            words: counts.look_up(corpus)?,
            corpus: corpus.clone(),
            old_links: SoftLinks::default(),
            repeats: Repeats::of_new_text(corpus)?,
            embedding: None,
        };
        Ok(Self::with(
            counts.model.clone(),
            counts.calibration.clone(),
            pairs,
            OtherText::All(counts),
        ))
    }

    /// Takes an encoder's similarities for the new text as evidence.
    pub fn with_embedding(mut self, embedding: Option<Embedding>) -> Self {
        self.pairs.embedding = embedding;
        self
    }

    fn with(
        model: Arc<FrozenModel>,
        calibration: Arc<Calibration>,
        pairs: PreparedCorpus,
        other_text: OtherText<'a>,
    ) -> Self {
        let cache = ResultCache::new(pairs.corpus.len());
        Self {
            model,
            calibration,
            pairs,
            other_text,
            cache,
            workspaces: SharedWorkspaces::default(),
        }
    }

    /// Fills `out` for the pair with this `index`, from the cache if it can.
    #[inline]
    fn decode(&self, index: usize, wanted: Wanted, buffers: &mut Buffers, out: &mut Decoded) {
        let pairs = &self.pairs;
        let next = index + 1;
        if next < pairs.corpus.len() {
            if !pairs.repeats.role(next).is_copy() {
                pairs.prefetch(next);
            }
            if pairs.repeats.role(next).recurs() {
                self.cache.prefetch(pairs.repeats.original(next));
            }
        }
        let request = Request::of(pairs, index, wanted);
        if !request.is_some_and(|request| self.cache.recall(request, out)) {
            self.compute(index, wanted, buffers, out);
            if let Some(request) = request {
                self.cache.store(request, out);
            }
        }
        // A run of repeats would look like drift, whatever they say.
        let is_short = pairs.corpus.lengths(index).iter().any(|&len| len < LEAST_TELLING_WORDS);
        if is_short || !pairs.repeats.role(index).counts_much() {
            out.is_related = None;
        }
    }

    fn compute(&self, index: usize, wanted: Wanted, buffers: &mut Buffers, out: &mut Decoded) {
        let model = &*self.model;
        let pair = self.pairs.pair(index, &mut buffers.ids);
        let mut shared = self.workspaces.lock_for(pair.lengths());
        let workspace = shared.as_deref_mut().unwrap_or(&mut buffers.workspace);

        let posteriors = infer(model, &pair, last_pass(&model.settings), workspace);
        out.read_posteriors(wanted, posteriors.links.each_ref());
        out.threshold = Some(model.settings.schedule().threshold);

        match &model.settings.scoring {
            Scoring::LogRatio => {
                out.score = log_ratio_score(posteriors.log_ratios, pair.lengths());
                out.is_related = Some(out.score > 0.5);
            }
            Scoring::Calibrated(weights) => {
                let judge = Judge { weights, usual: &self.calibration };
                out.is_related =
                    Some(judge.relatedness(posteriors.log_ratios, pair.lengths()) > 0.0);
                if wanted.score {
                    buffers.features.measure(model, &pair, &self.pairs.words.traits, &posteriors);
                    let parts =
                        judge.parts(&buffers.features, self.pairs.repeats.role(index).group_size);
                    out.score = parts.score();
                    out.score_parts = Some(parts);
                }
            }
        }
    }
}

/// What the model does to a pair when it is decoded.
#[inline]
pub fn last_pass(settings: &Settings) -> Pass {
    let schedule = settings.schedule();
    Pass {
        diagonal_tension: None,
        uses_suffixes: schedule.with_suffixes > 0,
        fertility_rounds: schedule.fertility_rounds,
        counts_jumps: false,
        measures_log_ratios: true,
    }
}

impl Decoder for JointDecoder<'_> {
    fn worker(&self, wanted: Wanted) -> Worker<'_> {
        let mut buffers = Buffers::default();
        Box::new(move |index, out| self.decode(index, wanted, &mut buffers, out))
    }

    fn warn_of_text(&self, wanted: Wanted) -> Result<bool> {
        let corpus = &self.pairs.corpus;
        if let OtherText::All(counts) = self.other_text
            && warn_of_misfit(counts.name(), &self.model, &self.pairs)
        {
            return Ok(true);
        }
        if !wanted.score || corpus.len() < 5 {
            return Ok(false);
        }
        let (name, sample) = match &self.other_text {
            OtherText::None => return Ok(false),
            OtherText::Prior(sample) => ("the prior", sample.clone()),
            OtherText::All(counts) => (counts.name(), counts.pair_sample()?),
        };
        let is_known = sample.is_some_and(|sample| sample.has_much_of(corpus));
        if is_known {
            advice::warn!(
                advice: Advice::ScoreInTraining,
                "{name} was trained on much of this text, so false pairs vouch for themselves and \
                 score too high"
            );
        }
        Ok(is_known)
    }
}
