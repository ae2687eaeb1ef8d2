//! The last sweep, whose posteriors are turned into links at once and never stored.

use std::sync::Arc;

use super::{
    counts_file::MappedModel,
    inference::{Inference, Method, Question},
    learned::Learned,
    repeats::Repeats,
    schedule::Effort,
    soft_links::SoftLinks,
    tables::{Tables, Text, index, prefetch_pair},
};
use crate::{
    error::{Result, bail},
    model::decoding::{Decoded, Decoder, Wanted, Worker},
    store::{corpus::Corpus, state::State},
};

pub struct JointDecoder {
    tables: Arc<Tables>,
    text: Text,
    corpus: Corpus,
    own: SoftLinks,
    effort: Effort,
    repeats: Repeats<(Wanted, Decoded)>,
}

impl JointDecoder {
    /// Decodes a trained state with its own counts.
    pub fn new(state: &State) -> Result<Self> {
        let learned = Learned::of(state)?;
        let evidence = learned.evidence(&state.corpus)?;
        let tables = Tables::new(&evidence, &index(&evidence.vocabularies, learned.effort));
        Self::with(tables.into(), learned.effort, &state.corpus, learned.links)
    }

    /// Decodes a shard with the summed counts of all shards.
    pub fn for_shard(model: &MappedModel, state: &State) -> Result<Self> {
        let learned = Learned::of(state)?;
        model.require_shard(state, &learned)?;
        Self::with(Arc::clone(&model.tables), model.effort, &state.corpus, learned.links)
    }

    /// Decodes text that `model` does not count.
    pub fn for_new_text(model: &MappedModel, corpus: &Corpus) -> Result<Self> {
        if model.sweeps[1] == 0 {
            bail!("{} counts words but no links; run `sample` before `sum-counts`", model.name);
        }
        Self::with(Arc::clone(&model.tables), model.effort, corpus, SoftLinks::default())
    }

    fn with(tables: Arc<Tables>, effort: Effort, corpus: &Corpus, own: SoftLinks) -> Result<Self> {
        Ok(Self {
            text: tables.text(corpus.vocabularies())?,
            tables,
            repeats: Repeats::new(corpus, &own),
            corpus: corpus.clone(),
            own,
            effort,
        })
    }
}

impl Decoder for JointDecoder {
    fn worker(&self, wanted: Wanted) -> Worker<'_> {
        let (mut inference, Self { tables, text, corpus, own, effort, repeats }) =
            (Inference::default(), self);
        let method = Method::last(*effort, wanted.score);
        Box::new(move |index, out| {
            prefetch_pair(text, corpus, index + 1);
            let (pair, slot) = (corpus.pair(index), repeats.slot(index));
            let copy =
                |(of, kept): &(Wanted, Decoded)| (*of == wanted).then(|| out.copy_from(kept));
            if slot.as_ref().and_then(|slot| slot.recall(copy)?).is_some() {
                return;
            }
            inference.answer(Question { tables, text, pair, own: own.of(index), method });
            let [q, p] = &inference.posteriors;
            out.read_posteriors(wanted, [p, q], &inference.by_target);
            out.threshold = Some(effort.threshold());
            if wanted.score {
                let per_word =
                    [0, 1].map(|side| inference.log_ratios[side] / pair[side].len() as f32);
                out.score = 1.0 / (1.0 + libm::expf(-per_word[0].midpoint(per_word[1])));
            }
            if let Some(slot) = slot {
                slot.keep(|(of, kept)| {
                    *of = wanted;
                    kept.copy_from(out);
                });
            }
        })
    }
}
