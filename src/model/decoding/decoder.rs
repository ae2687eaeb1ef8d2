//! What a model gives the decoding loop.

use std::sync::Mutex;

use super::{
    decoded::{Decoded, Wanted},
    drift::Watch,
};
use crate::{error::Result, links::Direction};

/// A function for one thread, which decodes the pair with the given index.
pub type Worker<'a> = Box<dyn FnMut(usize, &mut Decoded) + Send + 'a>;

pub trait Decoder: Sync {
    fn worker(&self, wanted: Wanted) -> Worker<'_>;

    /// Warns of whatever is wrong with the text as a whole, and gives the watch on its lines, if
    /// the model can judge them. The watch starts afresh unless the text goes on from an earlier one.
    fn watch(&self, _: Wanted, _is_new_text: bool) -> Result<Option<&Mutex<Watch>>> {
        Ok(None)
    }

    /// The directions that have links.
    fn directions(&self) -> Vec<Direction> {
        Direction::BOTH.to_vec()
    }
}
