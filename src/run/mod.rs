//! The loops that drive models: training with progress and checkpoints, and decoding.

pub mod answer;
pub mod checkpoint;
pub mod decode;
pub mod describe;
pub mod em_inputs;
pub mod lexicon;
pub mod link_files;
pub mod outside_links;
pub mod pictures;
pub mod prior;
pub mod progress;
pub mod render;
pub mod samples;
pub mod train;
