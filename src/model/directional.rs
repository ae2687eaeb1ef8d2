//! What the models that train each direction by itself have in common.

use rayon::prelude::*;

use super::{
    decoding::{Cell, Decoded, Decoder, Wanted, Worker},
    training::{Start, Step, Trainer},
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    links::{Direction, Link, Partner},
    store::{
        array::Array,
        corpus::Corpus,
        sections::Sections,
        state::{Figures, State},
    },
};

/// One direction of a model in training.
pub trait Chain: Send {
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
    let chains = start.directions.par_iter().map(|&direction| Ok((direction, open(direction)?)));
    Ok(Box::new(SideBySide { chains: in_order(chains)?, iterations }))
}

/// The forward direction's error comes first, whichever thread met one first.
fn in_order<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

struct SideBySide<C> {
    chains: Vec<(Direction, C)>,
    iterations: u32,
}

impl<C: Chain> Trainer for SideBySide<C> {
    fn iterations(&self) -> u32 {
        self.iterations
    }

    fn step(&mut self, iteration: u32) -> Result<Step> {
        let steps = in_order(self.chains.par_iter_mut().map(|(_, chain)| chain.step(iteration)))?;
        let named = self.chains.iter().zip(steps).flat_map(|((direction, _), figures)| {
            figures.into_iter().map(|(name, value)| (format!("{} {name}", direction.name()), value))
        });
        Ok(Step::Finished(named.collect()))
    }

    fn save(&mut self, state: &mut State) -> Result<()> {
        let saved = in_order(self.chains.par_iter_mut().map(|(direction, chain)| {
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

/// Decodes the links that a state has from a directional model or from outside.
pub struct StoredDecoder {
    corpus: Corpus,
    /// Forward, then reverse.
    links: [Option<Array<Partner>>; 2],
    probabilities: [Option<Box<dyn Probabilities>>; 2],
}

impl StoredDecoder {
    pub fn new(state: &State, wanted: Wanted) -> Result<Self> {
        let links = [state.links(Direction::Forward)?, state.links(Direction::Reverse)?];
        if links.iter().all(Option::is_none) {
            let advice = Advice::TrainFirst { models: Vec::new() };
            bail!(advice: advice, "{} has no links yet", state.name());
        }
        let load = |direction: Direction| {
            if links[direction as usize].is_none()
                || !(wanted.score || wanted.cells_above.is_some())
            {
                return Ok(None);
            }
            match super::probabilities(state, direction)? {
                None => bail!(
                    advice: Advice::TrainOrSymmetrise,
                    "{} has links but not their probabilities",
                    state.name()
                ),
                found => Ok(found),
            }
        };
        let (forward, reverse) =
            rayon::join(|| load(Direction::Forward), || load(Direction::Reverse));
        Ok(Self { corpus: state.corpus.clone(), probabilities: [forward?, reverse?], links })
    }
}

impl Decoder for StoredDecoder {
    fn worker(&self, wanted: Wanted) -> Worker<'_> {
        let mut rows = [Vec::new(), Vec::new()];
        Box::new(move |pair, out| {
            let lengths = self.corpus.lengths(pair);
            for (at, direction) in Direction::BOTH.into_iter().enumerate() {
                let (span, [given, generated]) =
                    (self.corpus.oriented(direction)[1].span(pair), direction.orient(lengths));
                out.partners[at].clear();
                out.partners[at]
                    .extend(self.links[at].iter().flat_map(|links| &links[span.clone()]));
                rows[at].clear();
                if let Some(probabilities) = &self.probabilities[at] {
                    rows[at].resize(generated * (given + 1), 0.0);
                    probabilities.fill(pair, &mut rows[at]);
                }
            }
            if rows.iter().any(|rows| !rows.is_empty()) {
                read_cells(&rows, lengths, wanted.with_cells_for_score(), out);
                out.score_by_agreement(lengths);
            }
        })
    }

    fn directions(&self) -> Vec<Direction> {
        Direction::BOTH.into_iter().filter(|&it| self.links[it as usize].is_some()).collect()
    }
}

/// A lone direction stands in for the other.
fn read_cells(
    rows: &[Vec<f32>; 2],
    [sources, targets]: [usize; 2],
    wanted: Wanted,
    out: &mut Decoded,
) {
    out.cells.clear();
    for source in 0..sources {
        for target in 0..targets {
            let forward = rows[0].get(target * (sources + 1) + source + 1);
            let reverse = rows[1].get(source * (targets + 1) + target + 1);
            let probabilities =
                [forward.or(reverse), reverse.or(forward)].map(|p| p.map_or(0.0, |&p| p));
            if wanted.cells_above.is_some_and(|floor| probabilities.iter().any(|&p| p > floor)) {
                let link = Link { source: source as u32, target: target as u32 };
                out.cells.push(Cell { link, probabilities });
            }
        }
    }
}
