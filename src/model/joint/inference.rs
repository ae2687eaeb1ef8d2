//! The heart of a sweep: from frozen counts and one pair, both directions' link posteriors.

use super::{
    scoring::Scorer,
    soft_links::SoftLink,
    tables::{Tables, Word},
};
use crate::kernel::{
    hmm::{Trellis, log_product},
    matrix::{Matrix, width_for},
    simd::{Block, LANES, Lanes},
};

/// In the first sweep: how fast a position's weight falls off the diagonal, and NULL's share.
pub const TENSION: f32 = 6.0;
pub const FIRST_NULL: f32 = 0.1;

/// What says where in the other sentence a word's partner is likely to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Positions {
    Diagonal,
    Hmm { count_jumps: bool },
}

/// Scratch space for one pair at a time, and the results for the last one.
#[derive(Default)]
pub struct Inference {
    /// The pair's words: source, then target.
    pub words: [Vec<Word>; 2],
    /// By the side that is generated: the reverse direction's posteriors `Q`, then the forward
    /// direction's `P`. Both have a row for each source word.
    pub posteriors: [Matrix; 2],
    /// `P`, with a row for each target word.
    pub by_target: Matrix,
    /// By the side that is generated.
    pub trellises: [Trellis; 2],
    scorer: Scorer,
    diagonal: Vec<Block>,
}

impl Inference {
    #[inline(always)]
    pub fn run<V: Lanes>(
        &mut self,
        tables: &Tables,
        vocabularies: &[Vec<Word>; 2],
        pair: [&[u32]; 2],
        own: &[SoftLink],
        positions: Positions,
    ) {
        for side in 0..2 {
            self.words[side].clear();
            self.words[side].extend(pair[side].iter().map(|&id| vocabularies[side][id as usize]));
        }
        let [of_source, of_target] = &mut self.posteriors;
        let words = [&self.words[0][..], &self.words[1][..]];
        self.scorer.score::<V>(tables, words, own, [of_source, of_target]);
        self.by_target.transpose::<V>(of_target);
        for (side, cells) in [of_source, &mut self.by_target].into_iter().enumerate() {
            match positions {
                Positions::Diagonal => favour_diagonal::<V>(cells, &mut self.diagonal),
                Positions::Hmm { count_jumps } => {
                    let (moves, jumps) = (self.scorer.moves(side), &tables.jumps[side].rows);
                    self.trellises[side].run::<V>(cells, moves, jumps, count_jumps);
                }
            }
        }
        of_target.transpose::<V>(&mut self.by_target);
    }

    /// The log of how much likelier a side is given the other than by itself, under the HMM.
    pub fn log_ratio(&self, side: usize) -> f32 {
        // The trellis weighs a link by 1 and NULL by its odds, not by their probabilities.
        let odds = self.scorer.moves(side).iter().map(|step| 1.0 + step.null_odds);
        self.trellises[side].log_weight() - log_product(odds)
    }
}

/// Turns each row of emission weights into posteriors, with a prior that favours the diagonal.
#[inline(always)]
fn favour_diagonal<V: Lanes>(cells: &mut Matrix, growths: &mut Vec<Block>) {
    // exp(−t·|x − y|) is the lesser of exp(t·x) / exp(t·y) and its inverse.
    let growth =
        |position: usize, len: usize| libm::expf(TENSION * (position as f32 - 0.5) / len as f32);
    let (rows, columns) = (cells.rows(), cells.columns());
    growths.clear();
    growths.resize(width_for(columns), Block::default());
    for column in 1..=columns {
        growths[column / LANES].0[column % LANES] = growth(column, columns);
    }
    for row in 1..=rows {
        let here = V::splat(growth(row, rows));
        let (mut prior_total, mut total) = (V::zero(), V::zero());
        for (block, there) in cells.row_mut(row).iter_mut().zip(growths.iter()) {
            let (there, greater) = (V::load(there), V::load(there).max(here));
            let prior = here * there / (greater * greater);
            let weight = prior * V::load(block);
            (prior_total, total, *block) = (prior_total + prior, total + weight, weight.block());
        }
        let null = prior_total.sum() * FIRST_NULL / (1.0 - FIRST_NULL);
        let scale = V::splat(1.0 / (total.sum() + null));
        for block in cells.row_mut(row) {
            *block = (V::load(block) * scale).block();
        }
    }
}
