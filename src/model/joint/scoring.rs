//! Scores each cell of a pair: how much likelier each word is, given the other, than by itself.

use super::{
    levels::{Levels, Words},
    sentence::{LINK, Positions, Side},
    soft_links::SoftLink,
    spelling::{End, LEVELS, likeness},
    tables::{Tables, Text},
};
use crate::kernel::{
    link_table::{Sentence, copy_repeated_columns},
    matrix::Matrix,
    simd::{Block, LANES, Lanes},
};

/// A count `c` acts as `c² / (c + DOUBT)`, so that faint links cannot feed each other.
const DOUBT: f32 = 0.1;
/// Far below NULL's odds, and high enough to keep products clear of slow denormal numbers.
const LEAST_RATIO: f32 = 1e-8;
/// Several suffixes that each give a huge ratio say one thing several times.
const MOST_SUFFIX_RATIO: f32 = 1e6;

/// By level, the weight in links of the estimate that a count is smoothed with.
fn concentrations(end: End) -> [f32; LEVELS] {
    match end {
        End::Front => [8.0, 8.0, 6.0],
        End::Back => [300.0, 30.0, 20.0],
    }
}

/// One pair's words and counts at one end of words.
#[derive(Default)]
struct Gathered {
    sides: [Side; 2],
    counts: [Matrix; LEVELS],
}

/// Scratch space for scoring one pair at a time.
#[derive(Default)]
pub struct Scorer {
    /// The front, then the back.
    ends: [Gathered; 2],
}

impl Scorer {
    /// Fills `ratios[side]` with the ratio of generating that side's word from the other's. Both
    /// have a row for each source word. The pair's `own` old links are left out of the counts.
    #[inline(always)]
    pub fn score<V: Lanes>(
        &mut self,
        tables: &Tables,
        text: &Text,
        pair: [&[u32]; 2],
        own: &[SoftLink],
        with_suffixes: bool,
        ratios: &mut [Matrix; 2],
    ) {
        let ends = if with_suffixes { tables.ends.len() } else { 1 };
        for (end, gathered) in self.ends[..ends].iter_mut().enumerate() {
            gathered.gather::<V>(&tables.ends[end], &text[end], pair, own);
        }
        let [front, back] = &mut self.ends;
        for (side, jumps) in front.sides.iter_mut().zip(&tables.jumps) {
            side.choose_moves(jumps);
        }
        for ratios in &mut *ratios {
            ratios.reshape(pair[0].len(), pair[1].len());
        }
        if ends > 1 {
            back.multiply::<V>(ratios);
        }
        front.back_off::<V>(ends > 1, ratios);
    }

    #[inline(always)]
    pub fn side(&self, side: usize) -> &Side {
        &self.ends[0].sides[side]
    }
}

impl Gathered {
    #[inline(always)]
    fn gather<V: Lanes>(
        &mut self,
        levels: &Levels,
        words: &[Words; 2],
        pair: [&[u32]; 2],
        own: &[SoftLink],
    ) {
        for (index, side) in self.sides.iter_mut().enumerate() {
            side.gather::<V>(levels, index, &words[index], pair[index]);
        }
        for (level, table) in levels.tables.iter().enumerate() {
            table.prefetch([&self.sides[0].levels[level], &self.sides[1].levels[level]]);
        }
        for (index, side) in self.sides.iter_mut().enumerate() {
            side.leave_out::<V>(index, own, concentrations(levels.end));
        }
        for (level, counts) in self.counts.iter_mut().enumerate() {
            let (source, target) = (&self.sides[0].levels[level], &self.sides[1].levels[level]);
            levels.tables[level].fetch([source, target], counts);
            subtract(own, [source, target], counts);
            copy_repeated_columns(target, counts);
        }
    }

    #[inline(always)]
    fn cells(&self) -> Cells<'_> {
        let [source, target] = &self.sides;
        let [coarse, fine, word] = &self.counts;
        Cells {
            source: &source.positions,
            target: &target.positions,
            counts: [coarse.all_rows(), fine.all_rows(), word.all_rows()],
            delegates: [0, 1, 2].map(|level| &source.levels[level].delegates()[..=word.rows()]),
        }
    }

    /// The product of the levels' ratios, each smoothed towards 1.
    #[inline(always)]
    fn multiply<V: Lanes>(&self, [of_source, of_target]: &mut [Matrix; 2]) {
        let (cells, one) = (self.cells(), [V::splat(1.0); 2]);
        let (most, least) = (V::splat(MOST_SUFFIX_RATIO), V::splat(LEAST_RATIO));
        let mut outputs = of_source.word_rows_mut().iter_mut().zip(of_target.word_rows_mut());
        for i in 1..cells.delegates[0].len() {
            for (block, outputs) in (0..cells.target.len()).zip(&mut outputs) {
                let (counts, mut product) = (cells.doubted::<V>(i, block), one);
                for (level, count) in counts.into_iter().enumerate() {
                    let factor = cells.smoothed((i, block), level, count, one);
                    product = [product[0] * factor[0], product[1] * factor[1]];
                }
                *outputs.0 = product[0].min(most).max(least).block();
                *outputs.1 = product[1].min(most).max(least).block();
            }
        }
    }

    /// From spelling, times the `ratios` so far if there are any, to prefixes and whole words.
    #[inline(always)]
    fn back_off<V: Lanes>(&self, has_ratios: bool, [of_source, of_target]: &mut [Matrix; 2]) {
        let (cells, least) = (self.cells(), V::splat(LEAST_RATIO));
        let (of_source, of_target) = (of_source.word_rows_mut(), of_target.word_rows_mut());
        let (of_target, width) = (&mut of_target[..of_source.len()], cells.target.len());
        for (block, there) in cells.target.iter().enumerate() {
            for i in 1..cells.delegates[0].len() {
                let (here, lane, at) =
                    (&cells.source[i / LANES], i % LANES, (i - 1) * width + block);
                let [a, b, c, d] = &here.sketches;
                let sizes = V::load(&there.sketch_sizes);
                let mut ratios = [likeness(
                    &[a[lane], b[lane], c[lane], d[lane]],
                    &there.sketches,
                    sizes + V::splat(here.sketch_sizes.0[lane]),
                ); 2];
                if has_ratios {
                    ratios =
                        [ratios[0] * V::load(&of_source[at]), ratios[1] * V::load(&of_target[at])];
                }
                let counts = cells.doubted::<V>(i, block);
                for (level, &count) in counts.iter().enumerate() {
                    ratios = cells.smoothed((i, block), level, count, ratios);
                }
                // Only a word has a sketch, so this zeroes column 0 and the padding.
                of_source[at] = sizes.keep_if_above(V::zero(), ratios[0].max(least)).block();
                of_target[at] = ratios[1].max(least).block();
            }
        }
    }
}

/// Takes a pair's `own` links off its `counts`.
#[inline(never)]
fn subtract(own: &[SoftLink], [source, target]: [&Sentence; 2], counts: &mut Matrix) {
    let ((cells, stride), rows, columns) =
        (counts.flat_mut(), source.delegates(), target.delegates());
    for link in own {
        let [i, j] = link.positions();
        cells[usize::from(rows[i]) * stride + usize::from(columns[j])] -= f32::from(link.weight());
    }
}

/// What is read of a [`Gathered`] for source word `i` and a `block` of target words. As plain
/// slices, their addresses stay in registers.
struct Cells<'a> {
    source: &'a [Positions],
    target: &'a [Positions],
    counts: [&'a [Block]; LEVELS],
    /// By level and source position, its row of counts.
    delegates: [&'a [u16]; LEVELS],
}

impl Cells<'_> {
    /// One level's `r(f|e) = (c̃(e,f) / u(f) + a · prior) / (c(e) + a)`, and the same for `r(e|f)`.
    #[inline(always)]
    fn smoothed<V: Lanes>(
        &self,
        (i, block): (usize, usize),
        level: usize,
        count: V,
        prior: [V; 2],
    ) -> [V; 2] {
        let (here, lane, there) = (&self.source[i / LANES], i % LANES, &self.target[block]);
        [
            count.mul_add(V::splat(here.rarity[level].0[lane]), prior[0])
                * V::load(&there.shrink[level]),
            count.mul_add(V::load(&there.rarity[level]), prior[1])
                * V::splat(here.shrink[level].0[lane]),
        ]
    }

    #[inline(always)]
    fn count<V: Lanes>(&self, level: usize, i: usize, block: usize) -> V {
        let row = usize::from(self.delegates[level][i]);
        V::load(&self.counts[level][row * self.target.len() + block]).max(V::zero())
    }

    /// `c̃ = c² / (c + DOUBT)` for all three levels, with one division.
    #[inline(always)]
    fn doubted<V: Lanes>(&self, i: usize, block: usize) -> [V; LEVELS] {
        let (a, b, c): (V, V, V) =
            (self.count(0, i, block), self.count(1, i, block), self.count(2, i, block));
        // In units of a thousand links, the product stays in range for any corpus.
        let (unit, doubt) = (V::splat(1e-3 / LINK), V::splat(1e-3 * DOUBT));
        let (x, y, z) = (a.mul_add(unit, doubt), b.mul_add(unit, doubt), c.mul_add(unit, doubt));
        let shared = unit / (x * y * z);
        [a * (y * z * shared) * a, b * (x * z * shared) * b, c * (x * y * shared) * c]
    }
}
