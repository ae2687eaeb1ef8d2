//! One distribution over jumps, laid out so that applying it is a banded product.

use std::array::from_fn;

use bytemuck::cast;

use crate::{
    kernel::simd::{Block, Ints, LANES, Lanes},
    memory::prefetch,
};

/// Jumps of this many positions or more share the end buckets.
pub const FAR: usize = 16;
/// Bucket `FAR + d` is the jump of `d` positions.
pub const BUCKETS: usize = 2 * FAR + 1;

pub fn add_buckets(sums: &mut [u64; BUCKETS], counts: &[u64; BUCKETS]) {
    sums.iter_mut().zip(counts).for_each(|(sum, &count)| *sum = sum.saturating_add(count));
}

/// The weights for moving mass along a sentence, one way in time: those of the jumps of `1 - FAR`
/// to `FAR - 1` positions, and then the end bucket on that side.
type Near = [Block; 2];

/// A table has thousands of these, so each is kept to six cache lines.
#[derive(Clone)]
pub struct Jumps {
    pub(super) forward: Near,
    /// The mirror image, for the backward pass.
    pub(super) backward: Near,
    /// Lane `m` sums the jumps of 1 to `m` positions to the right.
    rightward: Block,
    /// Lane `m` sums the jumps that land on the words up to position `m`.
    leftward: Block,
}

impl Jumps {
    /// The `weights` of the buckets must be positive; they need not sum to one.
    pub fn new(weights: &[f32; BUCKETS]) -> Self {
        let mut rightward = Block::default();
        let mut leftward = Block::default();
        for m in 1..FAR {
            rightward.0[m] = rightward.0[m - 1] + weights[FAR + m];
            leftward.0[m] = leftward.0[m - 1] + weights[FAR + 1 - m];
        }
        let forward: [f32; 2 * FAR] = from_fn(|lane| weights[lane + 1]);
        let backward: [f32; 2 * FAR] = from_fn(|lane| weights[2 * FAR - 1 - lane]);
        Self { forward: cast(forward), backward: cast(backward), rightward, leftward }
    }

    /// Starts to load these jumps.
    #[inline(always)]
    pub fn prefetch(&self) {
        let Self { forward: [a, b], backward: [c, d], rightward, leftward } = self;
        for block in [a, b, c, d, rightward, leftward] {
            prefetch(block);
        }
    }

    /// The weight of each far position: to the right, then to the left.
    #[inline(always)]
    pub(super) fn far(&self, far_share: f32) -> [f32; 2] {
        [self.forward[1].0[LANES - 1] * far_share, self.backward[1].0[LANES - 1] * far_share]
    }

    /// For each position of vector `block`, the total weight of the near jumps that land on a word.
    #[inline(always)]
    pub(super) fn near_total<V: Lanes>(&self, reach: &Reach, block: usize) -> V {
        let left = match block {
            0 => V::load(&self.leftward),
            _ => V::splat(self.leftward.0[FAR - 1] + self.forward[0].0[0]),
        };
        left + V::load(&self.rightward).permute(&reach.near_right)
    }
}

/// How many words lie near and far of sixteen positions.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    near_right: Ints,
    /// To the right, then to the left.
    far: [Block; 2],
}

impl Reach {
    #[inline(always)]
    pub(super) fn new(block: usize, words: usize) -> Self {
        let mut reach = Self::default();
        let near = FAR as i32 - 1;
        for lane in 0..LANES {
            let position = (block * LANES + lane) as i32;
            let right = (words as i32 - position).max(0);
            reach.near_right[lane] = right.min(near) as u32;
            reach.far[0].0[lane] = (right - near).max(0) as f32;
            reach.far[1].0[lane] = (position - 1 - near).max(0) as f32;
        }
        reach
    }

    /// Adds the weights of the `far` jumps that land on a word to `total`.
    #[inline(always)]
    pub(super) fn add_far<V: Lanes>(&self, far: [f32; 2], total: V) -> V {
        let total = V::splat(far[0]).mul_add(V::load(&self.far[0]), total);
        V::splat(far[1]).mul_add(V::load(&self.far[1]), total)
    }

    /// The weight of a path that ends here, from `weights` by the words left over.
    #[inline(always)]
    pub(super) fn end_weight<V: Lanes>(&self, weights: &Block) -> V {
        V::load(weights).permute(&self.near_right)
    }
}

/// For a path that leaves `k` words over, counting 15 at most: `1 / (1 + k)²`.
pub const END_WEIGHTS: Block = {
    let mut weights = [0.0; LANES];
    let mut left_over = 0;
    while left_over < LANES {
        weights[left_over] = 1.0 / ((1 + left_over) * (1 + left_over)) as f32;
        left_over += 1;
    }
    Block(weights)
};

/// What one far position gets of its end bucket, in a sentence of `words`.
#[inline(always)]
pub(super) fn far_share(words: usize) -> f32 {
    2.0 / words.saturating_sub(FAR).max(2) as f32
}

/// The weights of all the jumps between neighbouring vectors, which are those of `-2 * FAR + 1` to
/// `2 * FAR` positions. What a far jump weighs depends on the sentence, so no table can hold them.
pub(super) struct Band([Block; 4]);

impl Band {
    /// `far` weighs the jumps beyond the last of the `near` ones, and then those before the first.
    #[inline(always)]
    pub(super) fn new<V: Lanes>(near: &Near, far: [f32; 2]) -> Self {
        const LAST_LANE: Block = {
            let mut lanes = [0.0; LANES];
            lanes[LANES - 1] = 1.0;
            Block(lanes)
        };
        let last_lane = V::load(&LAST_LANE);
        let upper = V::splat(1.0).keep_if_above(last_lane, V::load(&near[1]));
        let upper = last_lane.mul_add(V::splat(far[0]), upper);
        Self([V::splat(far[1]).block(), near[0], upper.block(), V::splat(far[0]).block()])
    }
}

/// One vector of `out[i] = Σ_k mass[k] · weight(i − k)`, over the positions `k` up to `words` that
/// lie in that vector or next to it. The `band` is read only if `mass` has several vectors.
#[inline(always)]
pub(super) fn near_product<V: Lanes>(
    near: &Near,
    Band(band): &Band,
    mass: &[Block],
    words: usize,
    block: usize,
) -> V {
    let [band_before, band_after] = bytemuck::cast_ref::<_, [[Block; 2]; 2]>(band);
    // Four sums in flight hide the latency of the multiply-add.
    let mut sums = [V::zero(); 4];
    add_jumps(&mut sums, near, &mass[block], words - block * LANES);
    if block > 0 {
        add_jumps(&mut sums, band_after, &mass[block - 1], LANES);
    }
    if block + 1 < mass.len() {
        add_jumps(&mut sums, band_before, &mass[block + 1], words - (block + 1) * LANES);
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// Adds the jumps from the lanes of `mass` up to the `last`. A jump to the same lane has the last
/// of the first sixteen `weights`.
#[inline(always)]
fn add_jumps<V: Lanes>(sums: &mut [V; 4], weights: &[Block; 2], mass: &Block, last: usize) {
    macro_rules! add {
        ($($k:literal)*) => {{$(
            let window = V::window::<{ 15 - $k }>(weights);
            sums[$k % 4] = V::splat(mass.0[$k]).mul_add(window, sums[$k % 4]);
        )*}};
    }
    add!(0 1 2 3);
    if last >= 4 {
        add!(4 5 6 7);
        if last >= 8 {
            add!(8 9 10 11);
            if last >= 12 {
                add!(12 13 14 15);
            }
        }
    }
}

/// Sets each vector of `out` to the mass that comes from the vectors that are not next to it. All
/// those jumps are `far`: to the right, or to the left.
#[inline(always)]
pub(super) fn distant_product<V: Lanes>(mass: &[Block], far: [f32; 2], out: &mut [Block]) {
    let width = mass.len();
    let out = &mut out[..width];
    out[..2].fill(Block::default());
    let mut passed = 0.0;
    for block in 2..width {
        passed += V::load(&mass[block - 2]).sum();
        out[block] = V::splat(passed * far[0]).block();
    }
    passed = 0.0;
    for block in (2..width).rev() {
        passed += V::load(&mass[block]).sum();
        out[block - 2] = (V::load(&out[block - 2]) + V::splat(passed * far[1])).block();
    }
}

/// How one generated word moves.
#[derive(Clone, Copy)]
pub struct Move {
    /// An index into the table of [`Jumps`].
    pub jumps: usize,
    /// The weight of NULL, against 1 for all the jumps together.
    pub null_odds: f32,
}
