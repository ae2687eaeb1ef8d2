//! The kernels of steps 1 and 2: gathering a pair's counts, and turning them into ratios.

use super::{
    affixes::LEVELS,
    evidence::{Cells, Evidence},
    inference::Question,
    sentence::{LINK, Positions, Side},
    soft_links::SoftLink,
};
use crate::kernel::{
    link_table::fetch::{Sentence, copy_repeated_columns},
    matrix::{Matrix, ends_in_half},
    simd::{Block, LANES, Lanes},
};

/// Far below NULL's odds, and high enough to keep products clear of slow denormal numbers.
pub const LEAST_RATIO: f32 = 1e-8;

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
    /// The counts of the pair's prefixes and words, and of its suffixes if they are used, without
    /// its own old links.
    #[inline(always)]
    pub fn leave_out<V: Lanes>(&mut self, pair: Question) -> (Counts<'_>, Option<Counts<'_>>) {
        let ends = 1 + usize::from(pair.method.uses_suffixes);
        for (end, gathered) in self.ends[..ends].iter_mut().enumerate() {
            gathered.gather::<V>(end, pair);
        }
        let [front, back] = &mut self.ends;
        for (side, jumps) in front.sides.iter_mut().zip(pair.jumps) {
            side.choose_moves(jumps);
        }
        (front.view(pair), if ends > 1 { Some(back.view(pair)) } else { None })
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
        end: usize,
        Question { tables, text, words, own, embedding, .. }: Question,
    ) {
        let (levels, settings) = (&tables.ends[end], &tables.settings);
        for (index, side) in self.sides.iter_mut().enumerate() {
            side.gather::<V>(levels, index, &text[end][index], words[index]);
        }
        let concentrations =
            tables.concentrations(levels.end, embedding.map_or(0.0, |it| it.trust));
        for (index, side) in self.sides.iter_mut().enumerate() {
            side.leave_out::<V>(index, own, concentrations, settings.null);
        }
        for (level, counts) in self.counts.iter_mut().enumerate() {
            let (source, target) = (&self.sides[0].levels[level], &self.sides[1].levels[level]);
            levels.tables[level].fetch([source, target], counts);
            subtract(own, [source, target], counts);
            copy_repeated_columns(target, counts);
        }
    }

    #[inline(always)]
    fn view(&self, pair: Question) -> Counts<'_> {
        let ([source, target], [coarse, fine, word]) = (&self.sides, &self.counts);
        let settings = &pair.tables.settings;
        Counts {
            source: &source.positions,
            target: &target.positions,
            lengths: [word.rows(), word.columns()],
            counts: [coarse.all_rows(), fine.all_rows(), word.all_rows()],
            delegates: [0, 1, 2].map(|level| &source.levels[level].delegates()[..=word.rows()]),
            margin: if pair.group > 1 { settings.repeat_margin * LINK } else { 0.0 },
            doubt: settings.doubt,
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

/// One pair's counts at three levels. As plain slices, their addresses stay in registers.
#[derive(Clone, Copy)]
pub struct Counts<'a> {
    source: &'a [Positions],
    target: &'a [Positions],
    lengths: [usize; 2],
    counts: [&'a [Block]; LEVELS],
    /// By level and source position, its row of counts.
    delegates: [&'a [u16]; LEVELS],
    /// What is taken off every count.
    margin: f32,
    doubt: f32,
}

impl<'a> Counts<'a> {
    #[inline(always)]
    pub fn positions(&self) -> [&'a [Positions]; 2] {
        [self.source, self.target]
    }

    /// Fills `ratios[side]` with the ratio of generating that side's word from the other's. Both
    /// have a row for each source word.
    #[inline(always)]
    pub fn back_off_to<V: Lanes>(self, evidence: impl Evidence, ratios: &mut [Matrix; 2]) {
        let ([sources, targets], [of_source, of_target]) = (self.lengths, ratios);
        of_source.reshape(sources, targets);
        of_target.reshape(sources, targets);
        let (of_source, of_target) = (of_source.word_rows_mut(), of_target.word_rows_mut());
        for block in 0..self.target.len() {
            let rows = [&mut of_source[block..], &mut of_target[block..]];
            match block + 1 == self.target.len() && ends_in_half::<V>(targets) {
                true => self.back_off_block::<V, true>(&evidence, block, rows),
                false => self.back_off_block::<V, false>(&evidence, block, rows),
            }
        }
    }

    /// One vector of each row. `ratios` start at the first row's.
    #[inline(always)]
    fn back_off_block<V: Lanes, const IS_HALF: bool>(
        self,
        evidence: &impl Evidence,
        block: usize,
        [of_source, of_target]: [&mut [Block]; 2],
    ) {
        let (there, least) = (&self.target[block], V::splat(LEAST_RATIO));
        let of_target = &mut of_target[..of_source.len()];
        // As one loop, this is too long a chain for the CPU to overlap one row with the next.
        for source in 1..self.delegates[0].len() {
            let (cells, at) = (Cells { source, block }, (source - 1) * self.target.len());
            let base = evidence.weigh(cells, [V::splat(1.0); 2]);
            of_source[at] = base[0].halved(IS_HALF).block();
            of_target[at] = base[1].halved(IS_HALF).block();
        }
        for source in 1..self.delegates[0].len() {
            let (cells, at) = (Cells { source, block }, (source - 1) * self.target.len());
            let mut ratios = [V::load(&of_source[at]), V::load(&of_target[at])];
            for (level, &count) in self.doubted::<V>(cells).iter().enumerate() {
                ratios = self.smoothed(cells, level, count, ratios);
            }
            let ratios = evidence.reweigh(cells, ratios);
            // Only a word has a sketch, so this zeroes column 0 and the padding.
            let kept = V::load(&there.sketch_sizes).keep_if_above(V::zero(), ratios[0].max(least));
            of_source[at] = kept.halved(IS_HALF).block();
            of_target[at] = ratios[1].max(least).halved(IS_HALF).block();
        }
    }

    /// One level's `r(f|e) = (c̃(e,f) / u(f) + a · prior) / (c(e) + a)`, and the same for `r(e|f)`.
    #[inline(always)]
    pub fn smoothed<V: Lanes>(&self, at: Cells, level: usize, count: V, prior: [V; 2]) -> [V; 2] {
        let (here, lane) = (&self.source[at.source / LANES], at.source % LANES);
        let there = &self.target[at.block];
        [
            count.mul_add(V::splat(here.rarity[level].0[lane]), prior[0])
                * V::load(&there.shrink[level]),
            count.mul_add(V::load(&there.rarity[level]), prior[1])
                * V::splat(here.shrink[level].0[lane]),
        ]
    }

    #[inline(always)]
    fn count<V: Lanes>(&self, level: usize, Cells { source, block }: Cells) -> V {
        let row = usize::from(self.delegates[level][source]);
        let count = V::load(&self.counts[level][row * self.target.len() + block]);
        (count - V::splat(self.margin)).max(V::zero())
    }

    /// `c̃ = c² / (c + doubt)` for all three levels, with one division.
    #[inline(always)]
    pub fn doubted<V: Lanes>(&self, cells: Cells) -> [V; LEVELS] {
        let (a, b, c): (V, V, V) =
            (self.count(0, cells), self.count(1, cells), self.count(2, cells));
        // In units of a thousand links, the product stays in range for any corpus.
        let (unit, doubt) = (V::splat(1e-3 / LINK), V::splat(1e-3 * self.doubt));
        let (x, y, z) = (a.mul_add(unit, doubt), b.mul_add(unit, doubt), c.mul_add(unit, doubt));
        let shared = unit / (x * y * z);
        [a * (y * z * shared) * a, b * (x * z * shared) * b, c * (x * y * shared) * c]
    }
}
