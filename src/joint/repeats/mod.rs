//! Finds the pairs that repeat others, exactly or nearly.
//!
//! Leaving a pair out of the counts is of no use if its repeats stay in. So exact repeats count
//! once. A pair with k − 1 near-repeats counts 1/k, but is left out at its full weight, which
//! leaves out about all that its group put in.

pub mod census;
mod duplicates;
mod groups;
pub mod identity;
mod min_hash;
pub mod roles;
mod sorter;

/// How many pairs are worked on together, on all cores.
const BATCH: usize = 1 << 16;
