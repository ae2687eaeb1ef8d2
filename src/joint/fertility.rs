//! Lets the words that one direction generates compete for their partners.
//!
//! An HMM lets any number of words pick the same partner, and lets a partner go unpicked. Here
//! each partner has a weight for how many words pick it, and belief propagation folds that into
//! the emissions: a free partner attracts, and a taken one repels.

use super::{sentence::Positions, settings::Fertility};
use crate::kernel::{
    matrix::Matrix,
    simd::{Block, Lanes},
};

/// Keeps odds finite, and their sums exact enough to subtract from.
const LEAST_DOUBT: f32 = 1e-4;
const LEAST_MESSAGE: f32 = 1e-3;

/// One direction's state from round to round. All have a row for each generated word.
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
        partners: &[Positions],
        weights: Fertility,
    ) {
        let (rows, one) = (cells.rows(), V::splat(1.0));
        for (block, partners) in partners.iter().enumerate() {
            // The odds of each pick, without what this factor last said of it.
            let mut all = V::zero();
            for row in 1..=rows {
                let posterior = V::load(&cells.row(row)[block]);
                let doubt = (one - posterior).max(V::splat(LEAST_DOUBT));
                let odds = posterior / (doubt * V::load(&self.messages.row(row)[block]));
                (cells.row_mut(row)[block], all) = (odds.block(), all + odds);
            }
            let unpicked = V::load(&partners.null_odds) * V::splat(weights.unpicked);
            let mut before = V::zero();
            for row in 1..=rows {
                let own = V::load(&cells.row(row)[block]);
                let after = if row < rows { cells.row(row + 1)[block] } else { Block::default() };
                let others = (all - own).max(V::zero());
                let shared = others.mul_add(
                    V::splat(weights.second_pick),
                    (before + V::load(&after)) * V::splat(weights.neighbours),
                );
                // The geometric mean with the last message damps oscillation.
                let message = &mut self.messages.row_mut(row)[block];
                let damped = (V::load(message) * (one + shared) / (unpicked + others))
                    .sqrt()
                    .max(V::splat(LEAST_MESSAGE));
                *message = damped.block();
                cells.row_mut(row)[block] =
                    (V::load(&self.emissions.row(row)[block]) * damped).block();
                before = own;
            }
        }
    }
}
