//! Hill-climbing over moves and swaps, and counting over the neighbours of the local optimum.

use super::{
    change::Change,
    fertility::Fertility,
    neighbours::{Neighbours, Refresh},
    offsets::{Cepts, Offsets},
    scorer::Scorer,
};
use crate::{
    kernel::{
        matrix::Matrix,
        simd::{Kernel, Lanes, dispatch},
    },
    links::Partner,
    papers::em::{aligner::Tally, pair_counts::NEGLIGIBLE, text::Pair},
    prob::log_product::LogProduct,
};

/// A step must gain more than rounding could, or a climb might go round in circles.
const UPHILL: f32 = 1.0001;
/// Model 4 leaves out a neighbour whose ratio cannot exceed this. The bound is loose, so most of
/// those are smaller by far.
pub const UNLIKELY: f32 = 1e-3;
/// Counting a neighbour's offsets costs a dozen updates, and smoothing hides a share below this.
pub const SLIGHT: f32 = 1e-4;

/// An alignment and its neighbours.
#[derive(Default)]
pub struct Search {
    pub links: Vec<Partner>,
    fertilities: Vec<usize>,
    cepts: Cepts,
    neighbours: Neighbours,
    /// The positions whose ratios are out of date.
    stale: Vec<bool>,
    /// For each position, the weight of the neighbours where it has one word fewer.
    fewer: Vec<f32>,
    /// One row: the same for one more.
    more: Matrix,
}

impl Search {
    /// Starts from `self.links`, made feasible first. [`Fertility::allows`] must hold.
    pub fn start(&mut self, scorer: Scorer) {
        let positions = scorer.cells.breadth();
        self.fertilities.clear();
        self.fertilities.resize(positions, 0);
        self.links.iter().for_each(|&link| self.fertilities[usize::from(link)] += 1);
        (0..positions).for_each(|i| self.relieve(scorer, i));
        if let Some(offsets) = scorer.offsets {
            self.cepts.set(offsets, scorer.pair, &self.links);
        }
        self.neighbours.start(scorer.cells);
        self.stale.clear();
        self.stale.resize(positions, true);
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
        let Self { links, fertilities, cepts, neighbours, stale, .. } = self;
        dispatch(Refresh { neighbours, scorer, links, fertilities, cepts, stale, least });
        stale.fill(false);
    }

    /// Visits each neighbour whose ratio exceeds `least`.
    #[inline(always)]
    pub fn neighbours(&self, least: f32, mut visit: impl FnMut(Change, f32)) {
        let link = |token: usize| usize::from(self.links[token]);
        self.neighbours.moves.each_above(least, |token, to, ratio| {
            visit(Change { token, other: None, from: link(token), to }, ratio);
        });
        self.neighbours.swaps.each_above(least, |token, other, ratio| {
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
            let mut best = None;
            let mut highest = 0.0;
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
    pub fn weigh_neighbours(&mut self, scorer: Scorer, least: f32) -> f32 {
        if scorer.offsets.is_some() {
            self.refresh(scorer, least);
        }
        dispatch(Weigh(self))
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
        dispatch(Posteriors { search: self, total, cells });
    }

    pub fn count_fertilities(&self, pair: Pair, total: f32, tally: &mut Tally) {
        let shifts = self.fewer.iter().zip(self.more.cells(0)).map(|(&fewer, &more)| [fewer, more]);
        for (i, (&words, shifts)) in self.fertilities.iter().zip(shifts).enumerate() {
            let [fewer, more] = shifts.map(|shift| shift / total);
            // A fertility out of range has no weight, so it can be counted anywhere.
            Fertility::count(pair, i, words.saturating_sub(1), fewer, tally);
            Fertility::count(pair, i, words, (1.0 - fewer - more).max(0.0), tally);
            Fertility::count(pair, i, Fertility::limit(pair, i).min(words + 1), more, tally);
        }
    }

    /// The events of `offsets`, which need not have guided the climb, start at `first`.
    /// Neighbours with a share of `total` below `least` are left out.
    pub fn count_offsets(
        &mut self,
        scorer: Scorer,
        offsets: &Offsets,
        [total, least]: [f32; 2],
        first: usize,
        tally: &mut Tally,
    ) {
        let mut cepts = std::mem::take(&mut self.cepts);
        if scorer.offsets.is_none() {
            cepts.set(offsets, scorer.pair, &self.links);
        }
        self.neighbours(least * total, |change, ratio| {
            cepts.count_change(change, ratio / total, first, tally);
        });
        cepts.count(first, tally);
        self.cepts = cepts;
    }
}

/// Sums the neighbours' ratios, in all and by the fertilities that they change.
struct Weigh<'a>(&'a mut Search);

impl Kernel for Weigh<'_> {
    type Output = f32;

    #[inline(always)]
    fn run<V: Lanes>(self) -> f32 {
        let Search { links, neighbours: Neighbours { moves, swaps, .. }, fewer, more, .. } = self.0;
        fewer.clear();
        fewer.resize(moves.breadth(), 0.0);
        more.reset(1, moves.breadth());
        let mut total = V::zero();
        for (&from, row) in links.iter().zip(moves.each_row()) {
            let mut leaving = V::zero();
            for (more, ratios) in more.row_mut(0).iter_mut().zip(row) {
                *more = (V::load(more) + V::load(ratios)).block();
                leaving = leaving + V::load(ratios);
            }
            fewer[usize::from(from)] += leaving.sum();
            total = total + leaving;
        }
        for ratios in swaps.each_row().flatten() {
            total = total + V::load(ratios);
        }
        1.0 + total.sum()
    }
}

struct Posteriors<'a> {
    search: &'a Search,
    total: f32,
    cells: &'a mut Matrix,
}

impl Kernel for Posteriors<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { search: Search { links, neighbours, .. }, total, cells } = self;
        let scale = total.recip();
        cells.reset(neighbours.moves.height(), neighbours.moves.breadth());
        for (j, row) in neighbours.moves.each_row().enumerate() {
            for (cell, ratios) in cells.row_mut(j).iter_mut().zip(row) {
                *cell = (V::load(ratios) * V::splat(scale)).block();
            }
        }
        neighbours.swaps.each_above(NEGLIGIBLE, |token, other, ratio| {
            *cells.at_mut(token, links[other].into()) += ratio * scale;
            *cells.at_mut(other, links[token].into()) += ratio * scale;
        });
        for (j, &link) in links.iter().enumerate() {
            *cells.at_mut(j, link.into()) = (1.0 - cells.sum::<V>(j)).max(0.0);
        }
    }
}
