//! The loops that drive models: training with progress and checkpoints, and decoding.

pub mod answer;
pub mod checkpoint;
pub mod decode;
pub mod embed;
pub mod project;
pub mod teach;
pub mod train;
