//! Opens a stage of sampling: a chain for each direction.

use super::{
    chain::{MarkovChain, Origin},
    start,
};
use crate::{
    error::Result,
    links::Partner,
    model::{
        Model,
        training::{Recipe, Record, Start, Trainer, record_of},
    },
    papers::{
        classes,
        collapsed::{sampler::DirectedCorpus, saved, settings::Sampling},
        directional,
    },
    sides::{BySide, Direction},
    store::{array::Array, state::State},
};

impl Recipe for Sampling {
    fn record(&self) -> Record {
        record_of(self)
    }

    fn model(&self) -> Model {
        self.model
    }

    fn open(&self, state: &mut State, start: &Start) -> Result<Box<dyn Trainer>> {
        let classes = word_classes(self.model, state)?;
        let first_links = start::Links::new(self, state, start)?;
        let trainer = directional::side_by_side(start, self.settings.iterations, |direction| {
            let text = DirectedCorpus::new(&state.corpus, direction, &classes)?;
            let origin = match first_links.of(direction, &text)? {
                Some(links) => Origin::Links(links),
                None => Origin::Saved(directional::saved(state, direction)),
            };
            let mut chain = MarkovChain::open(self, text, [start.seed, direction as u64], origin)?;
            if start.resumed_after.is_none() {
                chain.begin_stage(self)?;
            }
            Ok(chain)
        })?;
        // The earlier stage's tables and links are not read again.
        state.sections.iter().for_each(|(_, section)| section.release_pages());
        Ok(trainer)
    }
}

/// The classes of source and target words; empty for a model that has no use for them.
pub fn word_classes(model: Model, state: &mut State) -> Result<BySide<Array<u8>>> {
    match model {
        Model::PyIbm3 | Model::PyIbm4 => classes::of(state),
        _ => Ok(Default::default()),
    }
}

/// The samples that the last stage kept whole, oldest first.
pub fn kept_samples(state: &State, direction: Direction) -> Result<Vec<Array<Partner>>> {
    let text = DirectedCorpus::new(&state.corpus, direction, &Default::default())?;
    saved::kept_samples(&directional::saved(state, direction), &text)
}
