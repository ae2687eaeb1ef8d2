//! One distribution over jumps, laid out so that applying it is a banded product.

use crate::{
    kernel::simd::{Block, HALF, Ints, LANES, Lanes},
    memory::prefetch,
};

/// Jumps of this many positions or more share the end buckets.
pub const FAR: usize = 16;
/// Bucket `FAR + d` is the jump of `d` positions.
pub const BUCKETS: usize = 2 * FAR + 1;

pub fn add_buckets(sums: &mut [u64; BUCKETS], counts: &[u64; BUCKETS]) {
    sums.iter_mut().zip(counts).for_each(|(sum, &count)| *sum = sum.saturating_add(count));
}

/// Where the jump of 0 lies in a [`Band`].
const CENTRE: usize = 2 * LANES - 1;

/// The weights for moving mass along a sentence, one way in time: the near jumps, with enough
/// zeros around them for any window that a vector can reach.
#[derive(Clone, Copy)]
pub(super) struct Band([Block; 4]);

#[derive(Clone)]
pub struct Jumps {
    pub(super) forward: Band,
    /// The mirror image, for the backward pass.
    pub(super) backward: Band,
    /// Lane `m` sums the jumps of 1 to `m` positions to the right.
    rightward: Block,
    /// Lane `m` sums the jumps that land on the words up to position `m`.
    leftward: Block,
    /// The same for any later position, far jumps aside.
    all_leftward: f32,
    /// The end buckets: to the right, then to the left.
    far: [f32; 2],
}

impl Jumps {
    /// The `weights` of the buckets must be positive; they need not sum to one.
    pub fn new(weights: &[f32; BUCKETS]) -> Self {
        let mut mirrored = *weights;
        mirrored.reverse();
        let band = |weights: &[f32; BUCKETS]| {
            let mut near = [0.0; 4 * LANES];
            near[CENTRE + 1 - FAR..CENTRE + FAR].copy_from_slice(&weights[1..2 * FAR]);
            Band(bytemuck::cast(near))
        };
        let (mut rightward, mut leftward) = <(Block, Block)>::default();
        for m in 1..FAR {
            rightward.0[m] = rightward.0[m - 1] + weights[FAR + m];
            leftward.0[m] = leftward.0[m - 1] + weights[FAR + 1 - m];
        }
        Self {
            forward: band(weights),
            backward: band(&mirrored),
            rightward,
            leftward,
            all_leftward: leftward.0[FAR - 1] + weights[1],
            far: [weights[2 * FAR], weights[0]],
        }
    }

    /// Starts to load what a short sentence reads of these jumps.
    #[inline(always)]
    pub fn prefetch(&self) {
        let Band([_, a, b, _]) = &self.forward;
        let Band([_, c, d, _]) = &self.backward;
        for block in [a, b, c, d, &self.rightward, &self.leftward] {
            prefetch(block);
        }
    }

    /// The weights of the jumps of `1 - FAR` to `FAR - 1` positions, then a zero.
    #[inline(always)]
    pub(super) fn near(&self) -> &[Block] {
        &self.forward.0[1..3]
    }

    /// The weight of each far position: to the right, then to the left.
    #[inline(always)]
    pub(super) fn far(&self, far_share: f32) -> [f32; 2] {
        [self.far[0] * far_share, self.far[1] * far_share]
    }

    /// For each position of vector `block`, the total weight of the near jumps that land on a word.
    #[inline(always)]
    pub(super) fn near_total<V: Lanes>(&self, reach: &Reach, block: usize) -> V {
        let left = if block == 0 { V::load(&self.leftward) } else { V::splat(self.all_leftward) };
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

impl Band {
    /// One vector of `out[i] = Σ_k mass[k] · near(i − k)`, over the positions `0..=words`.
    #[inline(always)]
    pub(super) fn near_product<V: Lanes>(&self, mass: &[Block], words: usize, block: usize) -> V {
        // Four sums in flight hide the latency of the multiply-add.
        let mut sums = [V::zero(); 4];
        if block > 0 {
            self.add_near::<V, 2>(&mut sums, &mass[block - 1], LANES);
        }
        self.add_near::<V, 1>(&mut sums, &mass[block], words - block * LANES);
        if block + 1 < mass.len() {
            self.add_near::<V, 0>(&mut sums, &mass[block + 1], words - (block + 1) * LANES);
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    /// Adds the jumps from the lanes of `mass` up to the `last`. It lies `AFTER - 1` vectors back.
    #[inline(always)]
    fn add_near<V: Lanes, const AFTER: usize>(&self, sums: &mut [V; 4], mass: &Block, last: usize) {
        // In place: unaligned loads from a fresh copy would stall until it is stored.
        let Some(weights) = self.0[AFTER..].first_chunk() else { return };
        macro_rules! add {
            ($($k:literal)*) => {{$(
                let old = sums[$k % 4];
                let new = V::splat(mass.0[$k]).mul_add(V::window::<{ 15 - $k }>(weights), old);
                // From a neighbouring vector, half of the lanes may be too far.
                sums[$k % 4] = match AFTER {
                    2 if V::HAS_HALVES && $k < HALF + 1 => new.below(old),
                    0 if V::HAS_HALVES && $k + 1 >= HALF => old.below(new),
                    _ => new,
                };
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
}

/// Sets `out[i]` to `far[0] · Σ_{k ≤ i − FAR} mass[k] + far[1] · Σ_{k ≥ i + FAR} mass[k]`.
/// `FAR` is one vector, so each vector gets running sums of its neighbours.
#[inline(always)]
pub(super) fn far_product<V: Lanes>(mass: &[Block], far: [f32; 2], out: &mut [Block]) {
    let mut passed = V::zero();
    out[0] = Block::default();
    for block in 1..mass.len() {
        let sums = passed + running_sums(V::load(&mass[block - 1]), &RIGHTWARD);
        out[block] = (sums * V::splat(far[0])).block();
        passed = sums.permute(&[LANES as u32 - 1; LANES]);
    }
    passed = V::zero();
    for block in (1..mass.len()).rev() {
        let sums = passed + running_sums(V::load(&mass[block]), &LEFTWARD);
        out[block - 1] = sums.mul_add(V::splat(far[1]), V::load(&out[block - 1])).block();
        passed = sums.permute(&[0; LANES]);
    }
}

/// For shifts by 1, 2, 4 and 8 lanes: where each lane comes from, and whether that exists.
type Shifts = [(Ints, Block); 4];

const RIGHTWARD: Shifts = shifts(-1);
const LEFTWARD: Shifts = shifts(1);

const fn shifts(sign: i32) -> Shifts {
    let mut shifts = [([0; LANES], Block([0.0; LANES])); 4];
    let mut at = 0;
    while at < 4 * LANES {
        let round = at / LANES;
        let lane = at % LANES;
        let from = lane as i32 + (sign << round);
        if 0 <= from && from < LANES as i32 {
            shifts[round].0[lane] = from as u32;
            shifts[round].1.0[lane] = 1.0;
        }
        at += 1;
    }
    shifts
}

#[inline(always)]
fn running_sums<V: Lanes>(mut values: V, shifts: &Shifts) -> V {
    for (from, exists) in shifts {
        values = values.permute(from).mul_add(V::load(exists), values);
    }
    values
}

/// How one generated word moves.
#[derive(Clone, Copy)]
pub struct Move {
    /// An index into the table of [`Jumps`].
    pub jumps: usize,
    /// The weight of NULL, against 1 for all the jumps together.
    pub null_odds: f32,
}
