//! Reading people's text: compression, encodings, lines, pairs and tokens.

pub mod input;
pub mod lines;
pub mod pairs;
pub mod problems;
pub mod tokens;
