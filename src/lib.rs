//! Unsupervised word alignment: which words of a sentence translate which words of its partner.
//!
//! Align a corpus, and then one new pair:
//!
//! ```
//! use bayalign::{Aligner, Link};
//!
//! let text = std::fs::read_to_string("examples/corpus.txt")?;
//! let pairs = text.lines().filter_map(|line| line.split_once("|||"));
//! let (aligner, links) = Aligner::train(pairs)?;
//! assert_eq!(links.len(), text.lines().count());
//!
//! let links = aligner.align("the red car", "el coche rojo")?;
//! assert!(links.contains(&Link { source: 1, target: 2 }));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Aligner::save`] and [`Aligner::open`] exchange models with the command-line tools, which
//! offer much more: other models, checkpoints, shards, symmetrisation and scoring.
//!
//! # Map of the crate
//!
//! Imports run from the top of this table to the bottom.
//!
//! | module | job |
//! |---|---|
//! | `cli` | the commands' arguments; `src/bin` has a one-line `main` for each |
//! | `run` | the loops: training with checkpoints and progress, decoding, answering |
//! | `model` | one module for each family of models |
//! | `kernel`, `prob` | SIMD inner loops; restaurants, slice sampling and seeded streams |
//! | `store` | the container, and the state and counts files viewed through it |
//! | `links`, `text` | link sets and their formats; encodings, lines and tokens |
#![warn(missing_docs)]

mod advice;
mod aligner;
#[doc(hidden)]
pub mod cli;
mod error;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod import;
mod kernel;
mod links;
mod memory;
mod model;
mod parallel;
mod prob;
mod report;
mod run;
mod store;
mod text;

pub use advice::Advice;
pub use aligner::Aligner;
pub use error::{Error, Result};
pub use links::Link;
