//! One link of a pair, with what both directions make of it.

use crate::{links::Link, sides::ByDirection};

/// What its own direction must give a link that attaches a word to its neighbour's partner.
pub const NEIGHBOUR_THRESHOLD: f32 = 0.6;

/// A link and its probability in each direction.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub link: Link,
    pub probabilities: ByDirection<f32>,
}

impl Cell {
    pub fn joint_probability(&self) -> f32 {
        (self.probabilities.forward * self.probabilities.reverse).sqrt()
    }

    /// The chance that a link is right if it attaches a word to its neighbour's partner. Against
    /// people's links, that is about 0.4 at [`NEIGHBOUR_THRESHOLD`], and 0.7 at certainty.
    pub fn probability_if_attached(&self) -> f32 {
        let own = self.probabilities.forward.max(self.probabilities.reverse).min(1.0);
        0.41 + 0.72 * (own - NEIGHBOUR_THRESHOLD)
    }
}
