//! Splits a sentence into tokens at white space.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, EnumString, IntoStaticStr, VariantArray};

/// Stands for a space inside a token, so that no word holds white space.
pub const VISIBLE_SPACE: &str = "␣";

/// What counts as white space between tokens.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    EnumMessage,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Split {
    /// ASCII white space, as in Moses and fast_align
    #[default]
    Ascii,
    /// Any Unicode white space, as in Python and eflomal
    Unicode,
}

impl Split {
    /// Calls `visit` on each token of `text`.
    #[inline]
    pub(crate) fn for_each_token<'a>(self, text: &'a [u8], mut visit: impl FnMut(&'a [u8])) {
        // A bit for each byte spares the loop a branch that would be missed at every token's end.
        let (mut start, mut follows_space) = (0, 1);
        for first in (0..=text.len()).step_by(64) {
            let spaces = self.spaces(text, first);
            let after_spaces = spaces << 1 | follows_space;
            let mut starts = !spaces & after_spaces;
            let mut ends = spaces & !after_spaces;
            let mut is_open = follows_space == 0;
            while ends != 0 {
                if !std::mem::take(&mut is_open) {
                    start = first + starts.trailing_zeros() as usize;
                    starts &= starts - 1;
                }
                visit(&text[start..first + ends.trailing_zeros() as usize]);
                ends &= ends - 1;
            }
            if starts != 0 {
                start = first + starts.trailing_zeros() as usize;
            }
            follows_space = spaces >> 63;
        }
    }

    pub(crate) fn tokens(self, text: &[u8]) -> Vec<&[u8]> {
        let mut tokens = Vec::new();
        self.for_each_token(text, |token| tokens.push(token));
        tokens
    }

    /// Of the 64 bytes from `first` on, those that are in white space or past the end.
    #[inline]
    fn spaces(self, text: &[u8], first: usize) -> u64 {
        let bytes = &text[first..text.len().min(first + 64)];
        let mut padded = [b' '; 64];
        padded[..bytes.len()].copy_from_slice(bytes);
        let eights = padded.as_chunks().0.iter().rev();
        let ascii = eights.fold(0, |bits, &eight| bits << 8 | ascii_spaces(eight));
        if self == Self::Ascii { ascii } else { ascii | other_spaces(text, first) }
    }
}

/// A bit for each byte that is a space, or from tab to carriage return.
#[inline]
fn ascii_spaces(bytes: [u8; 8]) -> u64 {
    const EACH: u64 = u64::MAX / 0xff;
    let bytes = u64::from_le_bytes(bytes);
    // Sets the high bit of each byte whose other seven make `least` or more.
    let from = |least: u64| (bytes & (0x7f * EACH)) + (0x80 - least) * EACH;
    let high_bits = (from(9) ^ from(14) ^ from(32) ^ from(33)) & !bytes;
    (high_bits >> 7 & EACH).wrapping_mul(0x0102_0408_1020_4080) >> 56
}

/// Of the 64 bytes from `first` on, those in the further white space at which Python splits.
fn other_spaces(text: &[u8], first: usize) -> u64 {
    // Such a character has up to three bytes, so it may start before `first`.
    let mut bits = 0u128;
    for at in first.saturating_sub(2)..text.len().min(first + 64) {
        let len = match text[at] {
            0x1c..=0x1f => 1,
            0xc2..=0xe3 => {
                let head = text[at..text.len().min(at + 3)].utf8_chunks().next();
                let letter = head.and_then(|chunk| chunk.valid().chars().next());
                letter.filter(|letter| letter.is_whitespace()).map_or(0, char::len_utf8)
            }
            _ => 0,
        };
        bits |= ((1 << len) - 1) << (at + 2 - first);
    }
    (bits >> 2) as u64
}

/// White space, control characters, and the invisible marks that end words or steer their display.
pub fn is_separator(letter: char) -> bool {
    letter.is_whitespace()
        || letter.is_control()
        || matches!(letter, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
