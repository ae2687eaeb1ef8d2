//! The parts of a pair's score, and the likeliest reason for a low one.

use serde::{Deserialize, Serialize};

/// Four probabilities, whose product is the probability that a pair is a whole translation.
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
        self.related * self.whole * self.language * self.translated
    }

    /// The likeliest reason, if the score is under 0.5.
    pub fn reason(self) -> Option<Reason> {
        // A fault brings those after it along: a copy is in the wrong language too.
        let parts = [
            (self.translated, Reason::Copy),
            (self.language, Reason::WrongLanguage),
            (self.related, Reason::Unrelated),
            (self.whole, Reason::Partial),
        ];
        let least = || parts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let likeliest = parts.into_iter().find(|part| part.0 < 0.5).or_else(least);
        likeliest.filter(|_| self.score() < 0.5).map(|part| part.1)
    }
}
