//! What a sweep adds up over its measured pairs. The sums are integers, so the order of the pairs
//! does not matter.

use serde::{Deserialize, Serialize};

use super::schedule::SweepPlan;
use crate::{
    error::Result,
    joint::{
        file::jumps::{load_jumps, save_jumps},
        model::{frozen::FrozenModel, jumps::JumpCounts, pair::Posteriors},
        score::calibration::CalibrationSums,
    },
    kernel::simd::{Kernel, Lanes, dispatch},
    links::FULL_LINK,
    sides::{ByDirection, Direction},
    store::{sections::Sections, state::Figures},
};

pub struct SweepSums {
    pub jumps: ByDirection<JumpCounts>,
    pub calibration: CalibrationSums,
    pub totals: Totals,
}

/// What the user is told of a sweep.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Totals {
    /// All the pairs that were swept, measured or not.
    pub pairs: u64,
    measured_tokens: u64,
    /// The summed log ratio of the measured pairs, in thousandths.
    log_ratio: i64,
}

impl SweepSums {
    /// The first sweep gives no word a jump class, because shards have yet to agree on the words.
    pub fn new(model: &FrozenModel, plan: SweepPlan) -> Self {
        let jumps = model.jump_counts.each_ref().map(|counts| match plan.number {
            0 => JumpCounts::default(),
            _ => JumpCounts::for_words(counts.frequent_words.clone()),
        });
        Self { jumps, calibration: CalibrationSums::default(), totals: Totals::default() }
    }

    /// Adds the jumps and log ratios of a pair that has this `weight` in 255ths.
    #[inline]
    pub fn add_pair(&mut self, posteriors: &Posteriors, weight: u8) {
        let share = f32::from(weight) / FULL_LINK as f32;
        dispatch(AddJumps { sums: &mut self.jumps, posteriors, share });
        for (len, log_ratio) in posteriors.links.forward.lengths().zip(posteriors.log_ratios) {
            self.totals.measured_tokens += len as u64;
            self.totals.log_ratio += i64::from((1e3 * log_ratio) as i32);
        }
    }

    pub fn add(&mut self, other: &Self) {
        for (sum, part) in self.jumps.iter_mut().zip(&other.jumps) {
            sum.add(part);
        }
        self.calibration.add(&other.calibration);
        let totals = &mut self.totals;
        totals.pairs = totals.pairs.wrapping_add(other.totals.pairs);
        totals.measured_tokens = totals.measured_tokens.wrapping_add(other.totals.measured_tokens);
        totals.log_ratio = totals.log_ratio.wrapping_add(other.totals.log_ratio);
    }

    pub fn load(sections: &Sections) -> Result<Self> {
        Ok(Self {
            jumps: load_jumps(sections)?,
            calibration: CalibrationSums::load(sections)?,
            totals: sections.get_json("totals")?,
        })
    }

    pub fn save(&self, sections: &mut Sections) {
        save_jumps(&self.jumps, sections);
        self.calibration.save(sections);
        sections.put_json("totals", &self.totals);
    }
}

impl Totals {
    pub fn figures(self) -> Figures {
        let mut figures = Figures::from([("pairs".into(), self.pairs as f64)]);
        if self.measured_tokens > 0 {
            let per_word = 1e-3 * self.log_ratio as f64 / self.measured_tokens as f64;
            figures.insert("log ratio per word".into(), per_word);
        }
        figures
    }
}

/// As a kernel, this is compiled for the CPU's widest vectors.
struct AddJumps<'a> {
    sums: &'a mut ByDirection<JumpCounts>,
    posteriors: &'a Posteriors<'a>,
    share: f32,
}

impl Kernel for AddJumps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { sums, posteriors, share } = self;
        for direction in Direction::BOTH {
            sums[direction].add_jumps(posteriors.jumps[direction], share);
            sums[direction].add_edges(&posteriors.links[direction], direction, share);
        }
    }
}
