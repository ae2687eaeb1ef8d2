//! The collapsed Gibbs samplers: parameters are integrated out, and links are resampled one at a
//! time. A model is a [`sampler::Sampler`]; [`chain`] runs it and keeps its samples.

mod bhmm;
mod chain;
pub mod hyper;
mod pitman_yor;
mod py_ibm;
mod py_markov;
mod sampler;
pub mod settings;
mod start;
mod tallies;
#[cfg(test)]
mod tests;

use self::{
    chain::{MarkovChain, Origin},
    sampler::Text,
    settings::Sampling,
};
use super::{
    Model, classes,
    directional::{self, Probabilities},
    training::{Recipe, Start, Trainer},
};
use crate::{
    error::Result,
    links::{Direction, Partner},
    store::{array::Array, state::State},
};

impl Recipe for Sampling {
    fn model(&self) -> Model {
        self.model
    }

    fn open(&self, state: &mut State, start: &Start) -> Result<Box<dyn Trainer>> {
        let classes = word_classes(self.model, state)?;
        let first_links = start::Links::new(self, state, start)?;
        directional::side_by_side(start, self.settings.iterations, |direction| {
            let text = Text::new(&state.corpus, direction, &classes)?;
            let origin = match first_links.of(direction, &text)? {
                Some(links) => Origin::Links(links),
                None => Origin::Saved(directional::saved(state, direction)),
            };
            let mut chain = MarkovChain::open(self, text, [start.seed, direction as u64], origin)?;
            if start.resumed_after.is_none() {
                chain.begin_stage(self)?;
            }
            Ok(chain)
        })
    }
}

/// The classes of source and target words; empty for a model that has no use for them.
fn word_classes(model: Model, state: &mut State) -> Result<[Array<u8>; 2]> {
    match model {
        Model::PyIbm3 | Model::PyIbm4 => classes::of(state),
        _ => Ok(Default::default()),
    }
}

/// The share of kept samples in which each link was set.
pub fn probabilities(
    state: &State,
    direction: Direction,
) -> Result<Option<Box<dyn Probabilities>>> {
    let saved = directional::saved(state, direction);
    if !chain::is_saved(&saved) {
        return Ok(None);
    }
    let text = Text::new(&state.corpus, direction, &Default::default())?;
    let tallies = chain::tallies_to_decode(&saved, &text)?;
    Ok(Some(Box::new(tallies.into_probabilities(text))))
}

/// The samples that the last stage kept whole, oldest first.
pub fn kept_samples(state: &State, direction: Direction) -> Result<Vec<Array<Partner>>> {
    let text = Text::new(&state.corpus, direction, &Default::default())?;
    chain::kept_samples(&directional::saved(state, direction), &text)
}
