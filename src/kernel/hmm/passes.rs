//! The forward and the backward pass, a word at a time.

use super::jumps::{BUCKETS, Band, FAR, Jumps, Move, Reach, distant_product, near_product};
use crate::kernel::{
    matrix::ends_in_half,
    simd::{Block, Kernel, LANES, Lanes},
};

/// Keeps the start state, which only ever loses mass, clear of slow denormal numbers.
const LEAST_MASS: f32 = 1e-12;

/// A loop that is written out for two vectors, which the compiler would find too long to unroll.
macro_rules! for_each_block {
    ($block:ident in $width:ident => $body:block) => {
        if $width == 2 {
            let $block = 0;
            $body
            let $block = 1;
            $body
        } else {
            for $block in 0..$width $body
        }
    };
}

/// Calls a step of `Passes` with the shape of its sentence, if it is one of the common ones: a
/// known width lets the compiler drop the inner loops.
macro_rules! in_shape {
    ($passes:ident.$step:ident::<$lanes:ty>($word:expr)) => {
        match ($passes.reaches.len(), ends_in_half::<$lanes>($passes.words)) {
            (1, true) => $passes.$step::<$lanes>($word, 1, true),
            (1, false) => $passes.$step::<$lanes>($word, 1, false),
            (2, true) => $passes.$step::<$lanes>($word, 2, true),
            (2, false) => $passes.$step::<$lanes>($word, 2, false),
            (3, _) => $passes.$step::<$lanes>($word, 3, false),
            (width, _) => $passes.$step::<$lanes>($word, width, false),
        }
    };
}

/// What the forward pass leaves for the backward one, for one vector of one word.
#[derive(Clone, Copy, Default)]
pub(super) struct Trace {
    /// The mass that jumped here and emitted the word.
    linked: Block,
    inverse_total: Block,
}

/// One run's parts of a [`super::Trellis`].
pub struct Passes<'a> {
    pub(super) words: usize,
    pub(super) far_share: f32,
    pub(super) moves: &'a [Move],
    pub(super) table: &'a [Jumps],
    pub(super) end_weights: &'a Block,
    pub(super) cells: &'a mut [Block],
    pub(super) reaches: &'a mut [Reach],
    /// A row each of: the forward mass, and later the backward one; the mass of far jumps; and the
    /// backward mass on landing, with a vector of zeros at each end.
    pub(super) rows: &'a mut [Block],
    pub(super) traces: &'a mut [Trace],
    pub(super) leaving: &'a mut [Block],
    pub(super) scales: &'a mut [f32],
    pub(super) expected_jumps: &'a mut [[f32; BUCKETS]],
}

pub(super) struct SideBySide<'a, 'b>(pub &'a mut [Passes<'b>]);

impl Kernel for SideBySide<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let mut longest = 0;
        for passes in self.0.iter_mut() {
            passes.start();
            longest = longest.max(passes.moves.len());
        }
        for word in 0..longest {
            for passes in self.0.iter_mut() {
                in_shape!(passes.forward::<V>(word));
            }
        }
        for passes in self.0.iter_mut() {
            passes.turn::<V>();
        }
        for word in (0..longest).rev() {
            for passes in self.0.iter_mut() {
                in_shape!(passes.backward::<V>(word));
            }
        }
    }
}

/// With `is_half`, the upper half of a step's last vector holds no word, and little is done for it.
impl Passes<'_> {
    #[inline(always)]
    fn start(&mut self) {
        let width = self.reaches.len();
        for (block, (reach, mass)) in self.reaches.iter_mut().zip(&mut *self.rows).enumerate() {
            (*reach, *mass) = (Reach::new(block, self.words), Block::default());
            mass.0[0] = if block == 0 { 1.0 } else { 0.0 };
        }
        (self.rows[2 * width], self.rows[3 * width + 1]) = Default::default();
        self.scales[0] = 1.0;
    }

    #[inline(always)]
    fn forward<V: Lanes>(&mut self, word: usize, width: usize, is_half: bool) {
        let Some(step) = self.moves.get(word) else { return };
        let jumps = &self.table[step.jumps];
        let words = self.words;
        let row = word * width..(word + 1) * width;
        let (mass, far_mass) = self.rows[..2 * width].split_at_mut(width);
        let emissions = &self.cells[row.clone()];
        let traces = &mut self.traces[row.clone()];
        let leaving = &mut self.leaving[row];
        let reaches = &self.reaches[..width];
        let [scale, next_scale] = &mut self.scales[word..word + 2] else { return };
        let far = if width > 1 { jumps.far(self.far_share) } else { [0.0; 2] };
        let scale = *scale;
        let band = Band::new::<V>(&jumps.forward, far);
        for block in 0..width {
            let mut total = jumps.near_total::<V>(&reaches[block], block);
            if width > 1 {
                total = reaches[block].add_far(far, total);
            }
            let inverse_total = V::splat(1.0) / total;
            traces[block].inverse_total = inverse_total.block();
            leaving[block] = (V::load(&mass[block]) * inverse_total).block();
        }
        if width > 2 {
            distant_product::<V>(leaving, far, far_mass);
        }
        // Scaling comes last, so that the last word's sum overlaps with this word's product.
        let mut total = V::zero();
        for_each_block!(block in width => {
            let mut arriving = near_product::<V>(&jumps.forward, &band, leaving, words, block);
            if width > 2 {
                arriving = arriving + V::load(&far_mass[block]);
            }
            let linked = arriving * (V::load(&emissions[block]) * V::splat(scale));
            let linked = linked.halved(is_half && block + 1 == width);
            let staying = V::load(&mass[block]) * V::splat(step.null_odds * scale);
            let next = linked + staying.max(V::splat(LEAST_MASS));
            (traces[block].linked, mass[block]) = (linked.block(), next.block());
            total = if block == 0 { next } else { total + next };
        });
        *next_scale = 1.0 / total.sum();
    }

    /// Weighs the ends of the paths, from which the backward pass starts.
    #[inline(always)]
    fn turn<V: Lanes>(&mut self) {
        let mut total = V::zero();
        for (mass, reach) in self.rows.iter().zip(&*self.reaches) {
            total = V::load(mass).mul_add(reach.end_weight(self.end_weights), total);
        }
        let scale = 1.0 / total.sum();
        self.scales[self.moves.len()] = scale;
        for (mass, reach) in self.rows.iter_mut().zip(&*self.reaches) {
            *mass = (reach.end_weight::<V>(self.end_weights) * V::splat(scale)).block();
        }
    }

    #[inline(always)]
    fn backward<V: Lanes>(&mut self, word: usize, width: usize, is_half: bool) {
        let Some(step) = self.moves.get(word) else { return };
        let jumps = &self.table[step.jumps];
        let words = self.words;
        let row = word * width..(word + 1) * width;
        let (mass, rows) = self.rows[..3 * width + 2].split_at_mut(width);
        let (far_mass, padded) = rows.split_at_mut(width);
        let cells = &mut self.cells[row.clone()];
        let traces = &self.traces[row.clone()];
        let far = if width > 1 { jumps.far(self.far_share) } else { [0.0; 2] };
        let scale = self.scales[word];
        let band = Band::new::<V>(&jumps.backward, [far[1], far[0]]);
        for block in 0..width {
            let after = V::load(&mass[block]);
            let is_half = is_half && block + 1 == width;
            let landing = after * (V::load(&cells[block]) * V::splat(scale));
            padded[block + 1] = landing.halved(is_half).block();
            cells[block] = (after * V::load(&traces[block].linked)).halved(is_half).block();
        }
        let landing = &padded[1..=width];
        if width > 2 {
            distant_product::<V>(landing, [far[1], far[0]], far_mass);
        }
        for_each_block!(block in width => {
            let mut onward = near_product::<V>(&jumps.backward, &band, landing, words, block);
            if width > 2 {
                onward = onward + V::load(&far_mass[block]);
            }
            let staying = V::load(&mass[block]) * V::splat(step.null_odds * scale);
            let before = onward.mul_add(V::load(&traces[block].inverse_total), staying);
            mass[block] = before.halved(is_half && block + 1 == width).block();
        });
        // This comes last, since it reads `padded` askew, which must wait until that is stored.
        if let Some(expected) = self.expected_jumps.get_mut(word) {
            *expected = expect_jumps::<V>(&self.leaving[row], padded, words, jumps, far);
        }
    }
}

/// `Σ_k leaving[k] · weight(d) · landing[k + d]` for each bucket, from real positions only.
#[inline(always)]
fn expect_jumps<V: Lanes>(
    leaving: &[Block],
    padded_landing: &[Block],
    words: usize,
    jumps: &Jumps,
    far: [f32; 2],
) -> [f32; BUCKETS] {
    let leaving = &bytemuck::cast_slice::<_, f32>(leaving)[..=words];
    let padded: &[f32] = bytemuck::cast_slice(padded_landing);
    let mut sums = [V::zero(); 2];
    for (&mass, window) in leaving[1..].iter().zip(padded[LANES + 2 - FAR..].windows(2 * LANES)) {
        sums[0] = V::splat(mass).mul_add(V::from_slice(window), sums[0]);
        sums[1] = V::splat(mass).mul_add(V::from_slice(&window[LANES..]), sums[1]);
    }
    let mut expected = [0.0; BUCKETS];
    for half in 0..2 {
        let weighted = sums[half] * V::load(&jumps.forward[half]);
        expected[1 + half * LANES..][..LANES].copy_from_slice(&weighted.block().0);
    }
    let landing = &padded[LANES..][..=words];
    let mut left_behind = 0.0;
    let mut landed_behind = 0.0;
    let mut right = 0.0;
    let mut left = 0.0;
    let positions = leaving.iter().zip(landing).skip(1);
    for (behind, (&leaves, &lands)) in positions.clone().zip(positions.skip(FAR)) {
        left_behind += behind.0;
        landed_behind += behind.1;
        right += left_behind * lands;
        left += landed_behind * leaves;
    }
    (expected[0], expected[2 * FAR]) = (left * far[1], right * far[0]);
    expected
}
