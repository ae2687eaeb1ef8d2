//! Splitting a sentence into tokens, and the form in which words are compared.

use std::{
    borrow::Cow,
    ops::{Not, Range},
};

use serde::{Deserialize, Serialize};

use super::{identity, pieces::Pieces, raw, rules::Rules, split::Split};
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
    /// Whether a word of raw text goes on past its hyphens and apostrophes.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub whole_words: bool,
    #[serde(default = "Rules::first", skip_serializing_if = "Rules::is_first")]
    pub token_rules: Rules,
}

impl Default for Tokenising {
    fn default() -> Self {
        Self {
            keep_case: false,
            split: Split::Ascii,
            max_length: 2000,
            raw: false,
            pieces: None,
            whole_words: false,
            token_rules: Rules::LATEST,
        }
    }
}

impl Tokenising {
    /// Fails unless `other` makes the same words of a text. `names` are those of the two texts.
    /// The versions of the rules differ in too few words to keep two texts apart.
    pub fn require_same_words(&self, other: Self, names: [&str; 2]) -> Result<()> {
        let differences = [
            ("keep-case", self.keep_case != other.keep_case),
            ("raw", self.raw != other.raw),
            ("whole-words", self.raw && self.whole_words != other.whole_words),
            ("split", !self.raw && self.split != other.split),
        ];
        if let Some(&(setting, _)) = differences.iter().find(|&(_, differs)| *differs) {
            let [own, other] = names;
            bail!(
                advice: Advice::ReadAlike { setting },
                "{own} and {other} were tokenised in different ways, so their words do not match"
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
            true => raw::Splitter { rules: self.token_rules, whole_words: self.whole_words }
                .for_each_word(text, visit),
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

    /// Where the tokens of `text` lie in it.
    pub fn places(&self, text: &[u8]) -> Vec<Range<usize>> {
        places_in(text, &self.tokens(text))
    }

    /// The word that `token` spells.
    pub fn normalise<'a>(&self, token: &'a [u8]) -> Cow<'a, [u8]> {
        identity::word_of(token, self.keep_case, self.token_rules)
    }
}

/// Where `tokens`, which are slices of `text`, lie in it.
pub fn places_in(text: &[u8], tokens: &[&[u8]]) -> Vec<Range<usize>> {
    let start = |token: &[u8]| token.as_ptr().addr() - text.as_ptr().addr();
    tokens.iter().map(|token| start(token)..start(token) + token.len()).collect()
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
#[inline]
fn find(word: &[u8], text: &[u8], end: &mut usize, raw: bool) -> Range<usize> {
    let usual = *end + usize::from(text.get(*end) == Some(&b' '));
    if text[usual..].starts_with(word) {
        *end = usual + word.len();
        return usual..*end;
    }
    // A token from a list stands in the text as the word that it is.
    let forms = [if raw { raw::as_given(word) } else { word.into() }, word.into()];
    let found_at =
        |at: usize| Some((at, forms.iter().find(|it| text[at..].starts_with(it))?.len()));
    let (start, len) = (*end..text.len()).find_map(found_at).unwrap_or((text.len(), 0));
    *end = start + len;
    start..*end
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
}
