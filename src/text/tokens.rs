//! Splitting a sentence into tokens, and the form in which words are compared.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

/// The longest side that any option admits; positions are stored in 12 bits.
pub const MAX_SIDE_TOKENS: usize = 4095;

/// What counts as white space between tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Split {
    /// ASCII white space, as in Moses and fast_align
    #[default]
    Ascii,
    /// Any Unicode white space, as in Python and eflomal
    Unicode,
}

/// How text becomes words. States and counts files keep it, so that new text is read alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Tokenising {
    pub keep_case: bool,
    pub split: Split,
    pub max_length: usize,
}

impl Default for Tokenising {
    fn default() -> Self {
        Self { keep_case: false, split: Split::Ascii, max_length: 2000 }
    }
}

impl Tokenising {
    /// The word that `token` spells: NFC and case-folded. Bytes that are not UTF-8 are kept.
    pub fn normalise<'a>(&self, token: &'a [u8]) -> Cow<'a, [u8]> {
        if token.is_ascii() {
            let unchanged = self.keep_case || !token.iter().any(u8::is_ascii_uppercase);
            return if unchanged { token.into() } else { token.to_ascii_lowercase().into() };
        }
        let mut word = Vec::with_capacity(token.len());
        for chunk in token.utf8_chunks() {
            let text: String = if self.keep_case {
                chunk.valid().nfc().collect()
            } else {
                caseless::Caseless::default_case_fold(chunk.valid().nfd()).nfc().collect()
            };
            word.extend_from_slice(text.as_bytes());
            word.extend_from_slice(chunk.invalid());
        }
        word.into()
    }
}

impl Split {
    /// Calls `visit` on each token of `text`.
    #[inline]
    pub fn for_each_token<'a>(self, text: &'a [u8], mut visit: impl FnMut(&'a [u8])) {
        let mut start = 0;
        let mut at = 0;
        while at < text.len() {
            let space = self.space_len(&text[at..]);
            if space > 0 {
                if start < at {
                    visit(&text[start..at]);
                }
                start = at + space;
            }
            at += space.max(1);
        }
        if start < text.len() {
            visit(&text[start..]);
        }
    }

    pub fn tokens(self, text: &[u8]) -> Vec<&[u8]> {
        let mut tokens = Vec::new();
        self.for_each_token(text, |token| tokens.push(token));
        tokens
    }

    /// The length in bytes of the white space character that `text` starts with, or 0.
    #[inline]
    fn space_len(self, text: &[u8]) -> usize {
        match (self, text) {
            (_, [b' ' | b'\t'..=b'\r', ..]) | (Self::Unicode, [0x1c..=0x1f, ..]) => 1,
            (Self::Unicode, [0xc2..=0xe3, ..]) => {
                let head = text[..text.len().min(3)].utf8_chunks().next();
                let first = head.and_then(|chunk| chunk.valid().chars().next());
                first.filter(|letter| letter.is_whitespace()).map_or(0, char::len_utf8)
            }
            _ => 0,
        }
    }
}
