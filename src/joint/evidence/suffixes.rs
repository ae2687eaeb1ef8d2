//! Words whose endings are often linked.

use super::{Cells, Evidence};
use crate::{
    joint::scoring::{Counts, LEAST_RATIO},
    kernel::simd::Lanes,
};

/// The product of one ratio for each length of suffix, each smoothed towards 1.
pub struct Suffixes<'a> {
    pub counts: Counts<'a>,
    pub most_ratio: f32,
}

impl Evidence for Suffixes<'_> {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, cells: Cells, base: [V; 2]) -> [V; 2] {
        let one = [V::splat(1.0); 2];
        let mut product = one;
        for (level, count) in self.counts.doubted::<V>(cells).into_iter().enumerate() {
            let factor = self.counts.smoothed(cells, level, count, one);
            product = [product[0] * factor[0], product[1] * factor[1]];
        }
        let (most, least) = (V::splat(self.most_ratio), V::splat(LEAST_RATIO));
        [base[0] * product[0].min(most).max(least), base[1] * product[1].min(most).max(least)]
    }
}
