//! The inner loops: pair tables and forward-backward, with SIMD chosen at run time.

pub mod cooccurrence;
pub mod copies;
pub mod hmm;
pub mod lattice;
pub mod link_table;
pub mod matrix;
pub mod occurrences;
pub mod simd;
