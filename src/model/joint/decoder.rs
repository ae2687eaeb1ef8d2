//! The last sweep, whose posteriors are turned into links at once and never stored.

use std::sync::Arc;

use super::{
    counts_file::MappedModel,
    inference::{Inference, Positions},
    learned::Learned,
    soft_links::SoftLinks,
    tables::{Tables, Word, index},
};
use crate::{
    error::{Result, bail},
    kernel::simd::{Kernel, Lanes, dispatch},
    model::decoding::{Decoded, Decoder, Wanted, Worker},
    store::{corpus::Corpus, state::State},
};

pub struct JointDecoder {
    tables: Arc<Tables>,
    words: [Vec<Word>; 2],
    corpus: Corpus,
    own: SoftLinks,
}

impl JointDecoder {
    /// Decodes a trained state with its own counts.
    pub fn new(state: &State) -> Result<Self> {
        let learned = Learned::of(state)?;
        let evidence = learned.evidence(&state.corpus)?;
        let tables = Tables::new(&evidence, &index(&evidence.vocabularies));
        Self::with(tables.into(), &state.corpus, learned.links)
    }

    /// Decodes a shard with the summed counts of all shards.
    pub fn for_shard(model: &MappedModel, state: &State) -> Result<Self> {
        let learned = Learned::of(state)?;
        model.require_shard(state, &learned)?;
        Self::with(Arc::clone(&model.tables), &state.corpus, learned.links)
    }

    /// Decodes text that `model` does not count.
    pub fn for_new_text(model: &MappedModel, corpus: &Corpus) -> Result<Self> {
        if model.sweeps[1] == 0 {
            bail!("{} counts words but no links; run `sample` before `sum-counts`", model.name);
        }
        Self::with(Arc::clone(&model.tables), corpus, SoftLinks::default())
    }

    fn with(tables: Arc<Tables>, corpus: &Corpus, own: SoftLinks) -> Result<Self> {
        Ok(Self {
            words: tables.words(corpus.vocabularies())?,
            tables,
            corpus: corpus.clone(),
            own,
        })
    }
}

impl Decoder for JointDecoder {
    fn worker(&self, wanted: Wanted) -> Worker<'_> {
        let mut inference = Inference::default();
        Box::new(move |pair, out| {
            dispatch(Decode { decoder: self, inference: &mut inference, pair, wanted, out });
        })
    }
}

struct Decode<'a> {
    decoder: &'a JointDecoder,
    inference: &'a mut Inference,
    pair: usize,
    wanted: Wanted,
    out: &'a mut Decoded,
}

impl Kernel for Decode<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self {
            decoder: JointDecoder { tables, words, corpus, own },
            inference,
            pair,
            wanted,
            out,
        } = self;
        let positions = Positions::Hmm { count_jumps: false };
        inference.run::<V>(tables, words, corpus.pair(pair), own.of(pair), positions);
        let [q, p] = &inference.posteriors;
        out.read_posteriors::<V>(wanted, [p, q], &inference.by_target);
        if wanted.score {
            let per_word =
                [0, 1].map(|side| inference.log_ratio(side) / inference.words[side].len() as f32);
            out.score = 1.0 / (1.0 + libm::expf(-per_word[0].midpoint(per_word[1])));
        }
    }
}
