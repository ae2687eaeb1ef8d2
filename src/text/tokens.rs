//! Splitting a sentence into tokens, and the form in which words are compared.

use std::{
    borrow::Cow,
    iter::once,
    ops::{Not, Range},
    sync::atomic::{AtomicU8, Ordering::Relaxed},
};

use serde::{Deserialize, Serialize};

use unicode_normalization::{
    IsNormalized, UnicodeNormalization, char::canonical_combining_class, is_nfc_quick,
};

use super::{pieces::Pieces, raw, split::Split};
use crate::{
    advice::Advice,
    error::{Result, bail},
};

/// The longest side that any option admits; positions are stored in 12 bits.
pub const MAX_SIDE_TOKENS: usize = 4095;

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
        let mut joined = Vec::new();
        let mut pieces = 0;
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
        let mut tokens = Vec::new();
        let mut end = 0;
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
