//! Splitting a sentence into tokens, and the form in which words are compared.

use std::{
    borrow::Cow,
    iter::once,
    ops::{Not, Range},
    sync::atomic::{AtomicU8, Ordering::Relaxed},
};

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, EnumString, IntoStaticStr, VariantArray};
use unicode_normalization::{
    IsNormalized, UnicodeNormalization, char::canonical_combining_class, is_nfc_quick,
};

use super::{pieces::Pieces, raw};
use crate::{
    advice::Advice,
    error::{Result, bail},
};

/// The longest side that any option admits; positions are stored in 12 bits.
pub const MAX_SIDE_TOKENS: usize = 4095;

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

/// How text becomes words. States and counts files keep it, so that new text is read alike.
///
/// A *word* is what a model sees, and a *token* what printed links count. They differ for pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Tokenising {
    pub keep_case: bool,
    pub split: Split,
    pub max_length: usize,
    /// Whether the text is untokenised, in which case `split` does not apply.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub raw: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pieces: Option<Pieces>,
}

impl Default for Tokenising {
    fn default() -> Self {
        Self { keep_case: false, split: Split::Ascii, max_length: 2000, raw: false, pieces: None }
    }
}

impl Tokenising {
    /// Fails unless `other` makes the same words of a text. `names` are those of the two texts.
    pub fn require_same_words(&self, other: Self, names: [&str; 2]) -> Result<()> {
        let differences = [
            ("keep-case", self.keep_case != other.keep_case),
            ("raw", self.raw != other.raw),
            ("split", !self.raw && self.split != other.split),
        ];
        if let Some(&(setting, _)) = differences.iter().find(|&(_, differs)| *differs) {
            let [own, other] = names;
            bail!(
                advice: Advice::ReadAlike { setting },
                "{own} and {other} were read in different ways, so their words do not match"
            );
        }
        Ok(())
    }

    /// Whether a sentence's tokens and their places cannot be told from its words alone.
    pub fn needs_sentences(&self) -> bool {
        self.raw || self.pieces.is_some()
    }

    /// How to read a sentence that was given as tokens. Those are its words, unless they are pieces.
    pub fn for_tokens(self) -> Self {
        if self.pieces.is_some() { self } else { Self { raw: false, split: Split::Ascii, ..self } }
    }

    /// Calls `visit` on each word of `text`, as it is spelt. Returns the number of pieces, or 0.
    #[inline]
    pub fn for_each_word(&self, text: &[u8], visit: impl FnMut(&[u8])) -> usize {
        let (mut joined, mut pieces) = (Vec::new(), 0);
        let text = self.pieces.map_or(text, |kind| {
            joined.reserve(text.len() + 1);
            kind.join(text, &mut joined, |_| pieces += 1);
            &joined
        });
        match self.raw {
            true => raw::for_each_word(text, visit),
            false => self.split.for_each_token(text, visit),
        }
        pieces
    }

    /// The tokens of `text`.
    pub fn tokens<'a>(&self, text: &'a [u8]) -> Vec<&'a [u8]> {
        if self.pieces.is_some() {
            return Split::Ascii.tokens(text);
        }
        let (mut tokens, mut end) = (Vec::new(), 0);
        self.for_each_word(text, |word| tokens.push(&text[find(word, text, &mut end, self.raw)]));
        tokens
    }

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

/// Where `words` lie in the `text` that they were split from. This needs no segmenter, whose
/// dictionaries may have changed since.
pub fn locate<'a>(
    words: impl Iterator<Item = &'a [u8]>,
    text: &[u8],
    raw: bool,
) -> Vec<Range<usize>> {
    let mut end = 0;
    words.map(|word| find(word, text, &mut end, raw)).collect()
}

/// Finds the word that follows `end`, and moves that on. Only in a damaged file is it missing.
fn find(word: &[u8], text: &[u8], end: &mut usize, raw: bool) -> Range<usize> {
    let word = if raw { raw::as_given(word) } else { word.into() };
    let start = (*end..text.len()).find(|&at| text[at..].starts_with(&word)).unwrap_or(text.len());
    *end = text.len().min(start + word.len());
    start..*end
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
    pub(crate) fn for_each_token<'a>(self, text: &'a [u8], mut visit: impl FnMut(&'a [u8])) {
        // A bit for each byte spares the loop a branch that would be missed at every token's end.
        let (mut start, mut follows_space) = (0, 1);
        for first in (0..=text.len()).step_by(64) {
            let spaces = self.spaces(text, first);
            let after_spaces = spaces << 1 | follows_space;
            let (mut starts, mut ends) = (!spaces & after_spaces, spaces & !after_spaces);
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn tokens_are_what_lies_between_spaces(
            text in "([!a\u{8}-\u{e}\u{1b}-\u{20}\u{85}\u{89}\u{a0}я\u{2028}\u{3000}]|[a-z]{0,70}| {0,70}){0,40}",
        ) {
            let ascii = |letter| matches!(letter, ' ' | '\t'..='\r');
            let unicode = |letter: char| letter.is_whitespace() || matches!(letter, '\x1c'..='\x1f');
            for split in [Split::Ascii, Split::Unicode] {
                let is_space = if split == Split::Ascii { ascii } else { unicode };
                let expected = text.split(is_space).filter(|it| !it.is_empty()).map(str::as_bytes);
                prop_assert_eq!(split.tokens(text.as_bytes()), Vec::from_iter(expected));
            }
        }
    }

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
