//! A pretrained encoder's similarities between the words of each pair, and how far to trust them.
//!
//! A pair's similarities depend on its own words alone, and the trust on a sample that adds up
//! exactly. So neither depends on shards, on repeats or on the order of lines.

#[cfg_attr(not(feature = "pretrained"), path = "no_embedder.rs")]
mod embedder;
mod encoding;
mod record;
mod similarities;
mod stored;
mod trust;
mod vectors;

pub use self::{
    embedder::Embedder,
    encoding::Encoding,
    record::{DEFAULT_ENCODER, Download, EncoderRecord, Pretrained},
    similarities::PairSimilarities,
    stored::{Embedding, EncoderSummary, SECTIONS, is_encoded},
};
