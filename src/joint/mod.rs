//! The default model: both directions as one HMM with collapsed counts, which back off from
//! words to prefixes to spelling. docs/models/joint.md states it in full, and [`model::sweep`] is
//! the place to start reading.
//!
//! What has been learnt takes three forms. A [`TrainingState`](counts::state::TrainingState) has
//! each pair's soft links, and is what a state file holds. Adding those links up by word gives
//! [`ExactCounts`](counts::exact::ExactCounts), which are integers, so the counts of shards and
//! priors can be added in any order. Freezing the counts gives a
//! [`FrozenModel`](model::frozen::FrozenModel), whose tables are laid out for fast reading. A sweep
//! reads the frozen model and draws new soft links, which closes the loop. A counts file holds the
//! second form and the third.

mod counts;
mod decode;
mod file;
mod gold;
mod model;
mod repeats;
mod score;
mod teach;
#[cfg(test)]
mod tests;
mod train;
mod workspaces;

pub use self::{
    decode::decoder::JointDecoder,
    file::{builder::CountsFileBuilder, counts_file::CountsFile, exact::swept_tokens},
    repeats::{identity::PairKeys, roles::Repeats},
    score::features::Feature,
    teach::{GivenPair, Pupil},
    train::recipe::JointRecipe,
};
