//! What a model gives the training loop.

use serde::Serialize;
use serde_json::{Map, Value};

use super::Model;
use crate::{
    error::Result,
    sides::Direction,
    store::state::{Figures, State},
};

/// What every training stage is told.
#[derive(Clone, Debug)]
pub struct Start {
    pub seed: u64,
    pub directions: Vec<Direction>,
    /// `None` for a new stage. When a checkpoint is resumed, the iterations that it has behind
    /// it; the state is then the one that [`Trainer::save`] left.
    pub resumed_after: Option<u32>,
}

/// Settings by the names of their flags.
pub type Record = Map<String, Value>;

/// What `settings` serialise to, which must be an object.
pub fn record_of(settings: &impl Serialize) -> Record {
    match serde_json::to_value(settings) {
        Ok(Value::Object(record)) => record,
        _ => Record::new(),
    }
}

/// A model and its settings.
pub trait Recipe {
    /// Each setting that bears on the result. The state records these, and checkpoints compare them.
    fn record(&self) -> Record;

    fn model(&self) -> Model;

    /// Loads the model from `state`, or initialises it from what is there. Sections that later
    /// stages can reuse, such as word classes, may be added to `state`. For a new stage,
    /// `state.stages` does not list this one yet.
    fn open(&self, state: &mut State, start: &Start) -> Result<Box<dyn Trainer>>;
}

/// Stopping, saving and resuming between any two steps must change no byte of the result.
pub trait Trainer: Send {
    /// The number of iterations in the whole stage.
    fn iterations(&self) -> u32;

    /// Works on `iteration`, counted from 0 within the stage.
    fn step(&mut self, iteration: u32) -> Result<Step>;

    /// Replaces the model and links in `state` by the present ones.
    fn save(&mut self, state: &mut State) -> Result<()>;
}

pub enum Step {
    /// This share of the iteration is done.
    Partway(f64),
    Finished(Figures),
}
