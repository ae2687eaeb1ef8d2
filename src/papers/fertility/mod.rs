//! Model 1 and the HMM with Poisson fertility, trained by EM with a Gibbs-sampled E-step (Zhao
//! and Gildea, 2010).

mod aligners;
mod polish;
mod rates;
mod sampler;
#[cfg(test)]
mod tests;

use serde::Serialize;

pub use self::aligners::{Effort, Steps};
use self::{
    aligners::{NonDeficient, Sampled, Sampling},
    rates::Rates,
};
use super::{
    directional::{Probabilities, side_by_side},
    em::{
        aligner::Aligner,
        learner::{Learner, trained},
        text::DirectedCorpus,
        translation::{Estimator, Translation},
    },
    ibm::{
        self,
        hmm::{Hmm, Transitions},
    },
};
use crate::{
    error::Result,
    model::{
        Model,
        training::{Recipe, Record, Start, Trainer, record_of},
    },
    sides::Direction,
    store::{sections::Sections, state::State},
};

const TRANSITIONS: Transitions = Transitions { null_probability: 0.2, jump_smoothing: 0.0 };

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Settings {
    /// `Ibm1f` or `Hmmf`.
    #[serde(skip)]
    pub model: Model,
    pub iterations: u32,
    /// `None` is the non-deficient IBM1F, which needs no samples.
    #[serde(flatten)]
    pub effort: Option<Effort>,
    pub non_deficient: bool,
    pub single_null: bool,
    #[serde(flatten)]
    pub steps: Steps,
}

impl Effort {
    /// The paper's effort for training `model`.
    pub fn of(model: Model) -> Self {
        match model {
            Model::Hmmf => Self { samples: 30, restarts: 1 },
            _ => Self { samples: 10, restarts: 3 },
        }
    }
}

impl Recipe for Settings {
    fn record(&self) -> Record {
        record_of(self)
    }

    fn model(&self) -> Model {
        self.model
    }

    fn open(&self, state: &mut State, start: &Start) -> Result<Box<dyn Trainer>> {
        let Some(effort) = self.effort else {
            return self
                .trainer(state, start, |rates, _, _| Ok(NonDeficient(rates, self.steps.ties)));
        };
        self.trainer(state, start, |rates, own, text| {
            let jumps = (self.model == Model::Hmmf)
                .then(|| Hmm::uniform(text, None, TRANSITIONS).inherit(own, text));
            let earlier = own
                .contains("sampling")
                .then(|| own.get_json::<Sampling>("sampling"))
                .transpose()?;
            let sampling = Sampling {
                seed: start.seed,
                iterations: earlier.map_or(0, |sampling| sampling.iterations),
                single_null: self.single_null,
            };
            Ok(Sampled {
                rates,
                jumps: jumps.transpose()?,
                effort,
                sampling,
                steps: self.steps,
                direction: text.direction,
            })
        })
    }
}

impl Settings {
    /// Any earlier translation table is taken over, but the rest only from the same model:
    /// `aligner` is given its sections, or none.
    fn trainer<A: Aligner + 'static>(
        &self,
        state: &State,
        start: &Start,
        aligner: impl Fn(Rates, &Sections, &DirectedCorpus) -> Result<A> + Sync,
    ) -> Result<Box<dyn Trainer>> {
        side_by_side(start, self.iterations, |direction| {
            let text = DirectedCorpus::new(&state.corpus, direction);
            let saved = ibm::inherited(state, direction)?;
            let translation = match (Translation::is_in(&saved), self.model) {
                (true, _) => Translation::load(&saved, &text)?,
                (false, Model::Hmmf) => ibm::model1(&text, true).translation,
                (false, _) => Translation::uniform(&text),
            };
            let aligner = match Translation::is_in(&saved) && Model::of(state)? == Some(self.model)
            {
                true => aligner(Rates::load(&saved, &text)?, &saved, &text)?,
                false => aligner(Rates::initial(&text), &Sections::default(), &text)?,
            };
            Ok(Learner::new(text, translation, aligner, Estimator::Likelihood))
        })
    }
}

pub fn probabilities(
    state: &State,
    direction: Direction,
) -> Result<Option<Box<dyn Probabilities>>> {
    let text = &DirectedCorpus::new(&state.corpus, direction);
    let saved = &ibm::inherited(state, direction)?;
    if !Translation::is_in(saved) {
        return Ok(None);
    }
    let rates = Rates::load(saved, text)?;
    if !saved.contains("sampling") {
        return trained(text, saved, NonDeficient(rates, Default::default()));
    }
    let jumps = Hmm::is_in(saved).then(|| Hmm::load(saved, text)).transpose()?;
    let effort = Effort::of(Model::Ibm1f);
    let sampling = saved.get_json("sampling")?;
    trained(
        text,
        saved,
        Sampled { rates, jumps, effort, sampling, steps: Steps::default(), direction },
    )
}
