//! Word alignment.

#[doc(hidden)]
pub mod cli;
mod error;
mod kernel;
mod links;
mod model;
mod parallel;
mod prob;
mod run;
mod store;
mod text;

pub use error::{Error, Result};
pub use links::Link;
