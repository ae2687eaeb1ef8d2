//! Resampling a trained model's hyperparameters, with its links and seating held fixed.

use serde::Serialize;

pub use super::chain::Values;
use super::{
    chain::{MarkovChain, Origin},
    recipe::word_classes,
};
use crate::{
    advice::{Advice, note},
    error::Result,
    model::{Family, Model, training::Record},
    papers::{
        collapsed::{
            sampler::DirectedCorpus,
            saved::is_saved,
            settings::{Sampling, fields_set, takes},
        },
        directional,
    },
    parallel::map_each,
    sides::Direction,
    store::state::{Figures, Stage, State},
};

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Request {
    /// Updates of each hyperparameter.
    pub iterations: u32,
    /// Whether Dirichlet concentrations are resampled too.
    pub concentrations: bool,
    pub seed: u64,
}

/// Resamples what `request` asks for and adds a stage. If the state's model has nothing of the
/// kind, notes that and changes nothing.
pub fn resample(state: &mut State, request: Request) -> Result<()> {
    let Some(model) = Model::of(state)? else {
        note!("{} holds no model yet, so there is nothing to resample", state.name());
        return Ok(());
    };
    let mut given = Record::new();
    if request.concentrations && takes(model, "concentrations") {
        given.insert("concentrations".into(), true.into());
    }
    if model.family() != Family::Collapsed {
        note!("the model {} has no hyperparameters to resample", model.name());
        return Ok(());
    }
    let stage = Sampling::new(model, given, state)?;
    if model == Model::Bhmm && !stage.settings.concentrations {
        let advice = Advice::ResampleConcentrations;
        note!(advice: advice, "the model bhmm has no hyperparameters to resample");
        return Ok(());
    }

    let classes = word_classes(model, state)?;
    let updates = map_each(trained_directions(state), |direction| {
        let text = DirectedCorpus::new(&state.corpus, direction, &classes)?;
        let origin = Origin::Saved(directional::saved(state, direction));
        let key = [request.seed, direction as u64];
        let mut chain = MarkovChain::open(&stage, text, key, origin)?;
        let update = |iteration| {
            chain.resample_hyperparameters((state.stages.len() as u64) << 32 | iteration);
            chain.log_joint()
        };
        let log_joints: Vec<f64> = (0..request.iterations.into()).map(update).collect();
        Ok((direction, log_joints, chain.values()))
    });

    let mut history = vec![Figures::new(); request.iterations as usize];
    for (direction, log_joints, values) in updates.into_iter().collect::<Result<Vec<_>>>()? {
        state.sections.put_json(&format!("model.{}.hyperparameters", direction.name()), &values);
        for (figures, log_joint) in history.iter_mut().zip(log_joints) {
            figures.insert(format!("{} log joint", direction.name()), log_joint);
        }
    }
    let settings = fields_set(&request);
    state.stages.push(Stage { command: "hyper".into(), model: None, settings, history });
    Ok(())
}

/// The hyperparameters of each direction that has any.
pub fn values(state: &State) -> Result<Vec<(Direction, Values)>> {
    if Model::of(state)?.is_none_or(|model| model.family() != Family::Collapsed) {
        return Ok(Vec::new());
    }
    let of = |direction| directional::saved(state, direction).get_json("hyperparameters");
    trained_directions(state).into_iter().map(|direction| Ok((direction, of(direction)?))).collect()
}

fn trained_directions(state: &State) -> Vec<Direction> {
    let trained = |&direction: &Direction| is_saved(&directional::saved(state, direction));
    Direction::BOTH.into_iter().filter(trained).collect()
}
