//! Step 1: leave the pair out.
//!
//! The frozen counts include the pair's own old links. If those stayed in, every link would be
//! evidence for itself. So this step gathers the pair's counts, and takes its old links off
//! `c(e,f)`, `c(e)` and `c(f)` at each level.

use std::array::from_fn;

use bytemuck::{Zeroable, cast_mut, cast_ref};

use super::{
    affixes::{LEVELS, WORD_LEVEL},
    frozen::{FrozenModel, Levels},
    pair::{Pair, Pass},
    soft_link::SoftLink,
    words::{Word, WordLanes, WordTable},
};
use crate::{
    kernel::{
        link_table::fetch::{SortedIds, copy_repeated_columns},
        matrix::{Matrix, grow, width_for},
        simd::{Block, LANES, Lanes},
    },
    sides::{BySide, Side},
};

/// The counts of one pair's words, as they would be without that pair.
#[derive(Default)]
pub struct LeftOutCounts {
    pub prefixes: PairCounts,
    /// These are filled only in a pass that uses suffixes.
    pub suffixes: PairCounts,
}

#[inline(always)]
pub fn leave_pair_out<V: Lanes>(
    model: &FrozenModel,
    pair: &Pair,
    pass: Pass,
    counts: &mut LeftOutCounts,
) {
    let used = 1 + usize::from(pass.uses_suffixes);
    let affixes = model.levels.iter().zip(pair.words.iter()).take(used);
    for ((levels, words), counts) in affixes.zip([&mut counts.prefixes, &mut counts.suffixes]) {
        counts.fill::<V>(levels, words, pair);
    }
}

/// One pair's counts for one kind of affix.
#[derive(Default)]
pub struct PairCounts {
    pub sentences: BySide<Sentence>,
    /// `c(e,f)` at each level, in 255ths. Source words with the same id share the row of the
    /// first of them, which [`SortedIds::delegates`] names.
    pub cells: [Matrix; LEVELS],
}

impl PairCounts {
    #[inline(always)]
    fn fill<V: Lanes>(&mut self, levels: &Levels, words: &BySide<WordTable>, pair: &Pair) {
        // Gathering starts to load rows of the tables, so both sides do it before anything else.
        for side in Side::BOTH {
            self.sentences[side].gather::<V>(levels, side, &words[side], pair.ids[side]);
        }
        // A pair without links was never counted, so it has nothing to take off.
        let was_counted = !pair.old_links.is_empty();
        for side in Side::BOTH.into_iter().filter(|_| was_counted) {
            self.sentences[side].subtract_from_totals::<V>(side, pair.old_links);
        }
        for (level, cells) in self.cells.iter_mut().enumerate() {
            let ids = self.sentences.each_ref().map(|sentence| &sentence.ids[level]);
            levels.tables[level].fetch(ids, cells);
            if was_counted {
                subtract_from_cells(pair.old_links, ids, cells);
            }
            copy_repeated_columns(ids.target, cells);
        }
    }

    #[inline(always)]
    pub fn words(&self) -> BySide<&[WordLanes]> {
        self.sentences.each_ref().map(|sentence| sentence.words.as_slice())
    }
}

/// Takes each of the pair's `old_links` off the `c(e,f)` of its two words.
#[inline(never)]
fn subtract_from_cells(old_links: &[SoftLink], ids: BySide<&SortedIds>, cells: &mut Matrix) {
    let (cells, stride) = cells.flat_mut();
    let delegates = ids.map(SortedIds::delegates);
    for link in old_links {
        let row = usize::from(delegates.source[link.positions().source]);
        let column = usize::from(delegates.target[link.positions().target]);
        cells[row * stride + column] -= f32::from(link.weight());
    }
}

/// One sentence of a pair. Its positions count from 1.
#[derive(Default)]
pub struct Sentence {
    /// Its ids at each level.
    pub ids: [SortedIds; LEVELS],
    pub words: Vec<WordLanes>,
    /// By position, the summed weight of the pair's old links there.
    own_weights: Vec<u32>,
}

impl Sentence {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.ids[0].len()
    }

    /// Becomes the sentence that has these ids of `table`.
    #[inline(always)]
    fn gather<V: Lanes>(&mut self, levels: &Levels, side: Side, table: &WordTable, ids: &[u32]) {
        let words = table.words.as_slice();
        self.words.resize(width_for(ids.len()), WordLanes::zeroed());
        for (block, lanes) in self.words.iter_mut().enumerate() {
            let mut rows: [&Block; LANES] = [cast_ref(&Word::NONE); LANES];
            // Position 0 holds no word, so the first block has room for fifteen.
            let first_lane = usize::from(block == 0);
            let first_word = (block * LANES).saturating_sub(1);
            for (row, &id) in rows[first_lane..].iter_mut().zip(&ids[first_word..]) {
                *row = cast_ref(&words[id as usize]);
            }
            V::transpose(rows, cast_mut::<_, [Block; LANES]>(lanes), 1);
        }
        let rows = table.rows.as_slice();
        for (level, sorted) in self.ids.iter_mut().enumerate() {
            let counts = &levels.tables[level];
            for (room, lanes) in sorted.restart(ids.len(), counts, side).iter_mut().zip(&self.words)
            {
                *room = lanes.ids[level];
            }
            sorted.index(counts, side, |index| rows[ids[index] as usize].0[level]);
        }
    }

    /// Takes the pair off each word's `c(f)`, and off its number of tokens. A word loses the links
    /// of every position that has the same id.
    #[inline(always)]
    fn subtract_from_totals<V: Lanes>(&mut self, side: Side, old_links: &[SoftLink]) {
        let len = self.len();
        grow(&mut self.own_weights, len + 1);
        let own_weights = &mut self.own_weights[..=len];
        own_weights.fill(0);
        for link in old_links {
            own_weights[link.positions()[side]] += u32::from(link.weight());
        }
        let ids: [&[u32]; LEVELS] = from_fn(|level| &self.ids[level].ids()[..=len]);
        for lanes in &mut self.words {
            let mut own_links = [V::zero(); LEVELS];
            let mut own_tokens = V::zero();
            for position in 1..len + 1 {
                let weight = V::splat(own_weights[position] as i32 as f32);
                for level in 0..LEVELS {
                    let shared = weight.keep_if_equal(&lanes.ids[level], ids[level][position]);
                    own_links[level] = own_links[level] + shared;
                }
                let word = ids[WORD_LEVEL][position];
                own_tokens = own_tokens + V::splat(1.0).keep_if_equal(&lanes.ids[WORD_LEVEL], word);
            }
            for (linked, own) in lanes.linked.iter_mut().zip(own_links) {
                *linked = (V::load(linked) - own).max(V::zero()).block();
            }
            lanes.swept_tokens = (V::load(&lanes.swept_tokens) - own_tokens).max(V::zero()).block();
        }
    }
}
