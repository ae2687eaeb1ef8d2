//! The IBM models and the HMM, trained by EM or by variational Bayes (Riley and Gildea, 2012).

pub mod hmm;
pub mod ibm12;
pub mod ibm34;
mod positions;
mod rows;
#[cfg(test)]
pub mod tests;

use serde::{Serialize, Serializer};
use serde_json::json;

use self::{
    hmm::{Hmm, Transitions},
    ibm12::{Model1, Model2, Ties},
    ibm34::{FertilitySettings, Model34},
    positions::{Positions, Predicts},
};
use super::{
    classes,
    directional::{self, Probabilities, side_by_side},
    em::{
        aligner::Aligner,
        learner::{Learner, trained},
        text::DirectedCorpus,
        translation::{Estimator, Translation},
    },
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    links::Partner,
    model::{
        Family, Model,
        training::{Recipe, Record, Start, Trainer, record_of},
    },
    sides::Direction,
    store::{corpus::Corpus, sections::Sections, state::State},
};

/// A model, with the settings that only it has.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged, rename_all_fields = "kebab-case")]
pub enum Variant {
    Ibm1 {
        /// Start from a uniform table even if the state has one.
        #[serde(skip)]
        afresh: bool,
        #[serde(skip_serializing_if = "is_default")]
        ties: Ties,
    },
    Ibm2 {
        #[serde(skip_serializing_if = "is_default")]
        ties: Ties,
        /// The Dirichlet prior of the table by position, if variational Bayes estimates it.
        #[serde(skip_serializing_if = "is_default")]
        position_alpha: Option<f64>,
    },
    Hmm {
        #[serde(flatten)]
        transitions: Transitions,
        plain: bool,
    },
    Ibm3(FertilitySettings),
    Ibm4 {
        #[serde(flatten)]
        fertility: FertilitySettings,
        distortion_smoothing: f64,
    },
}

/// A setting that old checkpoints lack is recorded only if it is set, so that they still match.
pub fn is_default<T: Default + PartialEq>(setting: &T) -> bool {
    *setting == T::default()
}

impl Variant {
    /// `model` with the settings of GIZA++, and its iterations there.
    pub fn usual(model: Model) -> (Self, u32) {
        // GIZA++ weighs NULL at 0.4 against 1 for all the words.
        let transitions = Transitions { null_probability: 0.4 / 1.4, jump_smoothing: 0.2 };
        let fertility = FertilitySettings { p0: None, fertility_smoothing: 64.0 };
        match model {
            Model::Ibm2 => (Self::Ibm2 { ties: Ties::default(), position_alpha: None }, 5),
            Model::Hmm => (Self::Hmm { transitions, plain: false }, 5),
            Model::Ibm3 => (Self::Ibm3(fertility), 3),
            Model::Ibm4 => (Self::Ibm4 { fertility, distortion_smoothing: 0.2 }, 3),
            _ => (Self::Ibm1 { afresh: false, ties: Ties::default() }, 5),
        }
    }
}

/// Text that is scored but not learned from, with the word ids of the training corpus.
#[derive(Clone)]
pub struct Heldout {
    pub name: String,
    pub corpus: Corpus,
}

#[derive(Clone)]
pub struct Settings {
    pub variant: Variant,
    pub iterations: u32,
    pub vb: bool,
    /// The Dirichlet prior, which only `vb` uses.
    pub alpha: f64,
    pub heldout: Option<Heldout>,
}

/// As a state records them: `em`, or `vb` and `alpha`.
impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut record = json!(self.variant);
        record["iterations"] = json!(self.iterations);
        record["heldout"] = json!(self.heldout.as_ref().map(|heldout| &heldout.name));
        record[if self.vb { "vb" } else { "em" }] = json!(true);
        record["alpha"] = json!(self.vb.then_some(self.alpha));
        record.serialize(serializer)
    }
}

impl Recipe for Settings {
    fn record(&self) -> Record {
        record_of(self)
    }

    fn model(&self) -> Model {
        match self.variant {
            Variant::Ibm1 { .. } => Model::Ibm1,
            Variant::Ibm2 { .. } => Model::Ibm2,
            Variant::Hmm { .. } => Model::Hmm,
            Variant::Ibm3(_) => Model::Ibm3,
            Variant::Ibm4 { .. } => Model::Ibm4,
        }
    }

    fn open(&self, state: &mut State, start: &Start) -> Result<Box<dyn Trainer>> {
        for &direction in &start.directions {
            self.check_order(state, direction)?;
        }
        match self.variant {
            Variant::Ibm1 { ties, .. } => self.trainer(state, start, |_, _, _| {
                let mut model = Model1::new(true);
                model.ties = ties;
                Ok(model)
            }),
            Variant::Ibm2 { ties, position_alpha } => {
                self.trainer(state, start, |saved, text, _| {
                    let positions = match Positions::is_in(saved, Predicts::Partner) {
                        true => Positions::load(saved, text, Predicts::Partner)?,
                        false => Positions::uniform(text, Predicts::Partner),
                    };
                    Ok(Model2 { positions, estimator: Estimator::with_prior(position_alpha), ties })
                })
            }
            Variant::Hmm { transitions, plain } => {
                let classes = (!plain).then(|| classes::of(state)).transpose()?;
                self.trainer(state, start, |saved, text, _| {
                    let given = classes.clone().map(|both| text.direction.orient(both).given);
                    Hmm::uniform(text, given, transitions).inherit(saved, text)
                })
            }
            Variant::Ibm3(fertility) => self.trainer(state, start, |saved, text, translation| {
                Model34::open(saved, text, &translation.table, None, fertility, None)
            }),
            Variant::Ibm4 { fertility, distortion_smoothing } => {
                let classes = classes::of(state)?;
                self.trainer(state, start, |saved, text, translation| {
                    let model4 =
                        (text.direction.orient(classes.clone()), distortion_smoothing as f32);
                    let links = state.links(text.direction)?;
                    Model34::open(saved, text, &translation.table, links, fertility, Some(model4))
                })
            }
        }
    }
}

impl Settings {
    /// Fails, naming the stage to run first, if this one cannot follow `state`.
    fn check_order(&self, state: &State, direction: Direction) -> Result<()> {
        let model = self.model();
        let saved = inherited(state, direction)?;
        let first: &[Model] = match model {
            Model::Ibm1 => return Ok(()),
            Model::Ibm2 | Model::Hmm if Translation::is_in(&saved) => return Ok(()),
            Model::Ibm2 | Model::Hmm => &[Model::Ibm1],
            _ if Model34::can_follow(&saved) => return Ok(()),
            _ if Translation::is_in(&saved) => &[Model::Hmm],
            _ => &[Model::Ibm1, Model::Hmm],
        };
        let model = model.name();
        let name = state.name();
        let models = first.iter().map(|earlier| earlier.name()).collect();
        let other = direction.other();
        match Model::of(state)?.map(Model::name) {
            None => {
                let advice = Advice::TrainFirst { models };
                bail!(advice: advice, "{model} cannot start from {name}, which is untrained")
            }
            Some(_)
                if !Translation::is_in(&saved) && Translation::is_in(&inherited(state, other)?) =>
            {
                let advice = Advice::KeepToDirection { direction: other.name().into(), models };
                bail!(advice: advice, "{name} is trained in the {} direction only", other.name())
            }
            Some(held) => {
                let advice = Advice::TrainFirst { models };
                bail!(advice: advice, "{model} cannot follow {held}, which {name} holds")
            }
        }
    }

    fn trainer<A: Aligner + 'static>(
        &self,
        state: &State,
        start: &Start,
        aligner: impl Fn(&Sections, &DirectedCorpus, &Translation) -> Result<A> + Sync,
    ) -> Result<Box<dyn Trainer>> {
        let estimator = Estimator::with_prior(self.vb.then_some(self.alpha));
        let afresh = matches!(self.variant, Variant::Ibm1 { afresh: true, .. })
            && start.resumed_after.is_none();
        side_by_side(start, self.iterations, |direction| {
            let text = DirectedCorpus::new(&state.corpus, direction);
            let saved = inherited(state, direction)?;
            let translation = match Translation::is_in(&saved) && !afresh {
                true => Translation::load(&saved, &text)?,
                false => Translation::uniform(&text),
            };
            let aligner = aligner(&saved, &text, &translation)?;
            let mut learner = Learner::new(text, translation, aligner, estimator);
            learner.heldout = self
                .heldout
                .as_ref()
                .map(|heldout| DirectedCorpus::new(&heldout.corpus, direction));
            Ok(learner)
        })
    }
}

/// One direction's tables in `state`, if its model is one that keeps them as this family does.
pub fn inherited(state: &State, direction: Direction) -> Result<Sections> {
    Ok(match Model::of(state)?.map(Model::family) {
        Some(Family::Em | Family::Fertility) => directional::saved(state, direction),
        _ => Sections::default(),
    })
}

/// Model 1 after five EM iterations, from which other models start.
pub fn model1(text: &DirectedCorpus, allow_null: bool) -> Learner<Model1> {
    let translation = Translation::uniform(text);
    let aligner = Model1::new(allow_null);
    let mut learner = Learner::new(text.clone(), translation, aligner, Estimator::Likelihood);
    for _ in 0..5 {
        learner.iterate();
    }
    learner
}

/// The Viterbi links after five EM iterations of Model 1.
pub fn model1_links(corpus: &Corpus, direction: Direction, allow_null: bool) -> Vec<Partner> {
    model1(&DirectedCorpus::new(corpus, direction), allow_null).links()
}

pub fn probabilities(
    state: &State,
    direction: Direction,
) -> Result<Option<Box<dyn Probabilities>>> {
    let text = &DirectedCorpus::new(&state.corpus, direction);
    let saved = &inherited(state, direction)?;
    match Model::of(state)? {
        _ if !Translation::is_in(saved) => Ok(None),
        Some(Model::Ibm2) => {
            trained(text, saved, Model2::new(Positions::load(saved, text, Predicts::Partner)?))
        }
        Some(Model::Hmm) => trained(text, saved, Hmm::load(saved, text)?),
        Some(Model::Ibm3 | Model::Ibm4) => trained(text, saved, Model34::load(saved, text)?),
        _ => trained(text, saved, Model1::new(true)),
    }
}
