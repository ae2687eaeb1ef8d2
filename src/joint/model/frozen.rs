//! The counts that a sweep reads, laid out for fast reading. They do not change during a sweep.

use std::array::from_fn;

use super::{
    affixes::{Affix, ByAffix, LEVELS},
    jumps::{JumpCounts, JumpTable, Purpose},
    settings::{Order, Settings},
    word_index::WordIndex,
};
use crate::{
    kernel::link_table::LinkTable,
    sides::{ByDirection, BySide},
    store::array::Array,
};

/// It is built from exact counts, or mapped from a counts file.
pub struct FrozenModel {
    pub settings: Settings,
    pub levels: ByAffix<Levels>,
    /// By a whole word's id, its tokens in the pairs that have links, in 255ths.
    pub swept_tokens: BySide<Array<u64>>,
    /// The size of the text that was counted, in whole tokens.
    pub tokens: BySide<u64>,
    pub jump_counts: ByDirection<JumpCounts>,
    /// The jump counts after smoothing.
    pub jumps: ByDirection<JumpTable>,
    /// The concentrations of prefixes and words for a text of this size.
    grown_concentrations: [f32; LEVELS],
}

/// The link counts of one kind of affix, at each level from coarse to fine.
#[derive(Clone)]
pub struct Levels {
    pub affix: Affix,
    /// `c(e,f)`, `c(e)` and `c(f)`. One table serves both directions.
    pub tables: [LinkTable; LEVELS],
    /// Finds a word's id in each table.
    pub indices: BySide<[WordIndex; LEVELS]>,
}

impl FrozenModel {
    pub fn new(
        settings: Settings,
        levels: ByAffix<Levels>,
        swept_tokens: BySide<Array<u64>>,
        tokens: BySide<u64>,
        jump_counts: ByDirection<JumpCounts>,
        purpose: Purpose,
    ) -> Self {
        let all_tokens = tokens.source.saturating_add(tokens.target);
        Self {
            jumps: smooth_jumps(&jump_counts, &settings.order, purpose),
            grown_concentrations: settings.grown_concentrations(all_tokens),
            settings,
            levels,
            swept_tokens,
            tokens,
            jump_counts,
        }
    }

    /// The same counts, for training a shard that has these settings for word order.
    pub fn for_training(&self, order: &Order) -> Self {
        Self {
            settings: self.settings.clone(),
            levels: self.levels.clone(),
            swept_tokens: self.swept_tokens.clone(),
            jump_counts: self.jump_counts.clone(),
            jumps: smooth_jumps(&self.jump_counts, order, Purpose::Training),
            ..*self
        }
    }

    /// The concentration `a` at each level of prefixes and words. A better base measure takes
    /// more counts to outweigh, so `a` rises with the `trust` in an encoder, which is 0 without one.
    #[inline]
    pub fn prefix_concentrations(&self, trust: f32) -> [f32; LEVELS] {
        let factor = 1.0 + trust * (self.settings.encoder.concentration - 1.0);
        from_fn(|level| {
            self.grown_concentrations[level].max(self.settings.concentrations[level] * factor)
        })
    }
}

fn smooth_jumps(
    counts: &ByDirection<JumpCounts>,
    order: &Order,
    purpose: Purpose,
) -> ByDirection<JumpTable> {
    counts.each_ref().map(|counts| JumpTable::new(counts, order, purpose))
}
