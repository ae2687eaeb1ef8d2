//! Step 4: draw new links.
//!
//! A cell weighs `(P + Q) / 2` in a sweep that explores, and `P·Q` in any other. A weight under
//! that of the lightest link is raised to it with probability `weight / lightest`, and is dropped
//! otherwise. That keeps the lists of links short, and their expected counts right.

use std::sync::LazyLock;

use super::{
    pair::LEAST_POSTERIOR,
    soft_link::{SoftLink, WHOLE_LINK},
};
use crate::{
    kernel::{
        matrix::Matrix,
        simd::{Block, Kernel, LANES, Lanes, dispatch},
    },
    prob::streams::mix,
    sides::{ByDirection, BySide},
};

/// How one sweep turns posteriors into weights.
#[derive(Clone, Copy, Debug)]
pub struct Weighing {
    /// The mean keeps links that only one direction believes in, so the sweeps can explore them.
    /// The product drops those, so the sweeps settle.
    pub explores: bool,
    /// The factor on the weight of an [attached](attached_weights) link, or 0 for none.
    pub attachment: f32,
}

/// Appends a pair's new links to `links`.
#[inline]
pub fn draw_new_links(
    posteriors: &ByDirection<Matrix>,
    weighing: Weighing,
    thresholds: Thresholds,
    links: &mut Vec<SoftLink>,
) {
    dispatch(DrawLinks { posteriors, weighing, thresholds, links });
}

struct DrawLinks<'a> {
    posteriors: &'a ByDirection<Matrix>,
    weighing: Weighing,
    thresholds: Thresholds,
    links: &'a mut Vec<SoftLink>,
}

impl Kernel for DrawLinks<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { posteriors, weighing, thresholds, links } = self;
        let ByDirection { forward, reverse } = posteriors;
        let lightest = V::splat(thresholds.lightest);
        for source in 1..=forward.rows() {
            for (block, (p, q)) in forward.row(source).iter().zip(reverse.row(source)).enumerate() {
                let first_cell = BySide { source, target: block * LANES };
                let p = V::load(p).max(V::splat(LEAST_POSTERIOR));
                let q = V::load(q).max(V::splat(LEAST_POSTERIOR));
                let mut weights = if weighing.explores { (p + q) * V::splat(0.5) } else { p * q };
                let one_sided = (p - q).max(q - p).above(V::splat(0.5));
                if weighing.attachment > 0.0 && one_sided != 0 {
                    let attached = attached_weights(posteriors, first_cell, one_sided);
                    weights = weights.max(V::load(&attached) * V::splat(weighing.attachment));
                }
                let kept =
                    weights.above(V::from_slice(thresholds.shares(source, block)) * lightest);
                push_links(first_cell, kept, weights.max(lightest), links);
            }
        }
    }
}

/// One direction cannot give a word two partners, so the other may speak alone for a link beside a
/// sure one. Such a cell weighs the greater of its `P` and `Q`, times the best `P·Q` of a
/// neighbour of the word that this direction generates.
///
/// Of the sixteen cells from `first_cell` on, this weighs those whose bit is set in `lanes`.
#[inline(never)]
fn attached_weights(
    posteriors: &ByDirection<Matrix>,
    first_cell: BySide<usize>,
    mut lanes: u16,
) -> Block {
    let ByDirection { forward, reverse } = posteriors;
    let agreement = |source: usize, target: usize| {
        if !(1..=forward.rows()).contains(&source) || !(1..=forward.columns()).contains(&target) {
            return 0.0;
        }
        let p = forward.cells(source)[target].max(LEAST_POSTERIOR);
        let q = reverse.cells(source)[target].max(LEAST_POSTERIOR);
        p * q
    };
    let source = first_cell.source;
    let mut weights = Block::default();
    while lanes != 0 {
        let lane = lanes.trailing_zeros() as usize % LANES;
        let target = first_cell.target + lane;
        let p = forward.row(source)[first_cell.target / LANES].0[lane];
        let q = reverse.row(source)[first_cell.target / LANES].0[lane];
        weights.0[lane] = match p > q {
            true => {
                p * agreement(source, target.wrapping_sub(1)).max(agreement(source, target + 1))
            }
            false => q * agreement(source - 1, target).max(agreement(source + 1, target)),
        };
        lanes &= lanes - 1;
    }
    weights
}

/// Of the sixteen cells from `first_cell` on, appends those whose bit is set in `lanes`.
#[inline(always)]
fn push_links<V: Lanes>(
    first_cell: BySide<usize>,
    mut lanes: u16,
    weights: V,
    links: &mut Vec<SoftLink>,
) {
    let rounded = weights.mul_add(V::splat(WHOLE_LINK), V::splat(0.5)).block().0;
    while lanes != 0 {
        let lane = lanes.trailing_zeros() as usize % LANES;
        let positions = BySide { target: first_cell.target + lane, ..first_cell };
        links.push(SoftLink::new(positions, rounded[lane] as u8));
        lanes &= lanes - 1;
    }
}

const DRAWS: usize = 4096;

/// Numbers that are evenly spread over `0..1`, in a random order. One load from here gives sixteen
/// cells their draws.
static UNIFORM: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut draws: Vec<_> = (0..DRAWS).map(|step| (step as f32 + 0.5) / DRAWS as f32).collect();
    // Any order would do, but a stored state must go on with the one that it began with.
    draws.sort_by_cached_key(|draw| mix(0, (draw * 0.06).to_bits().into()));
    draws.extend_from_within(..LANES);
    draws
});

/// The random weights that one pair's cells must exceed in one sweep. They are uniform between 0
/// and the weight of the lightest link.
#[derive(Clone, Copy)]
pub struct Thresholds {
    pair_seed: u64,
    sweep: u32,
    lightest: f32,
    uniform: &'static [f32],
}

impl Thresholds {
    #[inline(always)]
    pub fn new(pair_seed: u64, sweep: u32, lightest: f32) -> Self {
        Self { pair_seed, sweep, lightest, uniform: &UNIFORM }
    }

    /// The thresholds of one vector of a row, as shares of the lightest weight.
    #[inline(always)]
    pub fn shares(self, source: usize, block: usize) -> &'static [f32] {
        let place = u64::from(self.sweep) << 32 | (source << 16 | block) as u64;
        &self.uniform[mix(self.pair_seed, place) as usize % DRAWS..][..LANES]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn light_links_are_kept_in_proportion_to_their_weight() {
        let draws = (0..20_000).flat_map(|seed| Thresholds::new(seed, 1, 0.06).shares(1, 0));
        for weight in [0.0006, 0.015, 0.054] {
            let kept =
                draws.clone().filter(|&&draw| weight > 0.06 * draw).count() as f32 / 320_000.0;
            assert!((kept * 0.06 / weight - 1.0).abs() < 0.05, "{weight}: {kept}");
        }
    }
}
