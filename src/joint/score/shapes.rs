//! What a token looks like as it is spelt: its case, and the kinds of character in it.

use super::{mojibake, placeholders};

#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub struct Shape {
    pub has_letter: bool,
    pub has_digit: bool,
    /// Whether it has a letter of a script other than the Latin one.
    pub is_non_latin: bool,
    pub starts_in_upper_case: bool,
    pub starts_in_lower_case: bool,
    /// Whether its last character is a full stop, a question mark or an exclamation mark.
    pub ends_sentence: bool,
    pub is_placeholder: bool,
    /// Whether its sentence is worth searching for mojibake.
    pub may_be_mojibake: bool,
}

/// Those of the Latin, Greek, Armenian, Arabic, Indic, Ethiopic and East Asian scripts.
const SENTENCE_MARKS: [char; 14] =
    ['.', '?', '!', '…', '\u{37e}', '։', '؟', '۔', '।', '።', '。', '．', '？', '！'];

impl Shape {
    pub fn of(token: &[u8]) -> Self {
        let text = String::from_utf8_lossy(token);
        Self {
            has_letter: text.contains(char::is_alphabetic),
            has_digit: text.contains(char::is_numeric),
            is_non_latin: text.contains(|letter: char| letter.is_alphabetic() && !is_latin(letter)),
            starts_in_upper_case: text.starts_with(char::is_uppercase),
            starts_in_lower_case: text.starts_with(char::is_lowercase),
            ends_sentence: text.ends_with(SENTENCE_MARKS),
            is_placeholder: placeholders::find(&text).is_some(),
            may_be_mojibake: mojibake::may_be_part(token),
        }
    }

    pub fn is_punctuation(self) -> bool {
        !self.has_letter && !self.has_digit
    }
}

/// The Greek block is the first after the Latin ones. Vietnamese letters come much later.
fn is_latin(letter: char) -> bool {
    matches!(letter, ..'\u{370}' | '\u{1e00}'..'\u{1f00}')
}
