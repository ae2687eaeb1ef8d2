//! The probability that a pair is a whole translation. docs/models/score.md states it in full.
//!
//! [`measures`] reads what the model makes of a pair, and [`calibration`] learns what that usually
//! is in the corpus. [`features`] turns both, and the pair's text, into named numbers. From those,
//! the fitted [`weights`] give the probabilities whose product is the score. [`scorer`] runs these
//! steps in order.

pub mod calibration;
pub mod features;
pub mod hand_set;
pub mod measures;
mod mojibake;
mod moments;
mod numbers;
mod placeholders;
pub mod relatedness;
pub mod scorer;
mod shapes;
pub mod trigrams;
pub mod weights;
mod words;
