//! What the models that train each direction by itself have in common.

use crate::{
    error::Result,
    links::Partner,
    model::training::{Start, Step, Trainer},
    parallel::map_each,
    sides::Direction,
    store::{
        sections::Sections,
        state::{Figures, State},
    },
};

/// One direction of a model in training.
pub trait Chain: Send {
    /// Whether the directions should step one after the other, since a step keeps all cores busy
    /// and takes much memory.
    fn takes_turns(&self) -> bool {
        false
    }

    /// Runs `iteration`, counted from 0 within the stage, and returns what it measured.
    fn step(&mut self, iteration: u32) -> Result<Figures>;

    /// Puts all that resuming or decoding needs into `sections`, which [`saved`] gives back,
    /// and returns the best links so far: what `decode` prints and the next stage starts from.
    fn save(&mut self, sections: &mut Sections) -> Result<Vec<Partner>>;
}

/// One direction's link probabilities under a trained model.
pub trait Probabilities: Send + Sync {
    /// Fills `rows`, which arrives zeroed, with a row for each generated token of `pair`: the
    /// probability of each [`Partner`], NULL first.
    fn fill(&self, pair: usize, rows: &mut [f32]);
}

/// What one direction's [`Chain::save`] left in `state`; empty if it was not trained.
pub fn saved(state: &State, direction: Direction) -> Sections {
    state.model_sections().under(direction.name())
}

/// A trainer that opens, steps and saves a chain for each direction, side by side.
pub fn side_by_side<C: Chain + 'static>(
    start: &Start,
    iterations: u32,
    open: impl Fn(Direction) -> Result<C> + Sync,
) -> Result<Box<dyn Trainer>> {
    open_chains(start, iterations, &|direction| Ok(Box::new(open(direction)?)))
}

fn open_chains(
    start: &Start,
    iterations: u32,
    open: &(dyn Fn(Direction) -> Result<Box<dyn Chain>> + Sync),
) -> Result<Box<dyn Trainer>> {
    let chains = map_each(&start.directions, |&direction| Ok((direction, open(direction)?)));
    Ok(Box::new(SideBySide { chains: in_order(chains)?, iterations }))
}

/// The forward direction's error comes first, whichever thread met one first.
fn in_order<T>(results: Vec<Result<T>>) -> Result<Vec<T>> {
    results.into_iter().collect()
}

struct SideBySide {
    chains: Vec<(Direction, Box<dyn Chain>)>,
    iterations: u32,
}

impl Trainer for SideBySide {
    fn iterations(&self) -> u32 {
        self.iterations
    }

    fn step(&mut self, iteration: u32) -> Result<Step> {
        let step = |(_, chain): &mut (Direction, Box<dyn Chain>)| chain.step(iteration);
        let steps = match self.chains.iter().any(|(_, chain)| chain.takes_turns()) {
            true => in_order(self.chains.iter_mut().map(step).collect())?,
            false => in_order(map_each(&mut self.chains, step))?,
        };
        let named = self.chains.iter().zip(steps).flat_map(|((direction, _), figures)| {
            figures.into_iter().map(|(name, value)| (format!("{} {name}", direction.name()), value))
        });
        Ok(Step::Finished(named.collect()))
    }

    fn save(&mut self, state: &mut State) -> Result<()> {
        let saved = in_order(map_each(&mut self.chains, |(direction, chain)| {
            let mut sections = Sections::default();
            Ok((*direction, chain.save(&mut sections)?, sections))
        }))?;
        state.replace_model(&Sections::default());
        for (direction, links, sections) in saved {
            state.set_links(direction, links);
            state.sections.put_under(&format!("model.{}", direction.name()), &sections);
        }
        Ok(())
    }
}
