//! Scores each cell of a pair: how much likelier each word is, given the other, than by itself.

use super::{
    levels::{Levels, Word, Words},
    sentence::{LINK, Side},
    soft_links::SoftLink,
    spelling::{End, LEVELS, likeness},
    tables::{Tables, Text},
};
use crate::kernel::{
    link_table::copy_repeated_columns,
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
        front.back_off::<V>(&text[0][0].words, pair[0], ends > 1, ratios);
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
            let (cells, stride) = counts.flat_mut();
            for link in own {
                let [i, j] = link.positions();
                cells[source.delegate(i) * stride + target.delegate(j)] -= f32::from(link.weight());
            }
            copy_repeated_columns(target, counts);
        }
    }

    /// The counts of source word `i`, by level.
    #[inline(always)]
    fn rows(&self, i: usize) -> [&[Block]; LEVELS] {
        let mut rows: [&[Block]; LEVELS] = [&[]; LEVELS];
        for (level, row) in rows.iter_mut().enumerate() {
            *row = self.counts[level].row(self.sides[0].levels[level].delegate(i));
        }
        rows
    }

    /// One level's `r(f|e) = (c̃(e,f) / u(f) + a · prior) / (c(e) + a)`, and the same for `r(e|f)`.
    #[inline(always)]
    fn smoothed<V: Lanes>(
        &self,
        (i, block): (usize, usize),
        level: usize,
        count: V,
        a: f32,
        prior: [V; 2],
    ) -> [V; 2] {
        let (here, there) = (&self.sides[0].positions[i / LANES], &self.sides[1].positions[block]);
        let (lane, a) = (i % LANES, V::splat(a * LINK));
        [
            count.mul_add(V::splat(here.rarity[level].0[lane]), a * prior[0])
                * V::load(&there.shrink[level]),
            count.mul_add(V::load(&there.rarity[level]), a * prior[1])
                * V::splat(here.shrink[level].0[lane]),
        ]
    }

    /// The product of the levels' ratios, each smoothed towards 1.
    #[inline(always)]
    fn multiply<V: Lanes>(&self, ratios: &mut [Matrix; 2]) {
        let (one, concentrations) = ([V::splat(1.0); 2], concentrations(End::Back));
        for i in 1..=ratios[0].rows() {
            let rows = self.rows(i);
            for block in 0..self.sides[1].positions.len() {
                let (counts, mut product) = (doubted::<V>(rows, block), one);
                for level in 0..LEVELS {
                    let factor =
                        self.smoothed((i, block), level, counts[level], concentrations[level], one);
                    product = [product[0] * factor[0], product[1] * factor[1]];
                }
                for (ratios, product) in ratios.iter_mut().zip(product) {
                    ratios.row_mut(i)[block] =
                        product.min(V::splat(MOST_SUFFIX_RATIO)).max(V::splat(LEAST_RATIO)).block();
                }
            }
        }
    }

    /// From spelling, times the `ratios` so far if there are any, to prefixes and whole words.
    #[inline(always)]
    fn back_off<V: Lanes>(
        &self,
        words: &[Word],
        source: &[u32],
        has_ratios: bool,
        [of_source, of_target]: &mut [Matrix; 2],
    ) {
        let (least, concentrations) = (V::splat(LEAST_RATIO), concentrations(End::Front));
        for (i, &word) in (1..).zip(source) {
            let (word, rows) = (&words[word as usize], self.rows(i));
            let outputs = of_source.row_mut(i).iter_mut().zip(of_target.row_mut(i));
            for (block, (there, outputs)) in self.sides[1].positions.iter().zip(outputs).enumerate()
            {
                let sizes = V::load(&there.sketch_sizes);
                let mut ratios =
                    [likeness(&word.sketch, &there.sketches, sizes + V::splat(word.sketch_size));
                        2];
                if has_ratios {
                    ratios = [ratios[0] * V::load(outputs.0), ratios[1] * V::load(outputs.1)];
                }
                let counts = doubted::<V>(rows, block);
                for level in 0..LEVELS {
                    ratios = self.smoothed(
                        (i, block),
                        level,
                        counts[level],
                        concentrations[level],
                        ratios,
                    );
                }
                // Only a word has a sketch, so this zeroes column 0 and the padding.
                *outputs.0 = sizes.keep_if_above(V::zero(), ratios[0].max(least)).block();
                *outputs.1 = ratios[1].max(least).block();
            }
        }
    }
}

/// `c̃ = c² / (c + DOUBT)` for all three levels, with one division.
#[inline(always)]
fn doubted<V: Lanes>(rows: [&[Block]; LEVELS], block: usize) -> [V; LEVELS] {
    let a = V::load(&rows[0][block]).max(V::zero());
    let b = V::load(&rows[1][block]).max(V::zero());
    let c = V::load(&rows[2][block]).max(V::zero());
    // In units of a thousand links, the product stays in range for any corpus.
    let (unit, doubt) = (V::splat(1e-3 / LINK), V::splat(1e-3 * DOUBT));
    let (x, y, z) = (a.mul_add(unit, doubt), b.mul_add(unit, doubt), c.mul_add(unit, doubt));
    let shared = unit / (x * y * z);
    [a * (y * z * shared) * a, b * (x * z * shared) * b, c * (x * y * shared) * c]
}
