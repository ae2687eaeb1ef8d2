//! Counts that share their places with others: one load without a branch, and never too low.

use super::dirichlet::add;
use crate::store::scratch::Scratch;

/// A count-min sketch of one row. The contexts of one outcome lie side by side, so they never
/// share a pool, and those with small numbers share a cache line.
pub struct Pools(Scratch<u32>);

impl Clone for Pools {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.0.len());
        copy.0.copy_from_slice(&self.0);
        copy
    }
}

impl Pools {
    /// With at least `len` pools, which must be no fewer than the contexts.
    pub fn new(len: usize) -> Self {
        Self(Scratch::resident(len.next_power_of_two()))
    }

    #[inline(always)]
    pub fn pool(&self, context: u32, outcome: u32) -> u32 {
        let start = u64::from(outcome).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        (start as u32).wrapping_add(context) & (self.0.len() - 1) as u32
    }

    /// By pool: how often an outcome was seen in a context, plus the counts that share its pool.
    #[inline(always)]
    pub fn counts(&self) -> &[u32] {
        &self.0
    }

    #[inline]
    pub fn add(&mut self, context: u32, outcome: u32, change: i32) {
        let pool = self.pool(context, outcome);
        add(&mut self.0[pool as usize], change);
    }
}
