//! Training: freeze the counts, sweep over the pairs, count the new links, and begin again.
//!
//! [`recipe`] opens a stage, and the [`trainer`] runs its sweeps. [`schedule`] says what each sweep
//! does, and [`sample`] which pairs it takes. [`sweep`] runs one on all cores, and adds up its
//! [`sums`].

pub mod recipe;
pub mod sample;
pub mod schedule;
mod sums;
mod sweep;
mod trainer;
