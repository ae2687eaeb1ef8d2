//! Decodes a state that holds a published model, or links from outside.

use super::{collapsed, directional::Probabilities, fertility, ibm};
use crate::{
    advice::Advice,
    error::{Result, bail},
    links::{Direction, Link, Partner},
    model::{
        Family, Model,
        decoding::{Cell, Decoded, Decoder, Wanted, Worker},
    },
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
            match probabilities(state, direction)? {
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
