//! What a model gives the decoding loop.

use super::decoded::{Decoded, Wanted};
use crate::{error::Result, sides::Direction};

/// A function for one thread, which decodes the pair with the given index.
pub type Worker<'a> = Box<dyn FnMut(usize, &mut Decoded) + Send + 'a>;

pub trait Decoder: Sync {
    fn worker(&self, wanted: Wanted) -> Worker<'_>;

    /// Warns, and returns true, if the text as a whole is not what the model is for.
    fn warn_of_text(&self, _: Wanted) -> Result<bool> {
        Ok(false)
    }

    /// The directions that have links.
    fn directions(&self) -> Vec<Direction> {
        Direction::BOTH.to_vec()
    }
}
