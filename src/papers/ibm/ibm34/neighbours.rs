//! The ratio of each neighbour's probability to that of the present alignment.
//!
//! But for Model 4's offsets, a ratio is a product of factors by token and by position, so a row
//! of them is a few vector operations. The offsets are scored one neighbour at a time, and only
//! where a bound says that they could matter.

use super::{change::Change, offsets::Cepts, scorer::Scorer};
use crate::{
    kernel::{
        matrix::Matrix,
        simd::{Block, Kernel, LANES, Lanes},
    },
    links::Partner,
};

// The rows of `Neighbours::of_position` and `Neighbours::of_token`. `list_factors` takes them in
// this order.
/// The position itself, or that of the token's link.
const POSITION: usize = 0;
/// A position's factor for one more word; the reciprocal of the cell of a token's link.
const FACTOR: usize = 1;
/// [`Cepts::most_gain`].
const BOUND: usize = 2;
/// 1 if the position's ratios are out of date, and otherwise 0.
const STALE: usize = 3;
/// A position's factor for one word fewer; a token's number.
const LOSS: usize = 4;
const TOKEN: usize = 4;

#[derive(Default)]
pub struct Neighbours {
    /// Row j, column i: token j moves to position i.
    pub moves: Matrix,
    /// Row j, column k < j: the tokens swap links.
    pub swaps: Matrix,
    of_position: Matrix,
    of_token: Matrix,
    /// The transpose of the cells.
    by_position: Matrix,
    /// Row j, column k: the factor for token k taking the link of token j; and its transpose.
    halves: [Matrix; 2],
    is_new: bool,
}

impl Neighbours {
    pub fn start(&mut self, cells: &Matrix) {
        let tokens = cells.height();
        let positions = cells.breadth();
        self.moves.reset(tokens, positions);
        self.swaps.reset(tokens, tokens);
        self.of_position.reset(LOSS + 1, positions);
        self.of_token.reset(TOKEN + 1, tokens);
        self.is_new = true;
    }
}

/// Brings the ratios up to date. One that cannot exceed `least` may be given as zero.
pub struct Refresh<'a> {
    pub neighbours: &'a mut Neighbours,
    pub scorer: Scorer<'a>,
    pub links: &'a [Partner],
    pub fertilities: &'a [usize],
    pub cepts: &'a Cepts,
    pub stale: &'a [bool],
    pub least: f32,
}

impl Refresh<'_> {
    #[inline(always)]
    fn list_factors(&mut self) {
        let Scorer { pair, cells, fertility, offsets } = self.scorer;
        let Neighbours { of_position, of_token, .. } = self.neighbours;
        let [position, factor, bound, is_stale, loss] = of_position.first_rows();
        for (i, (&words, &stale)) in self.fertilities.iter().zip(self.stale).enumerate() {
            is_stale[i] = f32::from(stale);
            if stale {
                position[i] = i as f32;
                [loss[i], factor[i]] = fertility.steps(pair, i, words, offsets.is_none());
                bound[i] = offsets.map_or(1.0, |_| self.cepts.most_gain(i));
            }
        }
        let [partner, leaving, partner_bound, partner_is_stale, token] = of_token.first_rows();
        for (j, i) in self.links.iter().map(|&link| usize::from(link)).enumerate() {
            (leaving[j], token[j]) = (cells.at(j, i).recip(), j as f32);
            (partner[j], partner_bound[j], partner_is_stale[j]) =
                (position[i], bound[i], is_stale[i]);
        }
    }

    #[inline(always)]
    fn find_halves<V: Lanes>(&mut self) {
        let Neighbours { swaps, of_token, by_position, halves, is_new, .. } = self.neighbours;
        let [halves, other_halves] = halves;
        if std::mem::take(is_new) {
            halves.copy_from(self.scorer.cells);
            by_position.transpose_whole::<V>(halves);
        }
        halves.reshape(swaps.rows(), swaps.columns());
        for (j, &link) in self.links.iter().enumerate() {
            let factors = by_position.row(link.into()).iter().zip(of_token.row(FACTOR));
            for (half, (cells, leaving)) in halves.row_mut(j).iter_mut().zip(factors) {
                *half = (V::load(cells) * V::load(leaving)).block();
            }
        }
        other_halves.transpose_whole::<V>(halves);
    }
}

impl Kernel for Refresh<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(mut self) {
        if self.stale.contains(&true) {
            self.list_factors();
            self.find_halves::<V>();
        } else {
            self.neighbours.of_position.row_mut(STALE).fill(Block::default());
            self.neighbours.of_token.row_mut(STALE).fill(Block::default());
        }
        let Self { neighbours, scorer, links, cepts, least, .. } = self;
        let Neighbours { moves, swaps, of_position, of_token, halves, .. } = neighbours;
        let [halves, other_halves] = halves;
        for (token, from) in links.iter().map(|&link| usize::from(link)).enumerate() {
            let leaving = V::splat(of_token.at(FACTOR, token) * of_position.at(LOSS, from));
            let row = Row {
                from: from as f32,
                bound: of_position.at(BOUND, from),
                stale: of_position.at(STALE, from),
                least,
            };
            let mut of_leaving = None;
            for (block, ratios) in moves.row_mut(token).iter_mut().enumerate() {
                let alone = leaving
                    * V::load(&scorer.cells.row(token)[block])
                    * V::load(&of_position.row(FACTOR)[block]);
                let ratio = scorer.offsets.map(|offsets| {
                    let shared = &mut of_leaving;
                    move |to| {
                        cepts.ratio_of_move(
                            offsets,
                            Change { token, other: None, from, to },
                            shared,
                        )
                    }
                });
                row.settle(ratios, alone, of_position, block, ratio);
            }
            for (block, ratios) in swaps.row_mut(token)[..=token / LANES].iter_mut().enumerate() {
                let both =
                    V::load(&other_halves.row(token)[block]) * V::load(&halves.row(token)[block]);
                let others = V::load(&of_token.row(TOKEN)[block]);
                let alone = V::splat(token as f32).keep_if_above(others, both);
                let ratio = scorer.offsets.map(|offsets| {
                    move |other: usize| {
                        let to = links[other].into();
                        cepts.ratio(offsets, Change { token, other: Some(other), from, to })
                    }
                });
                row.settle(ratios, alone, of_token, block, ratio);
            }
        }
    }
}

/// What one token's changes share: the position that it leaves.
struct Row {
    from: f32,
    bound: f32,
    stale: f32,
    least: f32,
}

impl Row {
    /// Sets one `block` of `ratios` from what they are `alone`, without offsets. `columns` says
    /// where each change takes the token, and `of_offsets` gives a column's factor in Model 4.
    #[inline(always)]
    fn settle<V: Lanes>(
        &self,
        ratios: &mut Block,
        alone: V,
        columns: &Matrix,
        block: usize,
        of_offsets: Option<impl FnMut(usize) -> f64>,
    ) {
        let distance = V::load(&columns.row(POSITION)[block]) - V::splat(self.from);
        let alone = (distance * distance).keep_if_above(V::zero(), alone);
        let Some(mut of_offsets) = of_offsets else { return *ratios = alone.block() };
        let stale = V::load(&columns.row(STALE)[block]).max(V::splat(self.stale));
        let most = alone * V::splat(self.bound) * V::load(&columns.row(BOUND)[block]);
        let known = V::splat(1.0).keep_if_above(stale, V::load(ratios));
        let mut doubtful = most.above(V::splat(self.least)) & !known.above(V::zero());
        *ratios = known.block();
        let alone = alone.block();
        while doubtful != 0 {
            let lane = doubtful.trailing_zeros() as usize % LANES;
            ratios.0[lane] = (f64::from(alone.0[lane]) * of_offsets(block * LANES + lane)) as f32;
            doubtful &= doubtful - 1;
        }
    }
}
