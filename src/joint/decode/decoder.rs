//! Decodes a trained corpus, a shard of one, or new text.

use std::sync::{Arc, OnceLock};

use super::{
    cache::{Request, ResultCache},
    linking::{CorpusLinker, LinkingBuffers, extra_words_of, facts_of, keep_given},
    misfit::warn_of_misfit,
    origin::Origin,
};
use crate::{
    embedding::Embedding,
    error::{Result, bail},
    joint::{
        counts::{
            freeze::freeze_for_decoding, look_up::CorpusWords, prepared::PreparedCorpus,
            soft_links::SoftLinks,
        },
        file::{counts_file::CountsFile, state::load_state},
        gold::{
            annotations::{Annotations, GivenLink},
            example::{self, Example},
            linker::Linker,
        },
        model::{
            frozen::FrozenModel,
            pair::{Pair, Pass, Posteriors},
            settings::{Scoring, Settings},
            sweep::{Workspace, infer},
        },
        repeats::roles::Repeats,
        score::{
            calibration::Calibration,
            features::Features,
            hand_set::{Judge, log_ratio_score},
            relatedness::relatedness,
            scorer::{JudgedPair, Scorer, ScorerBuffers},
        },
        workspaces::SharedWorkspaces,
    },
    links::Link,
    memory::release_freed,
    model::decoding::{
        Decoded, Decoder, Wanted, Worker,
        extra_words::{self, ExtraWords},
    },
    parallel::flat_map_runs,
    sides::BySide,
    store::{corpus::Corpus, state::State},
};

/// A shorter side is too often an idiom or a heading to show whether the lines are in step.
const LEAST_TELLING_WORDS: usize = 3;

pub struct JointDecoder<'a> {
    model: Arc<FrozenModel>,
    calibration: Arc<Calibration>,
    pairs: PreparedCorpus,
    origin: Origin<'a>,
    annotations: Annotations,
    linker: Option<CorpusLinker>,
    extra_words: Option<ExtraWords>,
    /// It is made before the first pass that needs it.
    scorer: OnceLock<Scorer>,
    cache: ResultCache,
    workspaces: SharedWorkspaces,
}

/// One thread's buffers.
#[derive(Default)]
struct Buffers {
    ids: BySide<Vec<u32>>,
    workspace: Workspace,
    scoring: ScorerBuffers,
    linking: LinkingBuffers,
}

impl<'a> JointDecoder<'a> {
    /// Decodes a trained state with its own counts.
    pub fn new(file: &State) -> Result<Self> {
        let state = load_state(file)?;
        let counts = state.counts();
        let origin = Origin::of_state(file.name(), &state, &counts)?;
        let model = freeze_for_decoding(&counts, state.settings);
        let calibration = Calibration::new(&counts.calibration);
        drop(counts);
        release_freed();
        let pairs = PreparedCorpus {
            words: CorpusWords::look_up(&state.corpus, &model, None)?,
            corpus: state.corpus,
            old_links: state.links,
            repeats: state.repeats,
            embedding: Embedding::of(file)?,
        };
        let linker = Linker::load(&state.convention)?.map(Arc::new);
        let decoder = Self::with(Arc::new(model), Arc::new(calibration), linker, pairs, origin);
        Ok(Self { annotations: state.annotations, ..decoder })
    }

    /// Decodes a shard with the summed `counts` of all shards.
    pub fn for_shard(counts: &'a CountsFile, file: &State) -> Result<Self> {
        let state = load_state(file)?;
        counts.require_shard(file.name(), &state)?;
        let pairs = PreparedCorpus {
            words: counts.look_up(&state.corpus)?,
            corpus: state.corpus,
            old_links: state.links,
            repeats: state.repeats,
            embedding: counts.embedding(file)?,
        };
        Ok(Self {
            annotations: state.annotations,
            ..Self::with_counts(counts, pairs, Origin::Shards(counts))
        })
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
        Ok(Self::with_counts(counts, pairs, Origin::OtherText(counts)))
    }

    /// Takes an encoder's similarities for the new text as evidence.
    pub fn with_embedding(mut self, embedding: Option<Embedding>) -> Self {
        self.pairs.embedding = embedding;
        self
    }

    fn with_counts(counts: &CountsFile, pairs: PreparedCorpus, origin: Origin<'a>) -> Self {
        Self::with(
            counts.model.clone(),
            counts.calibration.clone(),
            counts.linker.clone(),
            pairs,
            origin,
        )
    }

    fn with(
        model: Arc<FrozenModel>,
        calibration: Arc<Calibration>,
        linker: Option<Arc<Linker>>,
        pairs: PreparedCorpus,
        origin: Origin<'a>,
    ) -> Self {
        let cache = ResultCache::new(pairs.corpus.len());
        Self {
            annotations: Annotations::default(),
            linker: linker.map(|linker| CorpusLinker::new(linker, &pairs)),
            extra_words: extra_words_of(&model),
            model,
            calibration,
            pairs,
            origin,
            scorer: OnceLock::new(),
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
            self.apply_linker(index, wanted, buffers, out);
            if let Some(request) = request {
                self.cache.store(request, out);
            }
        }
        if !self.annotations.is_empty() {
            self.apply_annotations(index, wanted, buffers, out);
        }
        // A run of repeats would look like drift, whatever they say.
        let is_short = pairs.corpus.lengths(index).iter().any(|&len| len < LEAST_TELLING_WORDS);
        if is_short || !pairs.repeats.role(index).counts_much() {
            out.is_related = None;
        }
    }

    #[inline]
    fn apply_linker(&self, index: usize, wanted: Wanted, buffers: &mut Buffers, out: &mut Decoded) {
        if let Some(linker) = self.linker.as_ref().filter(|_| wanted.cells_above.is_some()) {
            linker.link(self.pairs.corpus.read(index, &mut buffers.ids), &mut buffers.linking, out);
        }
    }

    /// Aligns the pair again around any links that a person has given it. Its score stays.
    fn apply_annotations(
        &self,
        index: usize,
        wanted: Wanted,
        buffers: &mut Buffers,
        out: &mut Decoded,
    ) {
        let given = Vec::from_iter(self.annotations.of(index).iter().map(GivenLink::link));
        let is_complete = self.annotations.is_complete(index);
        if given.is_empty() && !is_complete {
            return;
        }
        let pair = Pair { given_links: &given, ..self.pairs.pair(index, &mut buffers.ids) };
        let lengths = pair.lengths();
        let posteriors =
            infer(&self.model, &pair, last_pass(&self.model.settings), &mut buffers.workspace);
        self.read_posteriors(&posteriors, wanted, out);
        self.apply_linker(index, wanted, buffers, out);
        keep_given(&given, is_complete, lengths, out);
    }

    #[inline]
    fn read_posteriors(&self, posteriors: &Posteriors, wanted: Wanted, out: &mut Decoded) {
        out.read_posteriors(wanted, posteriors.links.each_ref());
        out.threshold = Some(self.model.settings.schedule().threshold);
        out.extra_words = self.extra_words;
    }

    /// How the model sees each of the `pairs`, which come with their sure and their possible links.
    pub fn examples(&self, pairs: &[(usize, [&[Link]; 2])]) -> Vec<Example> {
        let wanted = Wanted::default().with_cells_above(example::LEAST_PROBABILITY);
        flat_map_runs(0..pairs.len(), 64, |run| {
            let (mut buffers, mut decoded, mut own) = Default::default();
            let example = |&(index, [sure, possible]): &(usize, [&[Link]; 2])| {
                self.compute(index, wanted, &mut buffers, &mut decoded);
                decoded.joint_links(self.pairs.corpus.lengths(index), None, &mut own);
                let facts = |side| {
                    self.pairs.corpus.sides[side]
                        .words(index)
                        .map(|id| facts_of(&self.pairs, side, id))
                        .collect()
                };
                Example::new(BySide::from_fn(facts), &decoded.cells, [&own, sure, possible])
            };
            pairs[run].iter().map(example).collect()
        })
    }

    /// Fills `out`, and returns the features of the score if any were measured.
    fn compute(
        &self,
        index: usize,
        wanted: Wanted,
        buffers: &mut Buffers,
        out: &mut Decoded,
    ) -> Option<Features> {
        let model = &*self.model;
        let usual = &*self.calibration;
        let group_size = self.pairs.repeats.role(index).group_size;
        let pair = self.pairs.pair(index, &mut buffers.ids);
        let mut shared = self.workspaces.lock_for(pair.lengths());
        let workspace = shared.as_deref_mut().unwrap_or(&mut buffers.workspace);

        let mut posteriors = infer(model, &pair, last_pass(&model.settings), workspace);
        self.read_posteriors(&posteriors, wanted, out);

        let log_ratios = posteriors.log_ratios;
        let is_related = |settings| relatedness(settings, usual, log_ratios, pair.lengths()) > 0.0;
        match &model.settings.scoring {
            Scoring::LogRatio => {
                out.score = log_ratio_score(log_ratios, pair.lengths());
                out.is_related = Some(out.score > 0.5);
            }
            Scoring::HandSet(weights) => {
                out.is_related = Some(is_related(&weights.relatedness));
                if wanted.score {
                    let measures = &mut buffers.scoring.measures;
                    measures.measure(model, &pair, &self.pairs.words.traits, &posteriors);
                    out.set_score(Judge { weights, usual }.parts(measures, group_size));
                }
            }
            Scoring::Fitted(fitted) => {
                out.is_related = Some(is_related(&fitted.relatedness));
                let scorer = self.scorer.get().filter(|_| self.needs_scorer(wanted))?;
                if let Some(plain) = pair.as_it_is_scored(&model.settings) {
                    posteriors = infer(model, &plain, last_pass(&model.settings), workspace);
                }
                let scoring = &mut buffers.scoring;
                scoring.measures.measure(model, &pair, &self.pairs.words.traits, &posteriors);
                let judged = JudgedPair {
                    index,
                    ids: pair.ids,
                    links: posteriors.links,
                    group_size,
                    encoder_log_ratios: log_ratios,
                };
                let features = scorer.features(&judged, scoring);
                let trust = pair.similarities.map_or(0.0, |similarities| similarities.trust);
                let parts = scorer.model.weights.parts(&features, trust);
                if pair.similarities.is_some() {
                    out.is_related = Some(parts.related > 0.5);
                }
                out.set_score(parts);
                return Some(features);
            }
        }
        None
    }

    /// An encoder misleads the quick test of relatedness, so the full score stands in for it.
    fn needs_scorer(&self, wanted: Wanted) -> bool {
        wanted.score || self.pairs.embedding.is_some()
    }

    /// Visits the features of each pair in turn, which is how the weights are fitted.
    pub fn for_each_features(&self, mut visit: impl FnMut(&[f32]) -> Result<()>) -> Result<()> {
        let wanted = Wanted { score: true, ..Wanted::default() };
        self.prepare(wanted)?;
        let mut buffers = Buffers::default();
        let mut decoded = Decoded::default();
        for index in 0..self.pairs.corpus.len() {
            let Some(features) = self.compute(index, wanted, &mut buffers, &mut decoded) else {
                bail!("the model is of an older format, whose score has no features");
            };
            visit(&features.0)?;
        }
        Ok(())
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
    fn prepare(&self, wanted: Wanted) -> Result<()> {
        let Scoring::Fitted(fitted) = &self.model.settings.scoring else { return Ok(()) };
        if !self.needs_scorer(wanted) || self.scorer.get().is_some() {
            return Ok(());
        }
        let score_model = self.origin.score_model(fitted)?;
        let PreparedCorpus { corpus, words, .. } = &self.pairs;
        let usual = self.calibration.clone();
        let scorer = Scorer::new(
            score_model,
            usual,
            &self.model,
            corpus,
            &words.tables.prefixes,
            &words.traits,
        );
        self.scorer.get_or_init(|| scorer);
        Ok(())
    }

    fn worker(&self, mut wanted: Wanted) -> Worker<'_> {
        if wanted.cells_above.is_some() && self.linker.is_some() {
            wanted = wanted.with_cells_above(example::LEAST_PROBABILITY);
        }
        if wanted.cells_above.is_some() && self.extra_words.is_some() {
            wanted = wanted.with_cells_above(extra_words::LEAST_PROBABILITY);
        }
        let mut buffers = Buffers::default();
        Box::new(move |index, out| self.decode(index, wanted, &mut buffers, out))
    }

    fn warn_of_text(&self, wanted: Wanted) -> Result<bool> {
        if let Origin::OtherText(counts) = self.origin
            && warn_of_misfit(counts.name(), &self.model, &self.pairs)
        {
            return Ok(true);
        }
        if !wanted.score {
            return Ok(false);
        }
        let corpus = &self.pairs.corpus;
        let has_encoder = self.pairs.embedding.is_some();
        Ok(self.origin.warn_if_memorised(corpus)?
            || (corpus.len() > 0 && self.origin.warn_if_too_small(has_encoder)))
    }

    fn found_no_translations(&self) -> bool {
        !matches!(self.origin, Origin::OtherText(_)) && self.calibration.lacks_translations()
    }
}
