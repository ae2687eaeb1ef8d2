//! What each sweep does, and on how much of the corpus.

use crate::joint::model::{
    draw_links::Weighing,
    pair::Pass,
    settings::{Scoring, Settings},
};

/// One sweep's place in the schedule. It depends only on the sweep's number and the corpus's size.
#[derive(Clone, Copy, Debug)]
pub struct SweepPlan {
    /// Counted from 0.
    pub number: u32,
    pub weighing: Weighing,
    pub uses_suffixes: bool,
    /// As in [`Pass`].
    pub diagonal_tension: Option<f32>,
    /// Whether the measured pairs calibrate the scores.
    pub calibrates: bool,
    pub coverage: Coverage,
    /// The share of the pairs that the warm-up takes. In any sweep, these are the measured pairs:
    /// the ones whose jumps and log ratios are added up.
    pub warm_up_share: f64,
}

/// Which pairs a sweep takes. They always include those of the sweep before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coverage {
    /// A random sample of a fixed size.
    WarmUp,
    /// Enough pairs to see so many tokens of each word.
    RareWords {
        enough_tokens: f32,
    },
    All,
}

impl SweepPlan {
    /// The plan of sweep `number`, for a corpus with `tokens` on both sides together.
    pub fn new(settings: &Settings, number: u32, tokens: u64) -> Self {
        let schedule = settings.schedule();
        let warm_up_share = (f64::from(schedule.warm_up_tokens) / tokens.max(1) as f64).min(1.0);
        let is_small = warm_up_share >= 1.0;
        let sweeps_after = u32::from(schedule.sweeps).saturating_sub(number + 1);
        let is_among_last = |sweeps: u8| sweeps_after < sweeps.into();

        let [settling_if_small, settling_if_large] = schedule.settling;
        let settles = is_among_last(if is_small { settling_if_small } else { settling_if_large });
        let coverage = match schedule.enough_tokens {
            _ if is_small || number >= schedule.sweeps.into() => Coverage::All,
            _ if schedule.is_early(number) => Coverage::WarmUp,
            Some(enough_tokens) => Coverage::RareWords { enough_tokens },
            None => Coverage::All,
        };
        Self {
            number,
            weighing: Weighing {
                explores: number > 0 && !settles,
                attachment: if settles { settings.attachment } else { 0.0 },
            },
            uses_suffixes: is_among_last(schedule.with_suffixes),
            diagonal_tension: (number == 0).then_some(settings.order.tension),
            calibrates: sweeps_after == 0 && !matches!(settings.scoring, Scoring::LogRatio),
            coverage,
            warm_up_share,
        }
    }

    /// What the model does to one pair of this sweep.
    #[inline]
    pub fn pass(&self, is_measured: bool) -> Pass {
        Pass {
            diagonal_tension: self.diagonal_tension,
            uses_suffixes: self.uses_suffixes,
            fertility_rounds: 0,
            counts_jumps: is_measured,
            measures_log_ratios: is_measured,
        }
    }
}
