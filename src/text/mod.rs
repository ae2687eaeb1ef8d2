//! Reading people's text: compression, encodings, lines, records, pairs and tokens.

pub mod batch;
mod compression;
pub mod csv;
mod encoding;
pub mod input;
mod json_lines;
pub mod lines;
pub mod pairs;
pub mod pieces;
pub mod problems;
pub mod raw;
pub mod selection;
pub mod sniff;
pub mod split;
pub mod stream;
mod survey;
pub mod table;
mod tmx;
pub mod tokens;
pub mod unbroken;
