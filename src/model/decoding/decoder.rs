//! What a model gives the decoding loop.

use super::decoded::{Decoded, Wanted};
use crate::{error::Result, sides::Direction};

/// A function for one thread, which decodes the pair with the given index.
pub type Worker<'a> = Box<dyn FnMut(usize, &mut Decoded) + Send + 'a>;

pub trait Decoder: Sync {
    /// Builds what the workers will need to give what is wanted. It is called before them.
    fn prepare(&self, _: Wanted) -> Result<()> {
        Ok(())
    }

    fn worker(&self, wanted: Wanted) -> Worker<'_>;

    /// Warns, and returns true, if the text as a whole is not what the model is for.
    fn warn_of_text(&self, _: Wanted) -> Result<bool> {
        Ok(false)
    }

    /// Whether the model was trained on this text, and found no translations to learn from.
    fn found_no_translations(&self) -> bool {
        false
    }

    /// The directions that have links.
    fn directions(&self) -> Vec<Direction> {
        Direction::BOTH.to_vec()
    }
}
