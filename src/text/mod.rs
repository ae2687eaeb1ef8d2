//! Reading people's text: compression, encodings, lines, columns, pairs and tokens.

mod encoding;
pub mod input;
pub mod lines;
pub mod pairs;
pub mod problems;
mod survey;
pub mod table;
pub mod tokens;
