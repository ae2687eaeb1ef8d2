//! The default model: both directions as one HMM with collapsed counts, which back off from
//! words to prefixes to spelling. docs/joint-model.md states it in full.

mod counts_file;
mod decoder;
mod dictionary;
mod evidence;
mod index;
mod inference;
mod jumps;
mod learned;
mod schedule;
mod scoring;
mod soft_links;
mod spelling;
mod sweep;
mod tables;
mod trainer;

pub use self::{
    counts_file::{JointSum, MappedModel},
    decoder::JointDecoder,
    trainer::JointRecipe,
};

pub fn tune(name: &str, default: f32) -> f32 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}
