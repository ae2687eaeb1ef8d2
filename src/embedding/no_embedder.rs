//! What stands in for the encoder in a build without it, which still reads encoded states.

use super::record::{Download, EncoderRecord};
use crate::error::{Result, bail_usage};

pub type Scratch = ();

/// No value of it exists.
pub struct Embedder {
    never: std::convert::Infallible,
    pub record: EncoderRecord,
}

impl Embedder {
    pub fn open(
        name: &str,
        _: Option<usize>,
        _: impl FnMut(Download) -> Result<()>,
    ) -> Result<Self> {
        bail_usage!("cannot run {name}: this bayalign was built without the feature `pretrained`")
    }

    pub(super) fn width(&self) -> usize {
        match self.never {}
    }

    pub(super) fn pieces(&self, _: &str) -> Result<Vec<u32>> {
        match self.never {}
    }

    pub(super) fn encode(&self, _: &[Vec<u32>], _: &mut Scratch) -> Result<Vec<Vec<f32>>> {
        match self.never {}
    }
}
