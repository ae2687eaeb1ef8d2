//! Reads the files that users bring beside a corpus: links, dictionaries and word classes.

pub mod dictionary;
pub mod em_inputs;
pub mod given_links;
pub mod link_files;
pub mod outside_links;
pub mod prior;
pub mod shards;
