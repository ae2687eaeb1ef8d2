//! Link sets: their text formats, symmetrisation, scoring and pictures.

pub mod fit;
pub mod giza;
pub mod gold;
mod grid;
pub mod lexicon;
pub mod line;
mod link;
mod naacl;
pub mod picture;
pub mod reader;
pub mod score;
pub mod suspicion;
pub mod symmetrise;

pub use link::{Direction, Link, Partner, write_links};
