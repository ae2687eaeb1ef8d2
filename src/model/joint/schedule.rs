//! What each sweep does, and on how much of the corpus.

/// The sweeps that `sample` runs by default; `decode` runs one more.
pub fn sweeps() -> u32 {
    super::tune("SWEEPS", 6.0) as u32
}

/// The tokens, of both sides, that the early sweeps and the jump counts are limited to.
const WARM_UP_TOKENS: f64 = 440_000.0;

/// One sweep's place in the schedule. It depends only on its number and the corpus's size.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub number: u32,
    /// Whether a link weighs `√(P·Q)`, which explores, in place of `P·Q`, which settles.
    pub explores: bool,
    /// The share of the pairs that are swept. Each sweep's pairs include the last one's.
    pub share: f64,
    /// The share of the pairs whose jumps are counted.
    pub jump_share: f64,
}

impl Plan {
    /// For sweep `number`, counted from 0, of a corpus with `tokens` on both sides together.
    pub fn new(number: u32, tokens: u64) -> Self {
        let tune = |name, default| f64::from(super::tune(name, default));
        let jump_share = (tune("WARM", WARM_UP_TOKENS as f32) / tokens.max(1) as f64).min(1.0);
        let left = sweeps().saturating_sub(number + 1);
        let share = jump_share
            .max(tune("GROW", 1e-9).powi(left.saturating_sub(tune("FULL", 1.0) as u32 - 1) as i32));
        Self {
            number,
            explores: number > 0 && left >= tune("SETTLE", 2.0) as u32,
            share,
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
