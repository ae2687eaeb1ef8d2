//! Forward-backward for an alignment HMM in which each generated word has its own jumps.
//!
//! The state is the position of the last link: 0 before the first, then 1 to I. A word either
//! jumps to a position and is emitted there, or stays put and is emitted by NULL. Jumps are
//! normalised within the sentence, and paths that end near the last word weigh more.

mod jumps;
mod passes;
#[cfg(test)]
pub mod tests;

pub use self::jumps::{BUCKETS, END_WEIGHTS, FAR, Jumps, Move, add_buckets};
use self::{
    jumps::{Reach, far_share},
    passes::{Passes, SideBySide, Trace},
};
use super::{
    matrix::{Matrix, grow, width_for},
    simd::{Block, dispatch},
};

/// Scratch space, and the results other than the posteriors.
#[derive(Default)]
pub struct Trellis {
    /// What stands in for [`END_WEIGHTS`].
    pub end_weights: Option<Block>,
    reaches: Vec<Reach>,
    traces: Vec<Trace>,
    /// For each word, the mass about to jump from each position, over the total of its jumps.
    leaving: Vec<Block>,
    /// What the passes carry from word to word.
    rows: Vec<Block>,
    /// One over the forward mass before each word, and after the last.
    scales: Vec<f32>,
    expected_jumps: Vec<[f32; BUCKETS]>,
}

impl Trellis {
    /// Replaces emission weights by link posteriors. `cells` has a row for each of `moves`, with
    /// zeros in column 0 and the padding; what a row then lacks of one is NULL's posterior.
    pub fn run(&mut self, cells: &mut Matrix, moves: &[Move], table: &[Jumps], count_jumps: bool) {
        Self::run_together(&mut [self.passes(cells, moves, table, count_jumps)]);
    }

    /// Does [`Self::run`] for several sentences, a word of each in turn. Each word must wait for
    /// the one before it, and the CPU fills that time with another sentence's.
    pub fn run_together(sentences: &mut [Passes]) {
        dispatch(SideBySide(sentences));
    }

    /// Readies a run, for [`Self::run_together`].
    #[inline(always)]
    pub fn passes<'a>(
        &'a mut self,
        cells: &'a mut Matrix,
        moves: &'a [Move],
        table: &'a [Jumps],
        count_jumps: bool,
    ) -> Passes<'a> {
        let words = cells.columns();
        let width = width_for(cells.columns());
        grow(&mut self.reaches, width);
        grow(&mut self.traces, moves.len() * width);
        grow(&mut self.leaving, moves.len() * width);
        grow(&mut self.rows, 3 * width + 2);
        self.scales.resize(moves.len() + 1, 0.0);
        self.expected_jumps.resize(if count_jumps { moves.len() } else { 0 }, [0.0; BUCKETS]);
        Passes {
            words,
            far_share: far_share(words),
            moves,
            table,
            end_weights: self.end_weights.as_ref().unwrap_or(&END_WEIGHTS),
            cells: cells.word_rows_mut(),
            reaches: &mut self.reaches[..width],
            rows: &mut self.rows,
            traces: &mut self.traces,
            leaving: &mut self.leaving,
            scales: &mut self.scales,
            expected_jumps: &mut self.expected_jumps,
        }
    }

    /// Factors whose product is one over the summed weight of all alignments.
    pub fn scales(&self) -> &[f32] {
        &self.scales
    }

    /// For each word, the expected jumps into it, first jumps aside, if they were asked for.
    pub fn expected_jumps(&self) -> &[[f32; BUCKETS]] {
        &self.expected_jumps
    }
}
