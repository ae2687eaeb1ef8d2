//! Finds the pairs that repeat others, exactly or nearly.
//!
//! Leaving a pair out of the counts is of no use if its repeats stay in. So exact repeats count
//! once. A pair with k − 1 near-repeats counts 1/k, but is left out at its full weight, which
//! leaves out about all that its group put in.
//!
//! A flood of near-repeats would make every sweep slow, and teach no more than a few of them do. So
//! in the early sweeps, a few pairs stand for a large group.

pub mod census;
mod duplicates;
mod groups;
pub mod identity;
mod min_hash;
pub mod roles;

/// How many pairs are worked on together, on all cores.
const BATCH: usize = 1 << 16;
