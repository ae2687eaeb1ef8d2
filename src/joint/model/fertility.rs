//! Lets the words that one direction generates compete for their partners.
//!
//! An HMM lets any number of words pick the same partner, and lets a partner go unpicked. Here
//! each partner has a weight for how many words pick it, and belief propagation folds that into
//! the emissions: a free partner attracts, and a taken one repels. The factor on a cell is
//!
//! ```text
//! (1 + second pick · others + neighbours · beside) / (unpicked · NULL odds + others),
//! ```
//!
//! where `others` sums the odds that another word picks the cell's partner, and `beside` those
//! that the word before or after does.

use super::settings::FertilitySettings;
use crate::kernel::{
    matrix::Matrix,
    simd::{Block, Lanes},
};

/// The least value of one minus a posterior. It keeps odds finite, and their sums exact enough to
/// subtract from.
const LEAST_COMPLEMENT: f32 = 1e-4;
const LEAST_MESSAGE: f32 = 1e-3;

/// What one direction keeps from round to round. Each matrix has a row for each generated word.
#[derive(Default)]
pub struct Competition {
    emissions: Matrix,
    /// The factor on each emission.
    messages: Matrix,
}

impl Competition {
    /// Keeps the emissions, before forward-backward first replaces them.
    #[inline(always)]
    pub fn start<V: Lanes>(&mut self, cells: &Matrix) {
        self.emissions.reshape(cells.rows(), cells.columns());
        self.messages.reshape(cells.rows(), cells.columns());
        for row in 1..=cells.rows() {
            self.emissions.row_mut(row).copy_from_slice(cells.row(row));
            self.messages.row_mut(row).fill(V::splat(1.0).block());
        }
    }

    /// Replaces the posteriors in `cells` by the next round's emissions.
    #[inline(always)]
    pub fn reweigh<V: Lanes>(
        &mut self,
        cells: &mut Matrix,
        partners_null_odds: &[Block],
        weights: FertilitySettings,
    ) {
        let rows = cells.rows();
        let one = V::splat(1.0);
        for (block, null_odds) in partners_null_odds.iter().enumerate() {
            // First each cell gets the odds of its pick, without the last message about it.
            let mut all_odds = V::zero();
            for row in 1..=rows {
                let posterior = V::load(&cells.row(row)[block]);
                let complement = (one - posterior).max(V::splat(LEAST_COMPLEMENT));
                let odds = posterior / (complement * V::load(&self.messages.row(row)[block]));
                cells.row_mut(row)[block] = odds.block();
                all_odds = all_odds + odds;
            }
            let unpicked = V::load(null_odds) * V::splat(weights.unpicked);
            let mut before = V::zero();
            for row in 1..=rows {
                let own = V::load(&cells.row(row)[block]);
                let after = if row < rows { cells.row(row + 1)[block] } else { Block::default() };
                let others = (all_odds - own).max(V::zero());
                let beside = (before + V::load(&after)) * V::splat(weights.neighbours);
                let shared = others.mul_add(V::splat(weights.second_pick), beside);
                // Taking the geometric mean with the last message damps oscillation.
                let message = &mut self.messages.row_mut(row)[block];
                let product = V::load(message) * (one + shared) / (unpicked + others);
                let damped = product.sqrt().max(V::splat(LEAST_MESSAGE));
                *message = damped.block();
                let emission = V::load(&self.emissions.row(row)[block]);
                cells.row_mut(row)[block] = (emission * damped).block();
                before = own;
            }
        }
    }
}
