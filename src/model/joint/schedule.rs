//! What each sweep does, and on how much of the corpus.

use serde::{Deserialize, Serialize};

use super::spelling::End;
use crate::model::decoding::DEFAULT_THRESHOLD;

/// How much time the model spends for accuracy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Effort {
    #[default]
    Quick,
    /// Adds suffixes, fertility and more sweeps.
    Thorough,
}

/// The tokens, of both sides, that the early sweeps and the jump counts are held to.
const WARM_UP_TOKENS: f64 = 440_000.0;

/// How many sweeps `sample` runs by default, and how many of them, counted from the end, have
/// each property. Any further sweeps have them all.
struct Schedule {
    sweeps: u32,
    on_all_pairs: u32,
    settling: u32,
    /// Suffixes make the model sure of itself, so they wait until it has explored.
    with_suffixes: u32,
}

impl Effort {
    /// For a corpus that `is_large` if it has more than the early sweeps take.
    fn schedule(self, is_large: bool) -> Schedule {
        match self {
            Self::Quick => Schedule { sweeps: 6, on_all_pairs: 1, settling: 2, with_suffixes: 0 },
            Self::Thorough => {
                // Settling drops weak links, which a small corpus cannot spare.
                let settling = if is_large { 3 } else { 1 };
                Schedule { sweeps: 30, on_all_pairs: 4, settling, with_suffixes: 6 }
            }
        }
    }

    /// The sweeps that `sample` runs by default, on any corpus; `decode` runs one more.
    pub fn sweeps(self) -> u32 {
        self.schedule(false).sweeps
    }

    /// How often the last sweep passes over a pair again, with its words competing for partners.
    pub fn fertility_rounds(self) -> usize {
        if self == Self::Thorough { 3 } else { 0 }
    }

    /// The least probability of a joint link. Competition raises the winners' probabilities.
    pub fn threshold(self) -> f32 {
        if self == Self::Thorough { 0.4 } else { DEFAULT_THRESHOLD }
    }

    pub fn ends(self) -> &'static [End] {
        if self == Self::Thorough { &[End::Front, End::Back] } else { &[End::Front] }
    }
}

/// One sweep's place in the schedule. It depends only on its number and the corpus's size.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub number: u32,
    /// Whether a link weighs `(P + Q) / 2`, which explores, in place of `P·Q`, which settles.
    pub explores: bool,
    pub uses_suffixes: bool,
    /// The share of the pairs that are swept. Each sweep's pairs include the last one's.
    pub share: f64,
    /// The share of the pairs whose jumps are counted.
    pub jump_share: f64,
}

impl Plan {
    /// For sweep `number`, counted from 0, of a corpus with `tokens` on both sides together.
    pub fn new(effort: Effort, number: u32, tokens: u64) -> Self {
        let jump_share = (WARM_UP_TOKENS / tokens.max(1) as f64).min(1.0);
        let schedule = effort.schedule(jump_share < 1.0);
        let is_among_last = |sweeps: u32| schedule.sweeps.saturating_sub(number + 1) < sweeps;
        Self {
            number,
            explores: number > 0 && !is_among_last(schedule.settling),
            uses_suffixes: is_among_last(schedule.with_suffixes),
            share: if is_among_last(schedule.on_all_pairs) { 1.0 } else { jump_share },
            jump_share,
        }
    }

    pub fn uses_hmm(&self) -> bool {
        self.number > 0
    }
}

/// Whether the pair with the random `key` is among `share` of all pairs.
#[inline(always)]
pub fn is_among(share: f64, key: u64) -> bool {
    ((key >> 11) as i64 as f64) < share * (1u64 << 53) as f64
}
