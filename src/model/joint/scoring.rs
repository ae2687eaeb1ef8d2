//! Scores each cell of a pair: how much likelier each word is, given the other, than by itself.

use super::{
    jumps::{OTHER, context},
    soft_links::SoftLink,
    spelling::{LEVELS, WORD_LEVEL, likeness},
    tables::{Tables, Word},
};
use crate::{
    kernel::{
        hmm::Move,
        link_table::{Sentence, copy_repeated_columns},
        matrix::{Matrix, grow, width_for},
        simd::{Block, Ints, LANES, Lanes},
    },
    store::counts::FULL_LINK,
};

const LINK: f32 = FULL_LINK as f32;
/// By level, the weight in links of the coarser estimate.
pub const CONCENTRATIONS: [f32; LEVELS] = [8.0, 8.0, 6.0];
/// A count `c` acts as `c² / (c + DOUBT)`, so that faint links cannot feed each other.
pub const DOUBT: f32 = 0.1;
/// Far below NULL's odds, and high enough to keep products clear of slow denormal numbers.
pub const LEAST_RATIO: f32 = 1e-8;

/// The probability of NULL for a word with `tokens` in other pairs, `linked` of them with links.
#[inline(always)]
pub fn null_probability(tokens: f32, linked: f32) -> f32 {
    0.02 + 0.3 * (tokens - linked).max(0.0) / (tokens + 3.0)
}

/// Sixteen positions of one sentence. Padding is all zeros.
#[derive(Clone, Copy, Default)]
struct Positions {
    sketches: [Ints; 4],
    sketch_sizes: Block,
    is_word: Block,
    rarity: [Block; LEVELS],
    /// The summed link weight of each word, this pair's own aside.
    linked: [Block; LEVELS],
    /// `1 / (linked + concentration)`.
    shrink: [Block; LEVELS],
}

#[derive(Default)]
struct Side {
    levels: [Sentence; LEVELS],
    positions: Vec<Positions>,
    /// By position, the weight of the pair's own old links.
    own: Vec<f32>,
    /// By first position, a sum over the positions with the same id.
    by_type: Vec<f32>,
    moves: Vec<Move>,
}

/// Scratch space for scoring one pair at a time.
#[derive(Default)]
pub struct Scorer {
    sides: [Side; 2],
    counts: [Matrix; LEVELS],
}

impl Scorer {
    /// Fills `ratios[side]` with the ratio of generating that side's word from the other's. Both
    /// have a row for each source word. The pair's `own` old links are left out of the counts.
    #[inline(always)]
    pub fn score<V: Lanes>(
        &mut self,
        tables: &Tables,
        words: [&[Word]; 2],
        own: &[SoftLink],
        ratios: [&mut Matrix; 2],
    ) {
        for (index, side) in self.sides.iter_mut().enumerate() {
            side.gather::<V>(tables, index, words[index], own);
        }
        for (level, counts) in self.counts.iter_mut().enumerate() {
            let sentences = [&self.sides[0].levels[level], &self.sides[1].levels[level]];
            tables.levels[level].fetch::<V>(sentences, counts);
            let (cells, stride) = counts.flat_mut();
            for link in own {
                let [i, j] = link.positions();
                cells[sentences[0].first(i) * stride + sentences[1].first(j)] -=
                    f32::from(link.weight());
            }
            copy_repeated_columns(sentences, counts);
        }
        self.back_off::<V>(words, ratios);
    }

    /// How each word of a side moves when that side is generated.
    #[inline(always)]
    pub fn moves(&self, side: usize) -> &[Move] {
        &self.sides[side].moves
    }

    /// From spelling to whole words: `r(f|e) ← (c̃(e,f) / u(f) + a · r(f|e)) / (c(e) + a)`.
    #[inline(always)]
    fn back_off<V: Lanes>(&self, words: [&[Word]; 2], [of_source, of_target]: [&mut Matrix; 2]) {
        let [source, target] = &self.sides;
        of_source.reshape(words[0].len(), words[1].len());
        of_target.reshape(words[0].len(), words[1].len());
        let width = target.positions.len();
        for (i, word) in (1..).zip(words[0]) {
            let (here, lane) = (&source.positions[i / LANES], i % LANES);
            let mut rows: [&[Block]; LEVELS] = [&[]; LEVELS];
            for (level, row) in rows.iter_mut().enumerate() {
                *row = &self.counts[level].row(source.levels[level].first(i))[..width];
            }
            let outputs = of_source.row_mut(i).iter_mut().zip(of_target.row_mut(i));
            for (block, (there, (out_source, out_target))) in
                target.positions.iter().zip(outputs).enumerate()
            {
                let sizes = V::splat(word.sketch_size.into()) + V::load(&there.sketch_sizes);
                let mut source_ratio = likeness(&word.sketch, &there.sketches, sizes);
                let mut target_ratio = source_ratio;
                let counts = doubted([
                    V::load(&rows[0][block]),
                    V::load(&rows[1][block]),
                    V::load(&rows[2][block]),
                ]);
                for level in 0..LEVELS {
                    let (count, a) = (counts[level], V::splat(CONCENTRATIONS[level] * LINK));
                    source_ratio = count.mul_add(V::splat(word.rarity[level]), a * source_ratio)
                        * V::load(&there.shrink[level]);
                    target_ratio = count.mul_add(V::load(&there.rarity[level]), a * target_ratio)
                        * V::splat(here.shrink[level].0[lane]);
                }
                let least = V::splat(LEAST_RATIO);
                *out_source = (source_ratio.max(least) * V::load(&there.is_word)).block();
                *out_target = target_ratio.max(least).block();
            }
        }
    }
}

/// `c² / (c + DOUBT)` for all three levels, with one division.
#[inline(always)]
fn doubted<V: Lanes>([a, b, c]: [V; LEVELS]) -> [V; LEVELS] {
    let (a, b, c) = (a.max(V::zero()), b.max(V::zero()), c.max(V::zero()));
    // In units of a thousand links, the product stays in range for any corpus.
    let (unit, doubt) = (V::splat(1e-3 / LINK), V::splat(1e-3 * DOUBT));
    let (x, y, z) = (a.mul_add(unit, doubt), b.mul_add(unit, doubt), c.mul_add(unit, doubt));
    let shared = unit / (x * y * z);
    [a * (y * z * shared) * a, b * (x * z * shared) * b, c * (x * y * shared) * c]
}

impl Side {
    #[inline(always)]
    fn gather<V: Lanes>(&mut self, tables: &Tables, side: usize, words: &[Word], own: &[SoftLink]) {
        let len = words.len();
        self.positions.clear();
        self.positions.resize(width_for(len), Positions::default());
        for (position, word) in (1..).zip(words) {
            let (block, lane) = (&mut self.positions[position / LANES], position % LANES);
            for part in 0..4 {
                block.sketches[part][lane] = word.sketch[part];
            }
            for level in 0..LEVELS {
                block.rarity[level].0[lane] = word.rarity[level];
            }
            (block.sketch_sizes.0[lane], block.is_word.0[lane]) = (word.sketch_size.into(), 1.0);
        }
        grow(&mut self.own, len + 1);
        grow(&mut self.by_type, len + 1);
        let (own_weight, by_type) = (&mut self.own[..=len], &mut self.by_type[..=len]);
        own_weight.fill(0.0);
        own.iter().for_each(|link| own_weight[link.positions()[side]] += f32::from(link.weight()));

        for (level, sentence) in self.levels.iter_mut().enumerate() {
            let table = &tables.levels[level];
            sentence.set(words.iter().map(|word| word.ids[level]), table.size(side));
            for position in 1..=len {
                by_type[position] = 0.0;
                by_type[sentence.first(position)] += own_weight[position];
            }
            for (position, word) in (1..).zip(words) {
                let linked = table.total(side, word.ids[level]) - by_type[sentence.first(position)];
                self.positions[position / LANES].linked[level].0[position % LANES] =
                    linked.max(0.0);
            }
        }

        let (sentence, own_token) = (&self.levels[WORD_LEVEL], f32::from(!own.is_empty()));
        for position in 1..=len {
            by_type[position] = 0.0;
            by_type[sentence.first(position)] += own_token;
        }
        self.moves.clear();
        let mut previous_class = OTHER;
        for (position, word) in (1..).zip(words) {
            let swept = tables.swept[side]
                .get(word.ids[WORD_LEVEL] as usize)
                .map_or(0.0, |&n| n as i64 as f32);
            let tokens = (swept - by_type[sentence.first(position)]).max(0.0);
            let linked = self.positions[position / LANES].linked[WORD_LEVEL].0[position % LANES];
            let null = null_probability(tokens, linked * (1.0 / LINK));
            let row = tables.jumps[side].row_of_context[context(previous_class, word.jump_class)];
            self.moves.push(Move { jumps: row.into(), null_odds: null / (1.0 - null) });
            previous_class = word.jump_class;
        }
        for block in &mut self.positions {
            for level in 0..LEVELS {
                let mass = V::load(&block.linked[level]) + V::splat(CONCENTRATIONS[level] * LINK);
                block.shrink[level] = (V::splat(1.0) / mass).block();
            }
        }
    }
}
