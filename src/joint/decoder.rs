//! The last sweep, whose posteriors are turned into links at once and never stored.

use std::sync::{Arc, Mutex, MutexGuard};

use super::{
    counts_file::MappedModel,
    fit::warn_of_misfit,
    inference::{Inference, LongPairs, Method, Question},
    jumps::JumpTable,
    learned::Learned,
    quality::{Calibration, Features, Tally, logistic},
    recent::Recent,
    repeats::Repeats,
    seen::Seen,
    soft_links::SoftLinks,
    tables::{Tables, Text, index, prefetch_pair},
};
use crate::{
    advice::{self, Advice},
    embedding::Embedding,
    error::{Result, bail},
    memory::release_freed,
    model::decoding::{Decoded, Decoder, Wanted, Worker, drift::Watch},
    parallel::lock,
    store::{corpus::Corpus, state::State},
};

/// A shorter side is too often an idiom or a heading to say whether lines are in step.
const LEAST_WATCHED_WORDS: usize = 3;

/// What decoding needs of a model, whatever the text.
pub struct Finished {
    pub tables: Arc<Tables>,
    jumps: [JumpTable; 2],
    calibration: Calibration,
    long_pairs: LongPairs,
    /// Outlives a decoder, since a stream of text gets one for each group of lines.
    watch: Mutex<Watch>,
}

impl Finished {
    pub fn new(tables: Tables, tally: &Tally) -> Self {
        Self {
            jumps: tables.jump_tables(&tables.settings.order, false),
            tables: tables.into(),
            calibration: Calibration::new(tally),
            long_pairs: LongPairs::default(),
            watch: Mutex::default(),
        }
    }
}

/// What of a model may count the text without its pairs being left out.
enum Outside<'a> {
    Nothing,
    Prior(Option<Seen>),
    Model(&'a MappedModel),
}

pub struct JointDecoder<'a> {
    model: Arc<Finished>,
    outside: Outside<'a>,
    text: Text,
    embedding: Option<Embedding>,
    corpus: Corpus,
    own: SoftLinks,
    repeats: Repeats,
    /// With what was wanted, and the id of the pair's similarities.
    recent: Recent<((Wanted, Option<u64>), Decoded)>,
}

impl<'a> JointDecoder<'a> {
    /// Decodes a trained state with its own counts.
    pub fn new(state: &State) -> Result<Self> {
        let learned = Learned::of(state)?;
        let model = {
            let (counts, settings) = (learned.counts(&state.corpus)?, learned.settings);
            Finished::new(Tables::new(&counts, &index(&counts, &settings), settings), &counts.tally)
        };
        release_freed();
        let prior = learned.prior.map(|prior| Seen::load(&prior.model)).transpose()?;
        let outside = prior.map_or(Outside::Nothing, Outside::Prior);
        let decoder =
            Self::with(model.into(), outside, &state.corpus, learned.links, learned.repeats)?;
        Ok(decoder.reading(Embedding::of(state)?))
    }

    /// Decodes a shard with the summed counts of all shards.
    pub fn for_shard(model: &MappedModel, state: &State) -> Result<Self> {
        let (learned, finished) = (Learned::of(state)?, Arc::clone(&model.finished));
        model.require_shard(state, &learned)?;
        let decoder =
            Self::with(finished, Outside::Nothing, &state.corpus, learned.links, learned.repeats)?;
        Ok(decoder.reading(model.embedding(state)?))
    }

    /// Decodes text that `model` does not count.
    pub fn for_new_text(model: &'a MappedModel, corpus: &Corpus) -> Result<Self> {
        if model.summary.pairs == 0 {
            bail!("{} counts no pairs, so it cannot align any", model.name);
        }
        if model.sweeps[1] == 0 {
            bail!(advice: Advice::TrainBeforeSumming, "{} counts words but no links", model.name);
        }
        let (finished, outside) = (Arc::clone(&model.finished), Outside::Model(model));
        Self::with(finished, outside, corpus, SoftLinks::default(), Repeats::default())
    }

    /// Takes the corpus's similarities as evidence.
    pub fn reading(self, embedding: Option<Embedding>) -> Self {
        Self { embedding, ..self }
    }

    fn with(
        model: Arc<Finished>,
        outside: Outside<'a>,
        corpus: &Corpus,
        own: SoftLinks,
        repeats: Repeats,
    ) -> Result<Self> {
        Ok(Self {
            text: model.tables.text(corpus.vocabularies())?,
            recent: Recent::new(corpus, &own, &repeats),
            embedding: None,
            corpus: corpus.clone(),
            model,
            outside,
            own,
            repeats,
        })
    }

    /// Warns, and returns true, if the text as a whole is not what the model is for.
    fn warn_of_text(&self, wanted: Wanted) -> Result<bool> {
        let checks_seen = wanted.score && self.corpus.len() >= 5;
        let (name, seen) = match &self.outside {
            Outside::Nothing => return Ok(false),
            Outside::Prior(seen) => ("the prior", seen.clone()),
            Outside::Model(model) => {
                if warn_of_misfit(&model.name, &self.model.tables, &self.text, &self.corpus) {
                    return Ok(true);
                }
                (&*model.name, if checks_seen { model.seen()? } else { None })
            }
        };
        let is_known = checks_seen && seen.is_some_and(|seen| seen.has_much_of(&self.corpus));
        if is_known {
            advice::warn!(
                advice: Advice::ScoreInTraining,
                "{name} was trained on much of this text, so false pairs vouch for themselves and \
                 score too high"
            );
        }
        Ok(is_known)
    }

    /// Sets what `out` says of the pair as a whole.
    fn judge(
        &self,
        inference: &Inference,
        pair: Question,
        features: Option<&mut Features>,
        out: &mut Decoded,
    ) {
        let (usual, lengths) = (&self.model.calibration, pair.words.map(<[u32]>::len));
        let Some(scoring) = pair.tables.settings.scoring else {
            let per_word = [0, 1].map(|side| inference.log_ratios[side] / lengths[side] as f32);
            out.score = logistic(per_word[0].midpoint(per_word[1]));
            out.is_related = Some(out.score > 0.5);
            return;
        };
        out.is_related = Some(scoring.relatedness(usual, inference.log_ratios, lengths) > 0.0);
        if let Some(features) = features {
            features.measure(inference, pair);
            let parts = scoring.parts(usual, features, pair.group);
            (out.score, out.score_parts) = (parts.score(), Some(parts));
        }
    }
}

impl Decoder for JointDecoder<'_> {
    fn worker(&self, wanted: Wanted) -> Worker<'_> {
        let Self { model, text, corpus, own, repeats, recent, .. } = self;
        let Finished { tables, jumps, long_pairs, .. } = &**model;
        let (mut space, mut features) = (Inference::default(), Features::default());
        let mut room = Default::default();
        let (method, embedding) = (Method::last(&tables.settings), self.embedding.as_ref());
        Box::new(move |index, out| {
            if !repeats.role(index + 1).is_copy() {
                prefetch_pair(text, corpus, index + 1);
            }
            let (role, slot) = (repeats.role(index), recent.slot(index));
            let asked = (wanted, embedding.map(|it| it.similarities.id(index)));
            let copy = |(of, kept): &(_, Decoded)| (*of == asked).then(|| out.copy_from(kept));
            if slot.as_ref().and_then(|slot| slot.recall(copy)?).is_none() {
                let (words, own) = (corpus.read(index, &mut room), own.of(repeats.original(index)));
                let pair = Question {
                    tables,
                    jumps,
                    text,
                    embedding,
                    index,
                    words,
                    own,
                    group: role.group,
                    method,
                };
                let mut inference = long_pairs.space_for(words, &mut space);
                inference.answer(pair);
                let [q, p] = &inference.posteriors;
                out.read_posteriors(wanted, [p, q], &inference.by_target);
                out.threshold = Some(tables.settings.schedule().threshold);
                self.judge(&inference, pair, wanted.score.then_some(&mut features), out);
                if let Some(slot) = slot {
                    slot.keep(|(of, kept)| {
                        *of = asked;
                        kept.copy_from(out);
                    });
                }
            }
            // Repeats would make a run by themselves.
            if !role.counts_much()
                || corpus.lengths(index).iter().any(|&len| len < LEAST_WATCHED_WORDS)
            {
                out.is_related = None;
            }
        })
    }

    fn watch(&self, wanted: Wanted, is_new_text: bool) -> Result<Option<&Mutex<Watch>>> {
        let mut watch: MutexGuard<Watch> = lock(&self.model.watch);
        if is_new_text {
            *watch = Watch::default();
        }
        watch.is_explained = watch.is_explained || self.warn_of_text(wanted)?;
        Ok(Some(&self.model.watch))
    }
}
