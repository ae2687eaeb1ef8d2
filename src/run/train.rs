//! The training loop, the same for every model.

use std::{path::PathBuf, time::Duration};

use super::checkpoint::Checkpoint;
use crate::{
    error::Result,
    model::training::{Recipe, Start, Step},
    progress::{Observer, Progress, Show, rounded},
    sides::Direction,
    store::state::{Figures, Stage, State},
};

pub const DEFAULT_SEED: u64 = 1;

/// How a stage is run, whatever its model.
#[derive(Clone, Debug)]
pub struct Control {
    /// The filter's name, for the state's list of stages.
    pub command: &'static str,
    pub seed: u64,
    /// `None` trains both.
    pub direction: Option<Direction>,
    pub show: Show,
    /// The checkpoint file, and the time between saves.
    pub checkpoint: Option<(PathBuf, Duration)>,
    pub observer: Option<Observer>,
}

impl Control {
    /// Both directions and the default seed, in silence.
    pub fn new(command: &'static str) -> Self {
        Self {
            command,
            seed: DEFAULT_SEED,
            direction: None,
            show: Show::Nothing,
            checkpoint: None,
            observer: None,
        }
    }

    fn stage(&self, recipe: &dyn Recipe) -> Stage {
        let mut settings = recipe.record();
        settings.insert("seed".into(), self.seed.into());
        settings.insert("direction".into(), self.direction.map_or("both", Direction::name).into());
        let model = Some(recipe.model().name());
        Stage { command: self.command.into(), model, settings, history: Vec::new() }
    }
}

/// Runs one stage on `input`, or finishes it from its checkpoint.
pub fn train(input: State, recipe: &dyn Recipe, control: &Control) -> Result<State> {
    let stage = control.stage(recipe);
    let open = |(path, every): &(PathBuf, Duration)| Checkpoint::open(path, *every, &input);
    let mut checkpoint = control.checkpoint.as_ref().map(open).transpose()?;
    let resumed =
        checkpoint.as_ref().map(|file| file.resume(&input, &stage)).transpose()?.flatten();
    let is_new = resumed.is_none();
    let mut state = resumed.unwrap_or(input);
    state.sections.put_under("checkpoint", &Default::default());
    let mut done =
        state.stages.last().filter(|_| !is_new).map_or(0, |last| last.history.len() as u32);

    let progress = Progress::new(control.show, &recipe.model().name())
        .observed_as("training", control.observer.as_ref());
    let start = Start {
        seed: control.seed,
        directions: control.direction.map_or(Direction::BOTH.to_vec(), |only| vec![only]),
        resumed_after: (!is_new).then_some(done),
    };
    let mut trainer = recipe.open(&mut state, &start)?;
    if is_new {
        state.stages.push(stage);
    }
    let this_stage = state.stages.len() - 1;
    let iterations = trainer.iterations();
    let mut unsaved = is_new;
    while done < iterations {
        let share = match trainer.step(done)? {
            Step::Partway(share) => share,
            Step::Finished(mut figures) => {
                done += 1;
                // JSON has no infinities.
                figures.retain(|_, value| value.is_finite());
                progress.report(|| format!("{done}/{iterations} {}", describe(&figures)));
                state.stages[this_stage].history.push(figures);
                0.0
            }
        };
        let go_on = progress.advance((f64::from(done) + share) / f64::from(iterations));
        unsaved = true;
        if let Some(checkpoint) = checkpoint.as_mut().filter(|file| file.is_due() || go_on.is_err())
        {
            let mut snapshot = state.clone();
            trainer.save(&mut snapshot)?;
            checkpoint.save(&snapshot)?;
            unsaved = false;
        }
        go_on?;
    }
    trainer.save(&mut state)?;
    // Whatever follows training may fail too, and should not cost the training again.
    if let Some(checkpoint) = checkpoint.as_mut().filter(|_| unsaved) {
        checkpoint.save(&state)?;
    }
    Ok(state)
}

/// Such as `forward perplexity 81.27, reverse perplexity 64.90`.
fn describe(figures: &Figures) -> String {
    let each = figures.iter().map(|(name, &value)| format!("{name} {}", rounded(value)));
    each.collect::<Vec<_>>().join(", ")
}
