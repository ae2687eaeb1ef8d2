//! Which encoder is wanted, and which one was used.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::text::problems::printable;

pub const DEFAULT_ENCODER: &str = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2";
/// The commit that is taken of it, so that a change on the hub changes no result.
#[cfg(feature = "pretrained")]
pub const DEFAULT_REVISION: &str = "e8f8c211226b894fcb81acc59f3b34ba3efd5f42";

/// A choice of encoder. What is left open is the default, or what a saved model records.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pretrained {
    /// A folder, or a name on the Hugging Face hub.
    pub name: Option<String>,
    /// Counted from 1.
    pub layer: Option<usize>,
}

/// How far the download of one of an encoder's files has come, in bytes.
pub struct Download<'a> {
    pub file: &'a str,
    pub cache: &'a std::path::Path,
    pub done: u64,
    pub size: u64,
}

/// Which encoder made some similarities.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EncoderRecord {
    /// Where it was found. Only the rest tells encoders apart.
    pub name: String,
    pub layer: usize,
    /// Of its weights and its tokenizer, in hexadecimal.
    pub hash: String,
}

impl EncoderRecord {
    pub fn matches(&self, other: &Self) -> bool {
        (self.layer, &self.hash) == (other.layer, &other.hash)
    }
}

impl fmt::Display for EncoderRecord {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let name = printable(self.name.as_bytes(), 200);
        write!(
            out,
            "layer {} of {name} (weights {:.8})",
            self.layer,
            printable(self.hash.as_bytes(), 32)
        )
    }
}
