//! Hill-climbing over moves and swaps, and counting over the neighbours of the local optimum.

use super::{
    fertility::Fertility,
    offsets::{Cepts, Offsets},
};
use crate::{
    kernel::matrix::Matrix,
    links::Partner,
    model::em::{
        aligner::{Pair, Tally},
        passes::NEGLIGIBLE,
    },
    prob::log_product::LogProduct,
};

/// A step must gain more than rounding could, or a climb might go round in circles.
const UPHILL: f32 = 1.0001;

/// `token` goes `from` one given position `to` another. In a swap, `other` goes the other way.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub token: usize,
    pub other: Option<usize>,
    pub from: usize,
    pub to: usize,
}

/// What alignments of one pair are scored by.
#[derive(Clone, Copy)]
pub struct Scorer<'a> {
    pub pair: Pair<'a>,
    /// The factor of each link by itself: t in Model 4, and t · D in Model 3.
    pub cells: &'a Matrix,
    pub fertility: &'a Fertility,
    /// `None` in Model 3.
    pub offsets: Option<&'a Offsets>,
}

/// An alignment, and the ratio of each neighbour's probability to its own.
#[derive(Default)]
pub struct Search {
    pub links: Vec<Partner>,
    fertilities: Vec<usize>,
    cepts: Cepts,
    /// Row j, column i: token j moves to position i.
    moves: Matrix,
    /// Row j, column k < j: the tokens swap links.
    swaps: Matrix,
    /// The positions whose ratios are out of date.
    stale: Vec<bool>,
    stale_positions: Vec<usize>,
    /// The tokens that are linked to those.
    stale_tokens: Vec<usize>,
    /// 0, 1, 2 and so on, for when all are stale.
    indices: Vec<usize>,
    /// For each position, the factor for one more word, and for one fewer.
    gains: Vec<f32>,
    losses: Vec<f32>,
    /// For each position, [`Cepts::most_gain`].
    bounds: Vec<f32>,
    /// For each token, the reciprocal of its link's cell.
    leaving: Vec<f32>,
    /// For each position, the weight of the neighbours where it has one word fewer, and one more.
    shifts: Vec<[f32; 2]>,
}

impl Search {
    /// Starts from `self.links`, made feasible first. [`Fertility::allows`] must hold.
    pub fn start(&mut self, scorer: Scorer) {
        let (tokens, positions) = (self.links.len(), scorer.cells.breadth());
        self.fertilities.clear();
        self.fertilities.resize(positions, 0);
        self.links.iter().for_each(|&link| self.fertilities[usize::from(link)] += 1);
        (0..positions).for_each(|i| self.relieve(scorer, i));
        if let Some(offsets) = scorer.offsets {
            self.cepts.set(offsets, scorer.pair, &self.links);
        }
        self.moves.reset(tokens, positions);
        self.swaps.reset(tokens, tokens);
        self.indices.extend(self.indices.len()..tokens.max(positions));
        self.stale.clear();
        self.stale.resize(positions, true);
        for by_position in [&mut self.gains, &mut self.losses, &mut self.bounds] {
            by_position.resize(positions, 0.0);
        }
    }

    /// Moves the tokens that lose least away from `from`, until it is within its limit.
    fn relieve(&mut self, Scorer { pair, cells, .. }: Scorer, from: usize) {
        while self.fertilities[from] > Fertility::limit(pair, from) {
            let has_room = |&to: &usize| self.fertilities[to] < Fertility::limit(pair, to);
            let tokens = (0..self.links.len()).filter(|&j| usize::from(self.links[j]) == from);
            let moves =
                tokens.flat_map(|j| (0..cells.breadth()).filter(has_room).map(move |to| (j, to)));
            let ranked =
                moves.map(|(j, to)| ((cells.at(j, to) / cells.at(j, from)).to_bits(), j, to));
            let (_, j, to) = ranked.max().expect("the limits leave room for every token");
            self.links[j] = to as Partner;
            self.fertilities[from] -= 1;
            self.fertilities[to] += 1;
        }
    }

    /// Brings the ratios up to date. One that cannot exceed `least` may be given as zero.
    pub fn refresh(&mut self, scorer: Scorer, least: f32) {
        let Scorer { pair, cells, fertility, offsets } = scorer;
        let Self { links, cepts, moves, swaps, gains, losses, bounds, leaving, .. } = self;
        let Self { stale, stale_positions, stale_tokens, indices, .. } = self;
        for (i, &words) in self.fertilities.iter().enumerate().filter(|&(i, _)| stale[i]) {
            let gain = |words| fertility.gain(pair, i, words, offsets.is_none());
            gains[i] = gain(words);
            losses[i] = if words > 0 { gain(words - 1).recip() } else { 0.0 };
            bounds[i] = offsets.map_or(1.0, |_| cepts.most_gain(i));
        }
        leaving.clear();
        leaving.extend(links.iter().enumerate().map(|(j, &i)| cells.at(j, i.into()).recip()));
        let settle = |ratio: &mut f32, alone: f32, change: Change| {
            *ratio = match offsets {
                None => alone,
                Some(offsets) if alone * bounds[change.from] * bounds[change.to] > least => {
                    (f64::from(alone) * cepts.ratio(offsets, change)) as f32
                }
                Some(_) => 0.0,
            };
        };
        stale_positions.clear();
        stale_positions.extend((0..stale.len()).filter(|&i| stale[i]));
        stale_tokens.clear();
        stale_tokens.extend((0..links.len()).filter(|&j| stale[usize::from(links[j])]));
        for (token, &from) in links.iter().enumerate() {
            let (from, row, out) = (usize::from(from), cells.cells(token), leaving[token]);
            let (moves, swaps) = (moves.cells_mut(token), swaps.cells_mut(token));
            let [positions, tokens] = match stale[from] {
                true => [&indices[..row.len()], &indices[..token]],
                false => [
                    &stale_positions[..],
                    &stale_tokens[..stale_tokens.partition_point(|&j| j < token)],
                ],
            };
            for &to in positions {
                let alone = if to == from { 0.0 } else { out * losses[from] * row[to] * gains[to] };
                settle(&mut moves[to], alone, Change { token, other: None, from, to });
            }
            for &other in tokens {
                let to = usize::from(links[other]);
                let both = row[to] * out * (cells.at(other, from) * leaving[other]);
                let alone = if to == from { 0.0 } else { both };
                settle(&mut swaps[other], alone, Change { token, other: Some(other), from, to });
            }
        }
        stale.fill(false);
    }

    /// Visits each neighbour whose ratio exceeds `least`.
    #[inline(always)]
    pub fn neighbours(&self, least: f32, mut visit: impl FnMut(Change, f32)) {
        let link = |token: usize| usize::from(self.links[token]);
        self.moves.each_above(least, |token, to, ratio| {
            visit(Change { token, other: None, from: link(token), to }, ratio);
        });
        self.swaps.each_above(least, |token, other, ratio| {
            visit(Change { token, other: Some(other), from: link(token), to: link(other) }, ratio);
        });
    }

    pub fn apply(&mut self, scorer: Scorer, change: Change) {
        let Change { token, other, from, to } = change;
        self.links[token] = to as Partner;
        if let Some(other) = other {
            self.links[other] = from as Partner;
        } else {
            self.fertilities[from] -= 1;
            self.fertilities[to] += 1;
        }
        (self.stale[from], self.stale[to]) = (true, true);
        if let Some(offsets) = scorer.offsets {
            self.cepts.apply(offsets, change, &mut self.stale);
        }
    }

    /// Goes to the best neighbour until none is better.
    pub fn climb(&mut self, scorer: Scorer) {
        loop {
            self.refresh(scorer, UPHILL);
            let (mut best, mut highest) = (None, 0.0);
            self.neighbours(UPHILL, |change, ratio| {
                if ratio > highest {
                    (best, highest) = (Some(change), ratio);
                }
            });
            let Some(change) = best else { return };
            self.apply(scorer, change);
        }
    }

    /// The probability of the alignment and its neighbours together, relative to its own.
    pub fn weigh_neighbours(&mut self, scorer: Scorer) -> f32 {
        if scorer.offsets.is_some() {
            self.stale.fill(true);
            self.refresh(scorer, NEGLIGIBLE);
        }
        let mut total = 1.0;
        self.neighbours(NEGLIGIBLE, |_, ratio| total += f64::from(ratio));
        total as f32
    }

    /// ln P(f, a | e).
    pub fn log_probability(&self, Scorer { pair, cells, fertility, offsets }: Scorer) -> f64 {
        let mut product = LogProduct::ONE;
        self.links.iter().enumerate().for_each(|(j, &i)| product.times(cells.at(j, i.into())));
        product.ln()
            + fertility.log_probability(pair, &self.fertilities, offsets.is_none())
            + offsets.map_or(0.0, |_| self.cepts.log_probability())
    }

    /// Fills `cells` with each link's share of the `total` from [`Self::weigh_neighbours`].
    pub fn posteriors(&self, total: f32, cells: &mut Matrix) {
        cells.reset(self.moves.height(), self.moves.breadth());
        self.neighbours(NEGLIGIBLE, |Change { token, other, from, to }, ratio| {
            *cells.at_mut(token, to) += ratio / total;
            if let Some(other) = other {
                *cells.at_mut(other, from) += ratio / total;
            }
        });
        for (j, &link) in self.links.iter().enumerate() {
            *cells.at_mut(j, link.into()) = (1.0 - cells.cells(j).iter().sum::<f32>()).max(0.0);
        }
    }

    pub fn count_fertilities(&mut self, pair: Pair, total: f32, tally: &mut Tally) {
        self.shifts.clear();
        self.shifts.resize(self.fertilities.len(), [0.0; 2]);
        for (j, &from) in self.links.iter().enumerate() {
            let row = self.moves.cells(j);
            self.shifts.iter_mut().zip(row).for_each(|(shift, ratio)| shift[1] += ratio);
            self.shifts[usize::from(from)][0] += row.iter().sum::<f32>();
        }
        for (i, (&words, shifts)) in self.fertilities.iter().zip(&self.shifts).enumerate() {
            let [fewer, more] = shifts.map(|shift| shift / total);
            for (words, weight) in
                [(words.wrapping_sub(1), fewer), (words, 1.0 - fewer - more), (words + 1, more)]
            {
                if weight > 0.0 {
                    Fertility::count(pair, i, words, weight, tally);
                }
            }
        }
    }

    /// The events of `offsets`, which need not have guided the climb, start at `first`.
    pub fn count_offsets(
        &mut self,
        offsets: &Offsets,
        pair: Pair,
        total: f32,
        first: usize,
        tally: &mut Tally,
    ) {
        /// Counting a neighbour costs a dozen updates, and smoothing hides what these would add.
        const SLIGHT: f32 = 1e-5;
        self.cepts.set(offsets, pair, &self.links);
        self.cepts.count(first, tally);
        self.neighbours(SLIGHT * total, |change, ratio| {
            self.cepts.count_change(change, ratio / total, first, tally);
        });
    }
}
