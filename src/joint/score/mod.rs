//! The probability that a pair is a whole translation. docs/filtering.md states it in full.
//!
//! [`features`] measures a pair. [`calibration`] learns what those measures usually are in the
//! corpus. [`parts`] compares the two, and gives the four probabilities whose product is the score.

pub mod calibration;
pub mod features;
pub mod parts;
