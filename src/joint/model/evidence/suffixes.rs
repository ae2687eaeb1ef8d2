//! Words whose endings are often linked.
//!
//! The base measure is multiplied by one ratio for each length of suffix. Each of them comes from
//! the counts of those suffixes, smoothed towards 1.

use super::Evidence;
use crate::{
    joint::model::{
        back_off::{BackOff, Cells, LEAST_RATIO, WordFactors},
        leave_out::PairCounts,
        pair::Pair,
        settings::Settings,
    },
    kernel::simd::Lanes,
    sides::{ByDirection, BySide},
};

pub struct Suffixes<'a> {
    back_off: BackOff<'a>,
    most_ratio: f32,
}

impl<'a> Suffixes<'a> {
    #[inline(always)]
    pub fn new<V: Lanes>(
        settings: &Settings,
        pair: &Pair,
        counts: &'a PairCounts,
        factors: &'a mut BySide<Vec<WordFactors>>,
    ) -> Self {
        let concentrations = settings.suffix_concentrations;
        let back_off = BackOff::new::<V>(settings, pair, counts, concentrations, factors);
        Self { back_off, most_ratio: settings.most_suffix_ratio }
    }
}

impl Evidence for Suffixes<'_> {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, cells: Cells, base: ByDirection<V>) -> ByDirection<V> {
        let one = ByDirection::both(V::splat(1.0));
        let mut product = one;
        for (level, count) in self.back_off.discounted_counts::<V>(cells).into_iter().enumerate() {
            let ratios = self.back_off.smooth(cells, level, count, one);
            product.forward = product.forward * ratios.forward;
            product.reverse = product.reverse * ratios.reverse;
        }
        let most = V::splat(self.most_ratio);
        let least = V::splat(LEAST_RATIO);
        ByDirection {
            forward: base.forward * product.forward.min(most).max(least),
            reverse: base.reverse * product.reverse.min(most).max(least),
        }
    }
}
