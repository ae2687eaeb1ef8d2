//! Forward-backward for an alignment HMM in which each generated word has its own jumps.
//!
//! The state is the position of the last link: 0 before the first, then 1 to I. A word either
//! jumps to a position and is emitted there, or stays put and is emitted by NULL. Jumps are
//! normalised within the sentence, and paths that end near the last word weigh more.

mod jumps;
#[cfg(test)]
pub mod tests;

pub use self::jumps::{BUCKETS, FAR, Jumps, add_buckets};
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
    reaches: Vec<Reach>,
    traces: Vec<Trace>,
    /// For each word, the mass about to jump from each position, over the total of its jumps.
    leaving: Vec<Block>,
    /// The forward mass, and later the backward one.
    mass: Vec<Block>,
    /// The backward mass on landing, with a vector of zeros at each end.
    landing: Vec<Block>,
    far_mass: Vec<Block>,
    /// One over the forward mass before each word, and after the last.
    scales: Vec<f32>,
    expected_jumps: Vec<[f32; BUCKETS]>,
}

struct Passes<'a> {
    trellis: &'a mut Trellis,
    cells: &'a mut Matrix,
    moves: &'a [Move],
    table: &'a [Jumps],
    count_jumps: bool,
}

impl Kernel for Passes<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        self.trellis.run_with::<V>(self.cells, self.moves, self.table, self.count_jumps);
    }
}

impl Trellis {
    /// Replaces emission weights by link posteriors. `cells` has a row for each of `moves`, with
    /// zeros in column 0 and the padding; what a row then lacks of one is NULL's posterior.
    pub fn run(&mut self, cells: &mut Matrix, moves: &[Move], table: &[Jumps], count_jumps: bool) {
        dispatch(Passes { trellis: self, cells, moves, table, count_jumps });
    }

    #[inline(always)]
    fn run_with<V: Lanes>(
        &mut self,
        cells: &mut Matrix,
        moves: &[Move],
        table: &[Jumps],
        count_jumps: bool,
    ) {
        let width = width_for(cells.columns());
        self.reaches.clear();
        for block in 0..width {
            self.reaches.push(Reach::new(block, cells.columns()));
        }
        grow(&mut self.traces, moves.len() * width);
        grow(&mut self.leaving, moves.len() * width);
        grow(&mut self.mass, width);
        grow(&mut self.far_mass, width);
        grow(&mut self.landing, width + 2);
        self.scales.resize(moves.len() + 1, 0.0);
        self.expected_jumps.resize(if count_jumps { moves.len() } else { 0 }, [0.0; BUCKETS]);
        // Most sentences are short, and known widths let the compiler drop the inner loops.
        match width {
            1 => self.both_passes::<V>(cells, moves, table, 1),
            2 => self.both_passes::<V>(cells, moves, table, 2),
            _ => self.both_passes::<V>(cells, moves, table, width),
        }
    }

    /// Factors whose product is one over the summed weight of all alignments.
    pub fn scales(&self) -> &[f32] {
        &self.scales
    }

    /// For each word, the expected jumps into it, first jumps aside, if they were asked for.
    pub fn expected_jumps(&self) -> &[[f32; BUCKETS]] {
        &self.expected_jumps
    }

    #[inline(always)]
    fn both_passes<V: Lanes>(
        &mut self,
        cells: &mut Matrix,
        moves: &[Move],
        table: &[Jumps],
        width: usize,
    ) {
        self.forward::<V>(cells, moves, table, width);
        self.backward::<V>(cells, moves, table, width);
    }

    #[inline(always)]
    fn forward<V: Lanes>(&mut self, cells: &Matrix, moves: &[Move], table: &[Jumps], width: usize) {
        let (words, far_share) = (cells.columns(), far_share(cells.columns()));
        let (mass, far_mass) = (&mut self.mass[..width], &mut self.far_mass[..width]);
        let reaches = &self.reaches[..width];
        mass.fill(Block::default());
        mass[0].0[0] = 1.0;
        let mut scale = 1.0;
        for (word, step) in moves.iter().enumerate() {
            let (jumps, emissions) = (&table[step.jumps], &cells.row(word + 1)[..width]);
            let far = jumps.far(far_share);
            let traces = &mut self.traces[word * width..][..width];
            let leaving = &mut self.leaving[word * width..][..width];
            for block in 0..width {
                let inverse_total = V::splat(1.0) / jumps.total::<V>(&reaches[block], far);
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
                total = total + next;
            }
            self.scales[word] = scale;
            scale = 1.0 / total.sum();
        }
        let mut total = V::zero();
        for (mass, reach) in mass.iter().zip(reaches) {
            total = V::load(mass).mul_add(reach.end_weight(), total);
        }
        self.scales[moves.len()] = 1.0 / total.sum();
    }

    #[inline(always)]
    fn backward<V: Lanes>(
        &mut self,
        cells: &mut Matrix,
        moves: &[Move],
        table: &[Jumps],
        width: usize,
    ) {
        let (words, far_share) = (cells.columns(), far_share(cells.columns()));
        let (mass, far_mass) = (&mut self.mass[..width], &mut self.far_mass[..width]);
        let padded = &mut self.landing[..width + 2];
        padded[width + 1] = Block::default();
        for (mass, reach) in mass.iter_mut().zip(&self.reaches) {
            *mass = (reach.end_weight::<V>() * V::splat(self.scales[moves.len()])).block();
        }
        for (word, step) in moves.iter().enumerate().rev() {
            let (jumps, row) = (&table[step.jumps], &mut cells.row_mut(word + 1)[..width]);
            let (far, scale) = (jumps.far(far_share), self.scales[word]);
            let traces = &self.traces[word * width..][..width];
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
        let weighted = sums[half] * V::from_slice(&jumps.near()[half * LANES..]);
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
