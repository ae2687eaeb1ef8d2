//! The default model: both directions as one HMM with collapsed counts, which back off from
//! words to prefixes to spelling. docs/joint-model.md states it in full.

mod affixes;
mod counts;
mod counts_file;
mod decoder;
mod dictionary;
mod evidence;
mod fertility;
mod fit;
mod index;
mod inference;
mod jumps;
mod learned;
mod levels;
mod pass;
mod quality;
mod recent;
mod repeats;
mod sample;
mod schedule;
mod scoring;
mod seen;
mod sentence;
mod settings;
mod soft_links;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;
mod trainer;

pub use self::{
    counts::swept_tokens,
    counts_file::{JointSum, MappedModel},
    decoder::JointDecoder,
    trainer::JointRecipe,
};
