//! Subword pieces, and the text that they were cut from.

use std::ops::Range;

use memchr::memmem;
use serde::{Deserialize, Serialize};
use strum::{EnumMessage, EnumString, IntoStaticStr, VariantArray};

use super::split::Split;

const WORD_START: &[u8] = "▁".as_bytes();
const CONTINUES: &[u8] = b"@@";

/// How the pieces of a word are marked.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    EnumMessage,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Pieces {
    /// `▁un break able`: a word's first piece is marked
    SentencePiece,
    /// `un@@ break@@ able`: all but a word's last piece are marked
    Bpe,
}

impl Pieces {
    /// The kind whose marks `text` has.
    pub(crate) fn seen_in(text: &[u8]) -> Option<Self> {
        let has = |mark: &[u8]| memmem::find(text, mark).is_some();
        has(WORD_START).then_some(Self::SentencePiece).or_else(|| has(b"@@ ").then_some(Self::Bpe))
    }

    /// Replaces `joined` by the text that was cut into `pieces`, and tells `visit` where each piece
    /// lies in it. A sentence with no marks is taken to be whole words.
    pub(crate) fn join(
        self,
        pieces: &[u8],
        joined: &mut Vec<u8>,
        mut visit: impl FnMut(Range<usize>),
    ) {
        joined.clear();
        let is_cut = self == Self::SentencePiece && memmem::find(pieces, WORD_START).is_some();
        Split::Ascii.for_each_token(pieces, |piece| {
            let start = joined.len();
            match (self, piece.strip_suffix(CONTINUES)) {
                _ if is_cut => append_sentencepiece(piece, joined),
                (Self::Bpe, Some(stem @ [_, ..])) => joined.extend_from_slice(stem),
                _ => {
                    joined.extend_from_slice(piece);
                    visit(start..joined.len());
                    return joined.push(b' ');
                }
            }
            visit(start..joined.len());
        });
    }
}

fn append_sentencepiece(mut piece: &[u8], joined: &mut Vec<u8>) {
    // A byte of a character that the model has no piece for.
    if let [b'<', b'0', b'x', high, low, b'>'] = *piece
        && let [Some(high), Some(low)] = [high, low].map(|digit| char::from(digit).to_digit(16))
    {
        return joined.push((16 * high + low) as u8);
    }
    while let [first, rest @ ..] = piece {
        let after_mark = piece.strip_prefix(WORD_START);
        joined.push(if after_mark.is_some() { b' ' } else { *first });
        piece = after_mark.unwrap_or(rest);
    }
}
