//! Splitting a sentence into tokens, and the form in which words are compared.

use std::{
    borrow::Cow,
    iter::once,
    sync::atomic::{AtomicU8, Ordering::Relaxed},
};

use serde::{Deserialize, Serialize};
use unicode_normalization::{
    IsNormalized, UnicodeNormalization, char::canonical_combining_class, is_nfc_quick,
};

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
        if str::from_utf8(token).is_ok_and(|text| text.chars().all(is_settled)) {
            return token.into();
        }
        let mut word = Vec::with_capacity(token.len());
        for chunk in token.utf8_chunks() {
            let text: String = match self.keep_case {
                true => chunk.valid().nfc().collect(),
                false => folded(chunk.valid().chars()).collect(),
            };
            word.extend_from_slice(text.as_bytes());
            word.extend_from_slice(chunk.invalid());
        }
        word.into()
    }
}

fn folded(text: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    caseless::Caseless::default_case_fold(text.nfd()).nfc()
}

/// Whether normalising leaves `letter` alone, among others of which that is true. Most words have
/// only such letters, and looking them up is many times faster than normalising.
fn is_settled(letter: char) -> bool {
    /// For each letter: 0 until it is first met, then 1 + the answer.
    static KNOWN: [AtomicU8; 1 << 16] = [const { AtomicU8::new(0) }; 1 << 16];
    let Some(known) = KNOWN.get(letter as usize) else { return false };
    if known.load(Relaxed) == 0 {
        let settled = canonical_combining_class(letter) == 0
            && is_nfc_quick(once(letter)) == IsNormalized::Yes
            && folded(once(letter)).eq([letter]);
        known.store(1 + u8::from(settled), Relaxed);
    }
    known.load(Relaxed) == 2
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(20_000))]
        #[test]
        fn the_short_cut_gives_the_normal_form(
            token in "[a-cßé\u{300}-\u{3ff}а-ё\u{b47}-\u{b57}\u{1100}-\u{11aa}\u{1f80}-\u{1fb7}か-こ\u{3099}가-갛]{1,3}",
            keep_case: bool,
        ) {
            let expected: String = if keep_case { token.nfc().collect() } else { folded(token.chars()).collect() };
            let word = Tokenising { keep_case, ..Tokenising::default() }.normalise(token.as_bytes());
            prop_assert_eq!(&*word, expected.as_bytes());
        }
    }
}
