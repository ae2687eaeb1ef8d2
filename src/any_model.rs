//! Decodes, adds up and opens whichever model a state or a counts file holds.

use std::sync::Arc;

use crate::{
    embedding::EncoderRecord,
    error::{Result, bail},
    joint::{CountsFile, CountsFileBuilder, JointDecoder},
    model::{
        Family, Model,
        decoding::{Decoder, Wanted},
    },
    papers::{
        decoder::StoredDecoder,
        link_counts::{LinkCountsModel, LinkCountsSum},
    },
    store::{
        container::Container,
        corpus::Corpus,
        counts::{Counts, Summary},
        state::State,
    },
    text::tokens::Tokenising,
};

/// The decoder of a state's own model, or of the outside links that it holds.
pub fn decoder(state: &State, wanted: Wanted) -> Result<Box<dyn Decoder>> {
    Ok(match Model::of(state)? {
        Some(Model::Joint) => Box::new(JointDecoder::new(state)?),
        _ => Box::new(StoredDecoder::new(state, wanted)?),
    })
}

enum Sum {
    Joint(Box<CountsFileBuilder>),
    Directional(Box<LinkCountsSum>),
}

/// Adds states and counts files of one model, by word.
#[derive(Default)]
pub struct CountsSum {
    /// The first part's name and settings, which the rest must share.
    started: Option<(String, Summary, Sum)>,
}

impl CountsSum {
    /// A state that no model has trained counts as `joint`, which is what comes next by default.
    pub fn add_state(&mut self, state: &State) -> Result<()> {
        let model = Model::of(state)?.unwrap_or(Model::Joint);
        match self.sum_for(model, state.corpus.tokenising, state.name())? {
            Sum::Joint(sum) => sum.add_state(state),
            Sum::Directional(sum) => sum.add_state(state),
        }
    }

    pub fn add_counts(&mut self, counts: &Counts) -> Result<()> {
        let name = counts.model.origin();
        let model = Model::named(&counts.summary.model, name)?;
        match self.sum_for(model, counts.summary.tokenising, name)? {
            Sum::Joint(sum) => sum.add_counts(counts),
            Sum::Directional(sum) => sum.add_counts(counts, name),
        }
    }

    fn sum_for(&mut self, model: Model, tokenising: Tokenising, name: &str) -> Result<&mut Sum> {
        let (first, summary, sum) = self.started.get_or_insert_with(|| {
            let sum = match model.family() {
                Family::Joint => Sum::Joint(Box::default()),
                _ => Sum::Directional(Box::default()),
            };
            (name.to_owned(), Summary { model: model.name(), tokenising, pairs: 0 }, sum)
        });
        if summary.model != model.name() {
            let theirs = &summary.model;
            let ours = model.name();
            bail!(
                "{first} holds the model `{theirs}` and {name} `{ours}`; only counts of the same model can be added"
            );
        }
        summary.require_tokenising(first, tokenising, name)?;
        summary.tokenising.max_length = summary.tokenising.max_length.max(tokenising.max_length);
        summary.tokenising.token_rules = summary.tokenising.token_rules.max(tokenising.token_rules);
        Ok(sum)
    }

    pub fn finish(self) -> Result<Counts> {
        match self.started {
            Some((_, summary, Sum::Joint(sum))) => sum.finish(summary.tokenising),
            Some((_, summary, Sum::Directional(sum))) => Ok(sum.finish(summary)),
            None => bail!("there is nothing to add up"),
        }
    }
}

/// The counts of one state.
pub fn counts_of(state: &State) -> Result<Counts> {
    let mut sum = CountsSum::default();
    sum.add_state(state)?;
    sum.finish()
}

/// A counts file, opened for aligning.
pub enum SavedModel {
    Joint(Box<CountsFile>),
    Directional(Box<LinkCountsModel>),
}

impl SavedModel {
    pub fn open(file: impl Into<Arc<Container>>) -> Result<Self> {
        let file = file.into();
        let name = file.unchecked_sections().origin();
        Ok(match Model::named(&Counts::summary_of(&file)?.model, name)? {
            Model::Joint => Self::Joint(Box::new(CountsFile::open(file)?)),
            model => {
                let counts = Counts::from_container(&file)?;
                Self::Directional(Box::new(LinkCountsModel::new(model, &counts)?))
            }
        })
    }

    pub fn summary(&self) -> &Summary {
        match self {
            Self::Joint(model) => &model.summary,
            Self::Directional(model) => &model.summary,
        }
    }

    /// The encoder whose similarities it needs, if any.
    pub fn encoder(&self) -> Option<&EncoderRecord> {
        match self {
            Self::Joint(model) => model.encoder.as_ref().map(|summary| &summary.encoder),
            Self::Directional(_) => None,
        }
    }

    /// A decoder for text that the model does not count, without an encoder.
    pub fn decoder(&self, corpus: &Corpus) -> Result<Box<dyn Decoder + '_>> {
        Ok(match self {
            Self::Joint(model) => Box::new(JointDecoder::for_new_text(model, corpus)?),
            Self::Directional(model) => Box::new(model.decoder(corpus)),
        })
    }

    /// A decoder for a state: new text if it is untrained, else one of the shards counted.
    pub fn decoder_for_state(&self, state: &State) -> Result<Box<dyn Decoder + '_>> {
        match self {
            Self::Joint(model) if state.trained_by().is_some() => {
                Ok(Box::new(JointDecoder::for_shard(model, state)?))
            }
            Self::Joint(model) => {
                let decoder = JointDecoder::for_new_text(model, &state.corpus)?;
                Ok(Box::new(decoder.with_embedding(model.embedding(state)?)))
            }
            Self::Directional(_) => self.decoder(&state.corpus),
        }
    }
}
