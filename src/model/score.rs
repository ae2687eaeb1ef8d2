//! The parts of a pair's score, and the likeliest reason for a low one.

use serde::{Deserialize, Serialize};

/// Probabilities whose product is the probability that a pair is a whole translation. The last
/// four are `None` under a model from before format 4, which does not check them.
///
/// ```
/// use bayalign::{Reason, ScoreParts};
///
/// fn why_not(parts: ScoreParts) -> Option<&'static str> {
///     parts.reason().map(Reason::name)
/// }
/// assert_eq!(why_not(ScoreParts::default()), Some("copy"));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScoreParts {
    /// That the two sides have to do with each other.
    pub related: f32,
    /// That neither side has much that the other lacks.
    pub whole: f32,
    /// That each side is in its own language.
    pub language: f32,
    /// That one side is not a copy of the other.
    pub translated: f32,
    /// That the sides have the same numbers.
    #[serde(default)]
    pub numbers: Option<f32>,
    /// That they have the same placeholders, such as `%s`.
    #[serde(default)]
    pub placeholders: Option<f32>,
    /// That neither is garbled by a wrong encoding.
    #[serde(default)]
    pub encoding: Option<f32>,
    /// That the source and the target have not changed places.
    #[serde(default)]
    pub sides: Option<f32>,
}

/// Why a pair scores under 0.5.
///
/// ```
/// assert_eq!(bayalign::Reason::WrongLanguage.name(), "wrong-language");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    /// One side is an untranslated copy of the other.
    Copy,
    /// A side is in another language.
    WrongLanguage,
    /// The sides do not translate each other.
    Unrelated,
    /// Much of a side is unexplained, as when the other is cut off.
    Partial,
    /// The line holds no pair.
    BadLine,
    /// The sides have different numbers.
    Numbers,
    /// The sides have different placeholders.
    Placeholders,
    /// A side is garbled by a wrong encoding, as when `año` has become `aÃ±o`.
    Encoding,
    /// The source and the target have changed places.
    Swapped,
}

impl Reason {
    /// What the JSON output calls it.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl ScoreParts {
    /// The product of the parts.
    pub fn score(self) -> f32 {
        self.iter().map(|(_, part)| part).product()
    }

    /// The parts that the model gives, under the names that the JSON output has for them.
    pub fn iter(self) -> impl Iterator<Item = (&'static str, f32)> {
        let parts = [
            ("related", Some(self.related)),
            ("whole", Some(self.whole)),
            ("language", Some(self.language)),
            ("translated", Some(self.translated)),
            ("numbers", self.numbers),
            ("placeholders", self.placeholders),
            ("encoding", self.encoding),
            ("sides", self.sides),
        ];
        parts.into_iter().filter_map(|(name, part)| Some((name, part?)))
    }

    /// The likeliest reason, if the score is under 0.5.
    pub fn reason(self) -> Option<Reason> {
        if self.score() >= 0.5 {
            return None;
        }
        // A fault brings those after it along: a copy is in the wrong language too.
        let parts = [
            (self.encoding, Reason::Encoding),
            (Some(self.translated), Reason::Copy),
            (self.sides, Reason::Swapped),
            (self.placeholders, Reason::Placeholders),
            (Some(self.language), Reason::WrongLanguage),
            (Some(self.related), Reason::Unrelated),
            (Some(self.whole), Reason::Partial),
            (self.numbers, Reason::Numbers),
        ];
        let parts = parts.into_iter().filter_map(|(part, reason)| Some((part?, reason)));
        let least = || parts.clone().min_by(|a, b| a.0.total_cmp(&b.0));
        let likeliest = parts.clone().find(|&(part, _)| part < 0.5).or_else(least);
        likeliest.map(|(_, reason)| reason)
    }
}

/// The probability that has these log odds. For NaN, which only a damaged model could give, it is 0.
pub(crate) fn logistic(log_odds: f32) -> f32 {
    (1.0 / (1.0 + libm::expf(-log_odds))).max(0.0)
}
