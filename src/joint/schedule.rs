//! What each sweep does, and on how much of the corpus.

use serde::{Deserialize, Serialize};

use super::settings::Settings;

/// How much time the model spends for accuracy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Effort {
    #[default]
    Quick,
    /// Adds suffixes, fertility and more sweeps.
    Thorough,
}

/// How many sweeps training runs, and how many of them, counted from the end, have each
/// property. Any further sweeps have them all. Decoding runs one more.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Schedule {
    pub sweeps: u8,
    pub on_all_pairs: u8,
    /// With this, those sweeps pass over pairs that have no rare word, at random, but still see so
    /// many tokens of each word. A frequent word has no more to teach.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub enough_tokens: Option<f32>,
    /// The tokens, of both sides, that the other sweeps and the jump counts are held to.
    pub warm_up_tokens: u32,
    /// For a corpus that the warm-up takes whole, and for a larger one. Settling drops weak
    /// links, which a small corpus cannot spare.
    pub settling: [u8; 2],
    /// Suffixes make the model sure of itself, so they wait until it has explored.
    pub with_suffixes: u8,
    /// How often decoding passes over a pair again, with its words competing for partners.
    pub fertility_rounds: u8,
    /// The least probability of a joint link. Competition raises the winners' probabilities.
    pub threshold: f32,
}

/// One sweep's place in the schedule. It depends only on its number and the corpus's size.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub number: u32,
    /// Whether a link weighs `(P + Q) / 2`, which explores, in place of `P·Q`, which settles.
    pub explores: bool,
    /// The factor on a link that only one direction makes, beside a sure one.
    pub attachment: f32,
    pub uses_suffixes: bool,
    /// In the first sweep, which has no HMM, how much the diagonal is favoured.
    pub tension: Option<f32>,
    /// Whether the measured pairs calibrate the scores.
    pub calibrates: bool,
    /// Each sweep's pairs include the last one's.
    pub pairs: Pairs,
    /// The share of the pairs that the warm-up takes. In any sweep, they are the ones that are
    /// measured, and have their jumps counted.
    pub warm_up_share: f64,
}

/// Which pairs a sweep takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pairs {
    WarmUp,
    /// Enough for so many tokens of each word.
    RareWords(f32),
    All,
}

impl Plan {
    /// For sweep `number`, counted from 0, of a corpus with `tokens` on both sides together.
    pub fn new(settings: &Settings, number: u32, tokens: u64) -> Self {
        let schedule = settings.schedule();
        let warm_up = (f64::from(schedule.warm_up_tokens) / tokens.max(1) as f64).min(1.0);
        let left = u32::from(schedule.sweeps).saturating_sub(number + 1);
        let is_among_last = |sweeps: u8| left < sweeps.into();
        let settles = is_among_last(schedule.settling[usize::from(warm_up < 1.0)]);
        Self {
            number,
            explores: number > 0 && !settles,
            attachment: if settles { settings.attachment } else { 0.0 },
            uses_suffixes: is_among_last(schedule.with_suffixes),
            tension: (number == 0).then_some(settings.order.tension),
            calibrates: left == 0 && settings.scoring.is_some(),
            pairs: match schedule.enough_tokens {
                _ if warm_up >= 1.0 || number >= schedule.sweeps.into() => Pairs::All,
                _ if !is_among_last(schedule.on_all_pairs) => Pairs::WarmUp,
                tokens => tokens.map_or(Pairs::All, Pairs::RareWords),
            },
            warm_up_share: warm_up,
        }
    }
}

/// Whether the pair with the random `key` is among `share` of all pairs.
#[inline(always)]
pub fn is_among(share: f64, key: u64) -> bool {
    ((key >> 11) as i64 as f64) < share * (1u64 << 53) as f64
}
