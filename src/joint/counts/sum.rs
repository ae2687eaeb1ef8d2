//! Adds the exact counts of several texts. Words are matched by their letters, and the order of the
//! texts does not matter.

use super::exact::{ExactCounts, add_by_id, renumbered};
use crate::{
    joint::{model::jumps::JumpCounts, score::calibration::CalibrationSums},
    sides::{ByDirection, BySide, Direction, Side},
    store::sums::{PairSums, WordSums},
};

/// Until the sum is finished, words have the working ids of [`WordSums`].
#[derive(Default)]
pub struct ExactCountsSum {
    words: BySide<WordSums>,
    links: PairSums,
    frequencies: BySide<Vec<u64>>,
    swept_tokens: BySide<Vec<u64>>,
    /// There is one sum for each list of frequent words that has been met.
    jumps: ByDirection<Vec<JumpCounts>>,
    calibration: CalibrationSums,
}

impl ExactCountsSum {
    pub fn add(&mut self, part: &ExactCounts) {
        let ids = BySide::from_fn(|side| self.words[side].add(&part.vocabularies[side]));
        self.links.add_all(&part.links, &ids);
        for side in Side::BOTH {
            add_by_id(&mut self.frequencies[side], &ids[side], &part.frequencies[side]);
            add_by_id(&mut self.swept_tokens[side], &ids[side], &part.swept_tokens[side]);
        }
        for (sums, jumps) in self.jumps.iter_mut().zip(&part.jumps) {
            match sums.iter_mut().find(|sum| sum.has_same_classes(jumps)) {
                Some(sum) => sum.add(jumps),
                None => sums.push(jumps.clone()),
            }
        }
        self.calibration.add(&part.calibration);
    }

    /// The sum, with its links sorted.
    pub fn finish(self) -> ExactCounts {
        let (vocabularies, ids) = self.words.map(WordSums::finish).unzip();
        let by_final_id = |counts: BySide<Vec<u64>>| {
            BySide::from_fn(|side| renumbered(&ids[side], &counts[side]).into())
        };
        let mut sum = ExactCounts {
            vocabularies,
            links: self.links.finish_sorted(&ids).into(),
            frequencies: by_final_id(self.frequencies),
            swept_tokens: by_final_id(self.swept_tokens),
            jumps: ByDirection::default(),
            calibration: self.calibration,
        };
        for direction in Direction::BOTH {
            sum.jumps[direction] = match self.jumps[direction].as_slice() {
                // Shards agree on the whole corpus's frequent words, and must keep to them.
                [agreed] => agreed.clone(),
                parts => sum.sum_by_own_classes(direction, parts),
            };
        }
        sum.with_jump_classes()
    }
}
