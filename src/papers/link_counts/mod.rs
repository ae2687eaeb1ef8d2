//! The counts file of a directional model: each direction's expected links, and its jumps.
//!
//! These add up by word whatever the model was. For the Model 1 and HMM families they are also
//! enough to align new text.

mod aligner;
mod file;
mod sum;

pub use self::{aligner::LinkCountsModel, sum::LinkCountsSum};
