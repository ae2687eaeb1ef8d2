//! The IBM models and the HMM, trained by EM or by variational Bayes (Riley and Gildea, 2012).

pub mod aligner;
pub mod ibm12;
pub mod learner;
pub mod passes;
pub mod positions;
pub mod translation;

use serde::Serialize;

use self::{
    ibm12::Model1,
    learner::{Learner, trained},
    passes::Text,
    translation::{Estimator, Translation},
};
use super::{
    Model,
    directional::{self, Probabilities, side_by_side},
    training::{Recipe, Start, Trainer},
};
use crate::{
    error::Result,
    links::{Direction, Partner},
    store::{corpus::Corpus, state::State},
};

#[derive(Clone, Serialize)]
pub struct Settings {
    pub iterations: u32,
    pub vb: bool,
    pub alpha: f64,
}

impl Recipe for Settings {
    fn model(&self) -> Model {
        Model::Ibm1
    }

    fn open(&self, state: &mut State, start: &Start) -> Result<Box<dyn Trainer>> {
        let estimator =
            if self.vb { Estimator::Variational { alpha: self.alpha } } else { Estimator::EM };
        side_by_side(start, self.iterations, |direction| {
            let text = Text::new(&state.corpus, direction);
            let translation = match start.resumed_after {
                Some(_) => Translation::load(&directional::saved(state, direction), text.sides())?,
                None => Translation::uniform(text.sides()),
            };
            Ok(Learner::new(text, translation, Model1 { allow_null: true }, estimator))
        })
    }
}

/// Model 1 after five EM iterations, from which other models start.
pub fn model1(text: &Text, allow_null: bool) -> Learner<Model1> {
    let translation = Translation::uniform(text.sides());
    let mut learner = Learner::new(text.clone(), translation, Model1 { allow_null }, Estimator::EM);
    for _ in 0..5 {
        learner.iterate();
    }
    learner
}

/// The Viterbi links after five EM iterations of Model 1.
pub fn model1_links(corpus: &Corpus, direction: Direction, allow_null: bool) -> Vec<Partner> {
    model1(&Text::new(corpus, direction), allow_null).links()
}

pub fn probabilities(
    state: &State,
    direction: Direction,
) -> Result<Option<Box<dyn Probabilities>>> {
    let (text, saved) = (Text::new(&state.corpus, direction), directional::saved(state, direction));
    if !Translation::is_in(&saved) {
        return Ok(None);
    }
    trained(text, &saved, Model1 { allow_null: true })
}
