//! Smoothing: how one level's counts are mixed with what the level before it said.
//!
//! With the concentration `a`, each level turns the ratio `r` so far into
//!
//! ```text
//! r ← (c̃(e,f) / u(f) + a · r) / (c(e) + a),    where c̃ = c² / (c + doubt).
//! ```

use std::array::from_fn;

use super::{
    affixes::{LEVELS, WORD_LEVEL},
    leave_out::PairCounts,
    pair::Pair,
    settings::Settings,
    soft_link::WHOLE_LINK,
};
use crate::{
    kernel::simd::{Block, LANES, Lanes},
    sides::{ByDirection, BySide, Side},
};

/// No ratio is smaller. It is far below NULL's odds, yet keeps products clear of denormal numbers,
/// which are slow.
pub const LEAST_RATIO: f32 = 1e-8;

/// Sixteen neighbouring cells in one row of a pair. Positions count from 1. Target position 0 and
/// those past the end hold no word, and may be given any finite weight.
#[derive(Clone, Copy)]
pub struct Cells {
    pub source: usize,
    /// The target positions are `16 * block..16 * (block + 1)`.
    pub block: usize,
}

/// The parts of the formula that depend on one word alone, for sixteen positions at each level.
/// With them, it reads `r ← (c̃(e,f) · when_generated(f) + r) · when_given(e)`.
#[derive(Clone, Copy, Default)]
pub struct WordFactors {
    /// `1 / (a · u(f))`
    when_generated: [Block; LEVELS],
    /// `a / (c(e) + a)`
    when_given: [Block; LEVELS],
}

/// One pair's counts, ready for smoothing. Its fields are plain slices, so that the inner loops
/// can keep their addresses in registers.
#[derive(Clone, Copy)]
pub struct BackOff<'a> {
    factors: BySide<&'a [WordFactors]>,
    counts: [&'a [Block]; LEVELS],
    /// By level and source position, the row that has its counts.
    rows: [&'a [u16]; LEVELS],
    /// What is taken off every count, in 255ths.
    margin: f32,
    doubt: f32,
}

impl<'a> BackOff<'a> {
    #[inline(always)]
    pub fn new<V: Lanes>(
        settings: &Settings,
        pair: &Pair,
        counts: &'a PairCounts,
        concentrations: [f32; LEVELS],
        factors: &'a mut BySide<Vec<WordFactors>>,
    ) -> Self {
        for side in Side::BOTH {
            let words = &counts.sentences[side].words;
            factors[side].resize(words.len(), WordFactors::default());
            for (factors, words) in factors[side].iter_mut().zip(words) {
                for (level, concentration) in concentrations.into_iter().enumerate() {
                    let a = concentration * WHOLE_LINK;
                    let rarity = V::load(&words.rarity[level]);
                    let linked = V::load(&words.linked[level]);
                    factors.when_generated[level] = (rarity * V::splat(1.0 / a)).block();
                    factors.when_given[level] = (V::splat(a) / (linked + V::splat(a))).block();
                }
            }
        }
        let sources = counts.cells[WORD_LEVEL].rows();
        Self {
            factors: factors.each_ref().map(Vec::as_slice),
            counts: counts.cells.each_ref().map(|cells| cells.all_rows()),
            rows: from_fn(|level| &counts.sentences.source.ids[level].delegates()[..=sources]),
            // The links of near-repeats differ a little from those that step 1 took off for them.
            margin: if pair.has_near_repeats { settings.repeat_margin * WHOLE_LINK } else { 0.0 },
            doubt: settings.doubt,
        }
    }

    /// The source positions and one more, for position 0.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.rows[0].len()
    }

    /// The number of vectors in a row.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.factors.target.len()
    }

    /// Applies the formula at one `level`, to that level's `count` and the ratios so far.
    #[inline(always)]
    pub fn smooth<V: Lanes>(
        &self,
        cells: Cells,
        level: usize,
        count: V,
        ratios: ByDirection<V>,
    ) -> ByDirection<V> {
        let source = &self.factors.source[cells.source / LANES];
        let lane = cells.source % LANES;
        let target = &self.factors.target[cells.block];
        ByDirection {
            forward: count.mul_add(V::load(&target.when_generated[level]), ratios.forward)
                * V::splat(source.when_given[level].0[lane]),
            reverse: count.mul_add(V::splat(source.when_generated[level].0[lane]), ratios.reverse)
                * V::load(&target.when_given[level]),
        }
    }

    /// `c̃ = c² / (c + doubt)` at each level. Discounting keeps faint links from feeding each other.
    #[inline(always)]
    pub fn discounted_counts<V: Lanes>(&self, cells: Cells) -> [V; LEVELS] {
        let coarse: V = self.count(0, cells);
        let middle: V = self.count(1, cells);
        let fine: V = self.count(2, cells);
        // Division is slow, so the three denominators x, y and z share one. They are in thousands
        // of links, so that their product stays in range for any corpus.
        let unit = V::splat(1e-3 / WHOLE_LINK);
        let doubt = V::splat(1e-3 * self.doubt);
        let x = coarse.mul_add(unit, doubt);
        let y = middle.mul_add(unit, doubt);
        let z = fine.mul_add(unit, doubt);
        let inverse = unit / (x * y * z);
        [
            coarse * (y * z * inverse) * coarse,
            middle * (x * z * inverse) * middle,
            fine * (x * y * inverse) * fine,
        ]
    }

    #[inline(always)]
    fn count<V: Lanes>(&self, level: usize, cells: Cells) -> V {
        let row = usize::from(self.rows[level][cells.source]);
        let count = V::load(&self.counts[level][row * self.width() + cells.block]);
        (count - V::splat(self.margin)).max(V::zero())
    }
}
