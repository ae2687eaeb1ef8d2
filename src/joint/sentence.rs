//! One sentence's words, gathered into vectors, with the pair's own links left out of their totals.

use bytemuck::{Pod, Zeroable};

use super::{
    affixes::{LEVELS, WORD_LEVEL},
    jumps::{JumpTable, OTHER, context},
    levels::{Levels, Word, Words},
    settings::Null,
    soft_links::SoftLink,
};
use crate::{
    kernel::{
        hmm::Move,
        link_table::{UNKNOWN, fetch::Sentence},
        matrix::{grow, width_for},
        simd::{Block, Ints, LANES, Lanes},
    },
    store::counts::FULL_LINK,
};

pub const LINK: f32 = FULL_LINK as f32;

/// Sixteen positions of one sentence: [`Word`], transposed.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Positions {
    ids: [Ints; LEVELS],
    pub sketches: [Ints; 4],
    pub sketch_sizes: Block,
    /// Becomes its ratio to the concentration.
    pub rarity: [Block; LEVELS],
    /// The summed link weights, until they become `concentration / (it + those of other pairs)`.
    pub shrink: [Block; LEVELS],
    /// The swept tokens, until they become the odds of NULL.
    pub null_odds: Block,
    jump_classes: Ints,
}

/// Stands at position 0 and in the padding.
const NO_WORD: Word = Word {
    ids: [UNKNOWN; LEVELS],
    sketch: [0; 4],
    sketch_size: 0.0,
    rarity: [0.0; LEVELS],
    linked: [0.0; LEVELS],
    swept: 0.0,
    jump_class: OTHER as u32,
};

#[derive(Default)]
pub struct Side {
    pub levels: [Sentence; LEVELS],
    pub positions: Vec<Positions>,
    /// How each word moves when this side is generated, and its context in the jump counts.
    pub moves: Vec<Move>,
    pub contexts: Vec<u16>,
    /// By position, the weight of the pair's own old links.
    own: Vec<u32>,
}

impl Side {
    #[inline(always)]
    pub fn gather<V: Lanes>(
        &mut self,
        levels: &Levels,
        side: usize,
        words: &Words,
        sentence: &[u32],
    ) {
        self.positions.resize(width_for(sentence.len()), Positions::zeroed());
        let (spans, words) = (&*words.spans, &*words.words);
        for (block, positions) in self.positions.iter_mut().enumerate() {
            let mut rows = [bytemuck::cast_ref(&NO_WORD); LANES];
            let first = (block * LANES).saturating_sub(1);
            for (row, &id) in rows[usize::from(block == 0)..].iter_mut().zip(&sentence[first..]) {
                *row = bytemuck::cast_ref(&words[id as usize]);
            }
            V::transpose(rows, bytemuck::cast_mut::<_, [Block; LANES]>(positions), 1);
        }
        for (level, indexed) in self.levels.iter_mut().enumerate() {
            let table = &levels.tables[level];
            let room = indexed.restart(sentence.len(), table, side);
            room.iter_mut().zip(&self.positions).for_each(|(ids, block)| *ids = block.ids[level]);
            indexed.index(table, side, |at| spans[sentence[at] as usize].0[level]);
        }
    }

    /// Takes the pair's `own` links off its words' totals, by type.
    #[inline(always)]
    pub fn leave_out<V: Lanes>(
        &mut self,
        side: usize,
        own: &[SoftLink],
        concentrations: [f32; LEVELS],
        null: Null,
    ) {
        let len = self.levels[0].len();
        grow(&mut self.own, len + 1);
        let weights = &mut self.own[..=len];
        weights.fill(0);
        own.iter().for_each(|link| weights[link.position(side)] += u32::from(link.weight()));
        let ids = [0, 1, 2].map(|level| &self.levels[level].ids()[..=len]);
        for block in &mut self.positions {
            let (mut linked, mut tokens) = ([V::zero(); LEVELS], V::zero());
            for position in 1..if own.is_empty() { 0 } else { len + 1 } {
                let weight = V::splat(weights[position] as i32 as f32);
                for level in 0..LEVELS {
                    linked[level] = linked[level]
                        + weight.keep_if_equal(&block.ids[level], ids[level][position]);
                }
                let word = ids[WORD_LEVEL][position];
                tokens = tokens + V::splat(1.0).keep_if_equal(&block.ids[WORD_LEVEL], word);
            }
            for level in 0..LEVELS {
                linked[level] = (V::load(&block.shrink[level]) - linked[level]).max(V::zero());
                let a = concentrations[level] * LINK;
                block.shrink[level] = (V::splat(a) / (linked[level] + V::splat(a))).block();
                block.rarity[level] = (V::load(&block.rarity[level]) * V::splat(1.0 / a)).block();
            }
            let tokens = (V::load(&block.null_odds) - tokens).max(V::zero());
            let unlinked = (tokens - linked[WORD_LEVEL] * V::splat(1.0 / LINK)).max(V::zero());
            let all = tokens + V::splat(null.prior);
            let null = unlinked.mul_add(V::splat(null.gain), all * V::splat(null.least));
            block.null_odds = (null / (all - null)).block();
        }
    }

    #[inline(never)]
    pub fn choose_moves(&mut self, jumps: &JumpTable) {
        let len = self.levels[0].len();
        self.moves.resize(len, Move { jumps: 0, null_odds: 0.0 });
        self.contexts.resize(len, 0);
        let (rows, row_of_context, mut previous_class) =
            (&*jumps.rows, &*jumps.row_of_context, OTHER);
        let (mut moves, mut contexts) = (self.moves.iter_mut(), self.contexts.iter_mut());
        for (block, positions) in self.positions.iter().enumerate() {
            let lanes = usize::from(block == 0)..LANES;
            for ((lane, step), slot) in lanes.zip(&mut moves).zip(&mut contexts) {
                let class = positions.jump_classes[lane] as u8;
                let context = context(std::mem::replace(&mut previous_class, class), class);
                let jumps = row_of_context[context].into();
                (*step, *slot) =
                    (Move { jumps, null_odds: positions.null_odds.0[lane] }, context as u16);
                rows[jumps].prefetch();
            }
        }
        if let Some(start) = jumps.start {
            self.moves[0].jumps = start;
        }
    }
}
