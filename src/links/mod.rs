//! Link sets: their text formats, symmetrisation, scoring and pictures.

pub mod fit;
pub mod giza;
pub mod gold;
mod grid;
pub mod json;
pub mod lexicon;
pub mod line;
mod link;
pub mod linked_text;
mod naacl;
pub mod picture;
pub mod reader;
pub mod score;
pub mod suspicion;
pub mod symmetrise;
pub mod vocabulary;

pub use link::{FULL_LINK, Link, Partner, write_links};
