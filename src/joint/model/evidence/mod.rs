//! Evidence is whatever says, apart from the counts of words and prefixes, that two words belong
//! together. docs/architecture.md says how to add a kind.

pub mod encoder;
pub mod spelling;
pub mod suffixes;

use super::back_off::Cells;
use crate::{kernel::simd::Lanes, sides::ByDirection};

/// One kind of evidence about one pair. It works on the ratios `r(f|e)` of sixteen cells at a
/// time. Mark the methods `#[inline(always)]`, or they are compiled without SIMD.
pub trait Evidence {
    /// Changes the base measure, which the counts back off to. It starts at 1.
    fn weigh<V: Lanes>(&self, cells: Cells, base: ByDirection<V>) -> ByDirection<V>;

    /// Changes the finished ratios, which no number of counts can then outweigh.
    #[inline(always)]
    fn reweigh<V: Lanes>(&self, _: Cells, ratios: ByDirection<V>) -> ByDirection<V> {
        ratios
    }
}

/// Two kinds are applied one after the other.
impl<A: Evidence, B: Evidence> Evidence for (A, B) {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, cells: Cells, base: ByDirection<V>) -> ByDirection<V> {
        self.1.weigh(cells, self.0.weigh(cells, base))
    }

    #[inline(always)]
    fn reweigh<V: Lanes>(&self, cells: Cells, ratios: ByDirection<V>) -> ByDirection<V> {
        self.1.reweigh(cells, self.0.reweigh(cells, ratios))
    }
}

/// Evidence that is absent changes nothing.
impl<E: Evidence> Evidence for Option<E> {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, cells: Cells, base: ByDirection<V>) -> ByDirection<V> {
        if let Some(evidence) = self { evidence.weigh(cells, base) } else { base }
    }

    #[inline(always)]
    fn reweigh<V: Lanes>(&self, cells: Cells, ratios: ByDirection<V>) -> ByDirection<V> {
        if let Some(evidence) = self { evidence.reweigh(cells, ratios) } else { ratios }
    }
}

/// `exp(16 · x)`, as the sixteenth power of a Taylor series. It is good to 1e-4 for `|x|` up to 0.6.
#[inline(always)]
fn exp_of_16_times<V: Lanes>(x: V) -> V {
    let mut power = V::splat(1.0 / 720.0);
    for coefficient in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        power = power.mul_add(x, V::splat(coefficient));
    }
    for _ in 0..4 {
        power = power * power;
    }
    power
}
