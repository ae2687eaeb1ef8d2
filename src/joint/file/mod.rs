//! Reads and writes the model. docs/reference/file-format.md lists the sections.
//!
//! [`state`], [`exact`] and [`frozen`] each store one of the model's three forms. [`builder`] makes
//! a counts file, and [`counts_file`] opens one. Whatever is read passes through [`compat`] first,
//! and nothing else knows that there were other formats.

pub mod builder;
pub mod compat;
pub mod counts_file;
pub mod exact;
mod frozen;
pub mod jumps;
pub mod pair_sample;
mod settings;
pub mod state;
