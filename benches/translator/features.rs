//! What a translation is scored by. Its score is the weighted sum of its features.

/// The logs of p(target | source) and p(source | target), by phrases and then by words.
pub const TRANSLATION: usize = 0;
pub const LANGUAGE: usize = 4;
pub const WORDS: usize = 5;
pub const PHRASES: usize = 6;
/// The source words that are jumped over, negated.
pub const DISTORTION: usize = 7;
/// For each orientation, its log probability by the later of two phrases, and by the earlier one.
pub const ORIENTATION_BY_LATER: usize = 8;
pub const ORIENTATION_BY_EARLIER: usize = 11;

pub type Features = [f32; 14];

/// The weights from which Moses starts to tune.
pub const FIRST_WEIGHTS: Features =
    [0.2, 0.2, 0.2, 0.2, 0.5, 1.0, 0.2, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3];

/// Where the source of a phrase lies, seen from that of the phrase before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Orientation {
    Monotone,
    Swapped,
    Apart,
}

pub fn dot(features: &Features, weights: &Features) -> f32 {
    features.iter().zip(weights).map(|(feature, weight)| feature * weight).sum()
}

/// Adds `scale` times `other` to `sum`.
pub fn add(sum: &mut Features, other: &Features, scale: f32) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += scale * other);
}
