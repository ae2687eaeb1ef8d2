//! The default model: both directions as one HMM with collapsed counts, which back off from
//! words to prefixes to spelling. docs/joint-model.md states it in full.

mod counts_file;
mod decoder;
mod dictionary;
mod evidence;
mod fertility;
mod index;
mod inference;
mod jumps;
mod learned;
mod levels;
mod repeats;
mod schedule;
mod scoring;
mod sentence;
mod soft_links;
mod spelling;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;
mod trainer;

pub use self::{
    counts_file::{JointSum, MappedModel},
    decoder::JointDecoder,
    trainer::JointRecipe,
};
