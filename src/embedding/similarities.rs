//! Each pair's similarities, as they are stored. Most cells are at the floor, and take no room.

use bytemuck::{Pod, Zeroable};

use crate::{
    error::Result,
    sides::BySide,
    store::{array::Array, corpus::Corpus, sections::Sections},
};

/// A lower cosine is chance, and counts as this. That keeps words which the encoder does not know
/// from being drawn together.
const FLOOR: f32 = 0.1;
const STEP: f32 = (1.0 - FLOOR) / 255.0;
/// What is stored for a cosine that was not measured.
pub(super) const NO_COSINE: f32 = -2.0;

/// Some cells at the floor, and then one that is so many steps above it. Cells go row by row, with
/// a row for each source word, and a pair's last run ends on its last cell.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Run {
    skipped: u8,
    steps: u8,
}

pub(super) fn pack(cells: &[f32]) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut skipped = 0;
    for (at, cosine) in cells.iter().enumerate() {
        let steps = ((cosine - FLOOR) / STEP + 0.5) as u8;
        if steps > 0 || skipped == u8::MAX || at + 1 == cells.len() {
            runs.push(Run { skipped: std::mem::take(&mut skipped), steps });
        } else {
            skipped += 1;
        }
    }
    runs
}

/// Cloning copies no data.
#[derive(Clone)]
pub struct Similarities {
    /// By pair, its first run. A pair that repeats another, letter for letter, shares its runs.
    pub(super) starts: Array<u64>,
    pub(super) runs: Array<Run>,
    /// By pair, the cosine of the sentences' mean vectors, or [`NO_COSINE`]. Old states have none.
    pub(super) cosines: Array<f32>,
}

impl Similarities {
    /// They may be those of the first pairs only.
    pub(super) fn load(sections: &Sections, corpus: &Corpus) -> Result<Self> {
        let starts = sections.get::<u64>("starts")?;
        let runs = sections.get("similarities")?;
        let sound =
            starts.len() <= corpus.len() && starts.iter().all(|&start| start < runs.len() as u64);
        sections.ensure(sound, "similarities")?;
        let cosines = match sections.contains("cosines") {
            true => sections.get_exact("cosines", starts.len())?,
            false => Array::default(),
        };
        Ok(Self { starts, runs, cosines })
    }

    pub(super) fn pairs(&self) -> usize {
        self.starts.len()
    }

    /// Pairs for which this is equal have equal similarities.
    #[inline]
    pub fn id(&self, pair: usize) -> u64 {
        self.starts[pair]
    }

    #[inline]
    pub(super) fn of_pair(&self, pair: usize, trust: f32) -> PairSimilarities<'_> {
        let cosine = self.cosines.get(pair).copied().filter(|cosine| cosine.abs() < 1.5);
        PairSimilarities { runs: &self.runs[self.starts[pair] as usize..], cosine, trust }
    }
}

/// The similarities of one pair.
#[derive(Clone, Copy)]
pub struct PairSimilarities<'a> {
    /// The pair's runs, and then those of later pairs.
    runs: &'a [Run],
    /// That of the two sentences' mean vectors.
    pub cosine: Option<f32>,
    /// From 0, for an encoder that knows nothing of the two languages, to 1.
    pub trust: f32,
}

impl PairSimilarities<'_> {
    /// What a cell that [`Self::for_each`] skips holds.
    pub const FLOOR: f32 = FLOOR;

    /// Visits the cells above the floor, by their words counted from 0. The pair has so many `words`.
    #[inline]
    pub fn for_each(self, words: BySide<usize>, mut visit: impl FnMut(BySide<usize>, f32)) {
        let (mut source, mut target) = (0, 0);
        for run in self.runs {
            target += usize::from(run.skipped);
            while target >= words.target {
                source += 1;
                target -= words.target;
            }
            if source >= words.source {
                break;
            }
            visit(BySide { source, target }, FLOOR + STEP * f32::from(run.steps));
            target += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;

    proptest! {
        #[test]
        fn cells_come_back_to_half_a_step(
            words in [1..40usize, 1..40usize],
            high in vec((0..1600usize, -1.0..1.0f32), 0..30),
        ) {
            let mut cells = vec![0.0; words[0] * words[1]];
            high.iter().for_each(|&(at, cosine)| cells[at % (words[0] * words[1])] = cosine);
            let runs = [pack(&[0.7]), pack(&cells), pack(&[0.9; 4])].concat();
            prop_assert!(runs.len() <= 6 + high.len() + cells.len() / 256);
            let stored = Similarities { starts: vec![0, 1].into(), runs: runs.into(), cosines: Array::default() };
            let mut read = vec![FLOOR; cells.len()];
            stored.of_pair(1, 1.0).for_each(BySide::new(words[0], words[1]), |cell, cosine| {
                read[cell.source * words[1] + cell.target] = cosine;
            });
            for (read, cell) in read.iter().zip(cells) {
                prop_assert!((read - cell.max(FLOOR)).abs() < 0.501 * STEP);
            }
        }
    }
}
