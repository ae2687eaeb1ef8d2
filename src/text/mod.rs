//! Reading people's text: compression, encodings, lines, records, pairs and tokens.
//!
//! [`lines`] decodes a file and cuts it into lines. [`file`] decides from a sample of those what form
//! the file has, and reads it as a [`table`], [`json_lines`], [`document`] or [`conll`]. [`pairs`]
//! gathers the records of one file or two into batches, and [`tokens`] splits their sentences.

pub mod batch;
mod compression;
pub mod conll;
mod csv;
pub mod dialect;
mod document;
pub mod encoding;
mod file;
pub mod identity;
pub mod input;
pub mod json_edit;
mod json_lines;
mod json_walk;
pub mod languages;
pub mod lines;
pub mod markup;
pub mod pairs;
pub mod pieces;
mod po;
pub mod problems;
pub mod raw;
pub mod records;
pub mod rules;
pub mod sample;
mod segment;
pub mod selection;
pub mod sniff;
pub mod split;
pub mod spreadsheet;
pub mod stream;
mod survey;
pub mod table;
pub mod tbx;
mod tmx;
pub mod tokens;
pub mod unbroken;
mod verbatim;
mod xliff;
mod xml;
