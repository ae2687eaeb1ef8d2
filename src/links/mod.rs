//! Link sets: their text formats, symmetrisation, scoring and pictures.

mod link;

pub use link::{Direction, Link, Partner, write_links};
