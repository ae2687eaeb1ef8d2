//! Decodes a state that holds a published model, or links from outside.

use super::{collapsed, directional::Probabilities, fertility, ibm};
use crate::{
    advice::Advice,
    error::{Result, bail},
    links::{Link, Partner},
    model::{
        Family, Model,
        decoding::{Cell, Decoded, Decoder, Wanted, Worker},
    },
    parallel::join,
    sides::{ByDirection, BySide, Direction, Oriented},
    store::{array::Array, corpus::Corpus, state::State},
};

/// One direction's link probabilities under a directional model, if it has any.
pub fn probabilities(
    state: &State,
    direction: Direction,
) -> Result<Option<Box<dyn Probabilities>>> {
    match Model::of(state)?.map(Model::family) {
        None | Some(Family::Joint) => Ok(None),
        Some(Family::Em) => ibm::probabilities(state, direction),
        Some(Family::Fertility) => fertility::probabilities(state, direction),
        Some(Family::Collapsed) => collapsed::saved::probabilities(state, direction),
    }
}

/// Decodes the links that a state has from a directional model or from outside.
pub struct StoredDecoder {
    corpus: Corpus,
    links: ByDirection<Option<Array<Partner>>>,
    probabilities: ByDirection<Option<Box<dyn Probabilities>>>,
}

impl StoredDecoder {
    pub fn new(state: &State, wanted: Wanted) -> Result<Self> {
        let links = ByDirection::from_fn(|direction| state.links(direction)).transpose()?;
        if links.iter().all(Option::is_none) {
            let advice = Advice::TrainFirst { models: Vec::new() };
            bail!(advice: advice, "{} has no links yet", state.name());
        }
        let load = |direction: Direction| {
            if links[direction].is_none() || !(wanted.score || wanted.cells_above.is_some()) {
                return Ok(None);
            }
            match probabilities(state, direction)? {
                None => bail!(
                    advice: Advice::TrainOrSymmetrise,
                    "{} has links but not their probabilities",
                    state.name()
                ),
                found => Ok(found),
            }
        };
        let (forward, reverse) = join(|| load(Direction::Forward), || load(Direction::Reverse));
        Ok(Self {
            corpus: state.corpus.clone(),
            probabilities: ByDirection::new(forward?, reverse?),
            links,
        })
    }
}

impl Decoder for StoredDecoder {
    fn worker(&self, wanted: Wanted) -> Worker<'_> {
        let mut rows = ByDirection::both(Vec::new());
        Box::new(move |pair, out| {
            let lengths = self.corpus.lengths(pair);
            for direction in Direction::BOTH {
                let span = self.corpus.oriented(direction).generated.span(pair);
                let Oriented { given, generated } = direction.orient(lengths);
                out.partners[direction].clear();
                out.partners[direction]
                    .extend(self.links[direction].iter().flat_map(|links| &links[span.clone()]));
                rows[direction].clear();
                if let Some(probabilities) = &self.probabilities[direction] {
                    rows[direction].resize(generated * (given + 1), 0.0);
                    probabilities.fill(pair, &mut rows[direction]);
                }
            }
            if rows.iter().any(|rows| !rows.is_empty()) {
                read_cells(&rows, lengths, wanted.with_cells_for_score(), out);
                out.score_by_agreement(lengths);
            }
        })
    }

    fn directions(&self) -> Vec<Direction> {
        Direction::BOTH.into_iter().filter(|&direction| self.links[direction].is_some()).collect()
    }
}

/// A lone direction stands in for the other.
fn read_cells(
    rows: &ByDirection<Vec<f32>>,
    BySide { source: sources, target: targets }: BySide<usize>,
    wanted: Wanted,
    out: &mut Decoded,
) {
    out.cells.clear();
    for source in 0..sources {
        for target in 0..targets {
            let forward = rows.forward.get(target * (sources + 1) + source + 1);
            let reverse = rows.reverse.get(source * (targets + 1) + target + 1);
            let probabilities = ByDirection::new(forward.or(reverse), reverse.or(forward))
                .map(|p| p.map_or(0.0, |&p| p));
            if wanted.cells_above.is_some_and(|floor| probabilities.iter().any(|&p| p > floor)) {
                let link = Link { source: source as u32, target: target as u32 };
                out.cells.push(Cell { link, probabilities });
            }
        }
    }
}
