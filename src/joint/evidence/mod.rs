//! The seam for evidence: whatever says, apart from the counts of words and prefixes, that two
//! words belong together.
//!
//! To add a source, implement [`Evidence`] for a value that is made anew for each pair, and add
//! it to the tuple in step 2 of [`super::sweep`].

mod encoder;
mod spelling;
mod suffixes;

pub use self::{
    encoder::Leads,
    spelling::{Sketch, Spelling, sketch},
    suffixes::Suffixes,
};
use crate::kernel::simd::Lanes;

/// Sixteen cells of a pair. Positions count from 1; target position 0 and those past the end hold
/// no word, and may be given any finite weight.
#[derive(Clone, Copy)]
pub struct Cells {
    pub source: usize,
    /// The target positions are `16 * block..16 * (block + 1)`.
    pub block: usize,
}

/// Each array has the ratios of generating the source word, then the target word: how much
/// likelier it is, given the other, than by itself. Mark the methods `#[inline(always)]`.
pub trait Evidence {
    /// Changes the base measure, which the counts back off to. It starts at 1.
    fn weigh<V: Lanes>(&self, cells: Cells, base: [V; 2]) -> [V; 2];

    /// Changes the finished ratios.
    #[inline(always)]
    fn reweigh<V: Lanes>(&self, _: Cells, ratios: [V; 2]) -> [V; 2] {
        ratios
    }
}

/// One source, then another.
impl<A: Evidence, B: Evidence> Evidence for (A, B) {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, cells: Cells, base: [V; 2]) -> [V; 2] {
        self.1.weigh(cells, self.0.weigh(cells, base))
    }

    #[inline(always)]
    fn reweigh<V: Lanes>(&self, cells: Cells, ratios: [V; 2]) -> [V; 2] {
        self.1.reweigh(cells, self.0.reweigh(cells, ratios))
    }
}

impl<E: Evidence> Evidence for Option<E> {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, cells: Cells, base: [V; 2]) -> [V; 2] {
        if let Some(evidence) = self { evidence.weigh(cells, base) } else { base }
    }

    #[inline(always)]
    fn reweigh<V: Lanes>(&self, cells: Cells, ratios: [V; 2]) -> [V; 2] {
        if let Some(evidence) = self { evidence.reweigh(cells, ratios) } else { ratios }
    }
}
