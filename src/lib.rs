//! Unsupervised word alignment: which words of a sentence translate which words of its translation.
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
//! | to | use |
//! |---|---|
//! | set the `bayalign` command's options; get probabilities and scores; show progress or cancel | [`Options`] |
//! | exchange models with the commands | [`Aligner::save`], [`Aligner::open`] |
//! | align new text of any length | [`Stream`] |
//! | extract a dictionary | [`Aligner::lexicon`] |
//! | project spans and tags | [`Alignment::project`], [`Options::project_tags`] |
//! | find terms, and check how they were translated | [`TermFinder`] |
//! | merge and score links | [`symmetrise`], [`evaluate`] |
//!
//! Warnings go to the [`log`] crate, or with their typed [`Advice`] to a listener:
//!
//! ```
//! let (sender, notices) = std::sync::mpsc::channel::<bayalign::Notice>();
//! bayalign::listen(move |notice| drop(sender.send(notice)));
//! bayalign::Aligner::train([("the car", "el coche"), ("a house", "")])?;
//! assert!(notices.try_iter().any(|notice| notice.message.starts_with("pair 1: the target")));
//! # Ok::<(), bayalign::Error>(())
//! ```
//!
//! For contributors, docs/architecture.md in the repository describes the modules.
#![warn(missing_docs)]
// The tests have dependencies of their own, which the unit tests need not use.
#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod advice;
mod annotate;
mod any_model;
mod api;
#[doc(hidden)]
pub mod cli;
mod details;
mod embedding;
mod error;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod import;
mod joint;
mod kernel;
#[cfg(test)]
mod layers;
mod links;
mod memory;
mod model;
mod options;
mod papers;
mod parallel;
mod prob;
mod progress;
mod report;
mod run;
mod sides;
mod spill;
mod store;
mod text;

pub use advice::{Advice, Notice, listen};
pub use annotate::{
    projector::Projection,
    terms::{Inconsistency, Term, TermExample, TermTranslation},
};
#[doc(hidden)]
pub use api::PackedAlignments;
pub use api::{
    Aligner, Alignment, Sentence, Stream, TermFinder, TermQuery, Tokeniser, Trained, Translation,
    evaluate, parse_links, symmetrise, to_tbx,
};
pub use error::{Error, Result};
pub use links::{
    Link,
    score::Score,
    symmetrise::{Like, Method},
};
pub use model::score::{Reason, ScoreParts};
pub use options::list::Options;
pub use sides::Direction;
pub use text::{pieces::Pieces, split::Split};

#[cfg(doctest)]
#[doc = include_str!("../docs/reference/rust.md")]
struct Guide;
