//! Forward-backward for an alignment HMM in which each generated word has its own jumps.
//!
//! The state is the position of the last link: 0 before the first, then 1 to I. A word either
//! jumps to a position and is emitted there, or stays put and is emitted by NULL. Jumps are
//! normalised within the sentence, and paths that end near the last word weigh more.

mod jumps;
#[cfg(test)]
pub mod tests;

pub use self::jumps::{BUCKETS, END_WEIGHTS, FAR, Jumps, add_buckets};
use self::jumps::{Reach, far_product, far_share};
use super::{
    matrix::{Matrix, grow, width_for},
    simd::{Block, Kernel, LANES, Lanes, dispatch},
};

/// Keeps the start state, which only ever loses mass, clear of slow denormal numbers.
const LEAST_MASS: f32 = 1e-12;

/// How one generated word moves.
#[derive(Clone, Copy)]
pub struct Move {
    /// An index into the table of [`Jumps`].
    pub jumps: usize,
    /// The weight of NULL, against 1 for all the jumps together.
    pub null_odds: f32,
}

/// What the forward pass leaves for the backward one, for one vector of one word.
#[derive(Clone, Copy, Default)]
struct Trace {
    /// The mass that jumped here and emitted the word.
    linked: Block,
    inverse_total: Block,
}

/// Scratch space, and the results other than the posteriors.
#[derive(Default)]
pub struct Trellis {
    /// What stands in for [`END_WEIGHTS`].
    pub end_weights: Option<Block>,
    reaches: Vec<Reach>,
    traces: Vec<Trace>,
    /// For each word, the mass about to jump from each position, over the total of its jumps.
    leaving: Vec<Block>,
    /// The [`Rows`] of a long sentence.
    rows: Vec<Block>,
    /// One over the forward mass before each word, and after the last.
    scales: Vec<f32>,
    expected_jumps: Vec<[f32; BUCKETS]>,
}

impl Trellis {
    /// Replaces emission weights by link posteriors. `cells` has a row for each of `moves`, with
    /// zeros in column 0 and the padding; what a row then lacks of one is NULL's posterior.
    pub fn run(&mut self, cells: &mut Matrix, moves: &[Move], table: &[Jumps], count_jumps: bool) {
        dispatch(self.passes(cells, moves, table, count_jumps));
    }

    #[inline(always)]
    fn passes<'a>(
        &'a mut self,
        cells: &'a mut Matrix,
        moves: &'a [Move],
        table: &'a [Jumps],
        count_jumps: bool,
    ) -> AnyWidth<'a> {
        let (words, width) = (cells.columns(), width_for(cells.columns()));
        grow(&mut self.reaches, width);
        grow(&mut self.traces, moves.len() * width);
        grow(&mut self.leaving, moves.len() * width);
        grow(&mut self.rows, 3 * width + 2);
        self.scales.resize(moves.len() + 1, 0.0);
        self.expected_jumps.resize(if count_jumps { moves.len() } else { 0 }, [0.0; BUCKETS]);
        let passes = Passes {
            words,
            moves,
            table,
            end_weights: self.end_weights.as_ref().unwrap_or(&END_WEIGHTS),
            cells: cells.word_rows_mut(),
            traces: &mut self.traces,
            leaving: &mut self.leaving,
            scales: &mut self.scales,
            expected_jumps: &mut self.expected_jumps,
        };
        AnyWidth(passes, &mut self.reaches[..width], &mut self.rows)
    }

    /// Factors whose product is one over the summed weight of all alignments.
    pub fn scales(&self) -> &[f32] {
        &self.scales
    }

    /// For each word, the expected jumps into it, first jumps aside, if they were asked for.
    pub fn expected_jumps(&self) -> &[[f32; BUCKETS]] {
        &self.expected_jumps
    }
}

/// One run's parts of a [`Trellis`]. As plain slices, their addresses stay in registers.
struct Passes<'a> {
    words: usize,
    moves: &'a [Move],
    table: &'a [Jumps],
    end_weights: &'a Block,
    cells: &'a mut [Block],
    traces: &'a mut [Trace],
    leaving: &'a mut [Block],
    scales: &'a mut [f32],
    expected_jumps: &'a mut [[f32; BUCKETS]],
}

/// What the passes carry from word to word.
struct Rows<'a> {
    /// The forward mass, and later the backward one.
    mass: &'a mut [Block],
    far_mass: &'a mut [Block],
    /// The backward mass on landing, with a vector of zeros at each end.
    padded_landing: &'a mut [Block],
}

struct AnyWidth<'a>(Passes<'a>, &'a mut [Reach], &'a mut [Block]);

impl Kernel for AnyWidth<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self(passes, reaches, rows) = self;
        // Most sentences are short, and a known width lets the compiler drop the inner loops.
        match reaches.len() {
            1 => passes.both::<V>(&mut [Reach::default()], &mut [Block::default(); 5]),
            2 => passes.both::<V>(&mut [Reach::default(); 2], &mut [Block::default(); 8]),
            _ => passes.both::<V>(reaches, rows),
        }
    }
}

impl Passes<'_> {
    #[inline(always)]
    fn both<V: Lanes>(mut self, reaches: &mut [Reach], rows: &mut [Block]) {
        let width = reaches.len();
        for (block, reach) in reaches.iter_mut().enumerate() {
            *reach = Reach::new(block, self.words);
        }
        let (mass, rows) = rows.split_at_mut(width);
        let (far_mass, rows) = rows.split_at_mut(width);
        let mut rows = Rows { mass, far_mass, padded_landing: &mut rows[..width + 2] };
        self.forward::<V>(reaches, &mut rows);
        self.backward::<V>(reaches, &mut rows);
    }

    #[inline(always)]
    fn forward<V: Lanes>(&mut self, reaches: &[Reach], Rows { mass, far_mass, .. }: &mut Rows) {
        let (width, words, far_share) = (reaches.len(), self.words, far_share(self.words));
        mass.fill(Block::default());
        mass[0].0[0] = 1.0;
        let mut scale = 1.0;
        let kept = self.traces.chunks_exact_mut(width).zip(self.leaving.chunks_exact_mut(width));
        let steps = self.moves.iter().zip(self.cells.chunks_exact(width)).zip(&mut *self.scales);
        for (((step, emissions), kept_scale), (traces, leaving)) in steps.zip(kept) {
            let jumps = &self.table[step.jumps];
            let far = jumps.far(far_share);
            for block in 0..width {
                let mut total = jumps.near_total::<V>(&reaches[block], block);
                if width > 1 {
                    total = reaches[block].add_far(far, total);
                }
                let inverse_total = V::splat(1.0) / total;
                traces[block].inverse_total = inverse_total.block();
                leaving[block] = (V::load(&mass[block]) * inverse_total).block();
            }
            if width > 1 {
                far_product::<V>(leaving, far, far_mass);
            }
            // Scaling comes last, so that the last word's sum overlaps with this word's product.
            let mut total = V::zero();
            for block in 0..width {
                let mut arriving = jumps.forward.near_product::<V>(leaving, words, block);
                if width > 1 {
                    arriving = arriving + V::load(&far_mass[block]);
                }
                let linked = arriving * (V::load(&emissions[block]) * V::splat(scale));
                let staying = V::load(&mass[block]) * V::splat(step.null_odds * scale);
                let next = linked + staying.max(V::splat(LEAST_MASS));
                (traces[block].linked, mass[block]) = (linked.block(), next.block());
                total = if block == 0 { next } else { total + next };
            }
            (*kept_scale, scale) = (scale, 1.0 / total.sum());
        }
        let mut total = V::zero();
        for (mass, reach) in mass.iter().zip(reaches) {
            total = V::load(mass).mul_add(reach.end_weight(self.end_weights), total);
        }
        self.scales[self.moves.len()] = 1.0 / total.sum();
    }

    #[inline(always)]
    fn backward<V: Lanes>(&mut self, reaches: &[Reach], rows: &mut Rows) {
        let Rows { mass, far_mass, padded_landing: padded } = rows;
        let (width, words, far_share) = (reaches.len(), self.words, far_share(self.words));
        (padded[0], padded[width + 1]) = Default::default();
        for (mass, reach) in mass.iter_mut().zip(reaches) {
            *mass = (reach.end_weight::<V>(self.end_weights)
                * V::splat(self.scales[self.moves.len()]))
            .block();
        }
        let kept = self.traces.chunks_exact(width).zip(&*self.scales);
        let steps = self.moves.iter().zip(self.cells.chunks_exact_mut(width));
        for (word, ((step, row), (traces, &scale))) in steps.zip(kept).enumerate().rev() {
            let jumps = &self.table[step.jumps];
            let far = if width > 1 { jumps.far(far_share) } else { [0.0; 2] };
            for block in 0..width {
                let after = V::load(&mass[block]);
                padded[block + 1] = (after * (V::load(&row[block]) * V::splat(scale))).block();
                row[block] = (after * V::load(&traces[block].linked)).block();
            }
            if let Some(expected) = self.expected_jumps.get_mut(word) {
                let leaving = &self.leaving[word * width..][..width];
                *expected = expect_jumps::<V>(leaving, padded, words, jumps, far);
            }
            let landing = &padded[1..=width];
            if width > 1 {
                far_product::<V>(landing, [far[1], far[0]], far_mass);
            }
            for block in 0..width {
                let mut onward = jumps.backward.near_product::<V>(landing, words, block);
                if width > 1 {
                    onward = onward + V::load(&far_mass[block]);
                }
                let staying = V::load(&mass[block]) * V::splat(step.null_odds * scale);
                mass[block] =
                    onward.mul_add(V::load(&traces[block].inverse_total), staying).block();
            }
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
    for (from, &mass) in leaving.iter().enumerate().skip(1) {
        let window = &padded[LANES + from + 1 - FAR..][..2 * LANES];
        sums[0] = V::splat(mass).mul_add(V::from_slice(window), sums[0]);
        sums[1] = V::splat(mass).mul_add(V::from_slice(&window[LANES..]), sums[1]);
    }
    let mut expected = [0.0; BUCKETS];
    for half in 0..2 {
        let weighted = sums[half] * V::load(&jumps.near()[half]);
        expected[1 + half * LANES..][..LANES].copy_from_slice(&weighted.block().0);
    }
    let landing = &padded[LANES..][..=words];
    let (mut left_behind, mut landed_behind, mut right, mut left) = (0.0, 0.0, 0.0, 0.0);
    for position in FAR + 1..=words {
        left_behind += leaving[position - FAR];
        landed_behind += landing[position - FAR];
        right += left_behind * landing[position];
        left += landed_behind * leaving[position];
    }
    (expected[0], expected[2 * FAR]) = (left * far[1], right * far[0]);
    expected
}
