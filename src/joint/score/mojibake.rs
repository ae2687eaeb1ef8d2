//! Finds UTF-8 that was read in a legacy code page, as when `año` has become `aÃ±o`.
//!
//! The text is turned back into that code page's bytes. Mojibake then forms valid UTF-8 sequences.
//! Real text forms one now and then by chance, as `groß“` does, so most need company to count.

use std::sync::LazyLock;

use encoding_rs::{Encoding, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use foldhash::HashMap;

/// So many sequences in a row are no chance.
const LEAST_RUN: usize = 3;
/// These may rightly follow a word in capitals, such as `AMANHÃ` or `HYVÄ`.
const CLOSING_MARKS: &str = "’”“‘»«›‹…–—™®\u{a0}";

struct CodePage {
    /// The byte of each character that is not ASCII.
    bytes: HashMap<char, u8>,
    is_latin: bool,
}

static CODE_PAGES: LazyLock<[CodePage; 3]> =
    LazyLock::new(|| [WINDOWS_1252, WINDOWS_1250, WINDOWS_1251].map(CodePage::new));

/// Whether a token is mojibake, or may be a piece of some that a tokeniser has cut up.
pub fn may_be_part(token: &[u8]) -> bool {
    if token.is_ascii() {
        return false;
    }
    // Bytes that are not UTF-8 at all are the reader's to warn of.
    let Ok(text) = str::from_utf8(token) else { return false };
    let is_loose_end = |letter: char| {
        !letter.is_alphabetic() && CODE_PAGES.iter().any(|page| page.continues(letter))
    };
    text.starts_with(is_loose_end) || is_in(text)
}

/// Whether a sentence has mojibake.
pub fn is_in_sentence(tokens: &[&[u8]]) -> bool {
    let mut text = String::new();
    for token in tokens.iter().filter_map(|token| str::from_utf8(token).ok()) {
        // Tokenisers cut mojibake at its symbols, so the pieces are joined again.
        if token.starts_with(char::is_alphabetic) && text.ends_with(char::is_alphabetic) {
            text.push(' ');
        }
        text.push_str(token);
    }
    is_in(&text)
}

fn is_in(text: &str) -> bool {
    let letters = Vec::from_iter(text.chars());
    // `à` and `í` end in a byte that is invisible, and often lost. Only their `Ã` is left.
    let has_stray_lead = letters.windows(2).any(|two| two[0].is_lowercase() && two[1] == 'Ã');
    has_stray_lead
        || letters.contains(&char::REPLACEMENT_CHARACTER)
        || CODE_PAGES.iter().any(|page| page.explains(&letters))
}

impl CodePage {
    fn new(encoding: &'static Encoding) -> Self {
        let high_bytes = Vec::from_iter(0x80..=0xff);
        let (letters, _) = encoding.decode_without_bom_handling(&high_bytes);
        let mut bytes = HashMap::from_iter(letters.chars().zip(0x80..=0xff));
        // ISO 8859 has control characters where Windows has punctuation.
        bytes.extend((0x80..0xa0).map(|byte| (char::from(byte), byte)));
        Self { bytes, is_latin: encoding != WINDOWS_1251 }
    }

    fn byte(&self, letter: char) -> u8 {
        if letter.is_ascii() { 0 } else { self.bytes.get(&letter).copied().unwrap_or(0) }
    }

    fn continues(&self, letter: char) -> bool {
        matches!(self.byte(letter), 0x80..=0xbf)
    }

    /// The length of the UTF-8 sequence that `letters` start with, if they start with one.
    fn sequence(&self, letters: &[char]) -> Option<usize> {
        let len = match self.byte(*letters.first()?) {
            0xc2..=0xdf => 2,
            0xe0..=0xef => 3,
            0xf0..=0xf4 => 4,
            _ => return None,
        };
        let rest = letters[1..].iter().take(len - 1).take_while(|&&it| self.continues(it));
        // A few bytes become control characters, which tokenisers drop.
        let has_lost_one = self.is_latin && len == 3 && rest.clone().any(|it| !it.is_alphabetic());
        let found = 1 + rest.count();
        (found == len || has_lost_one).then_some(found)
    }

    fn explains(&self, letters: &[char]) -> bool {
        let mut run = 0;
        let mut at = 0;
        while at < letters.len() {
            let Some(len) = self.sequence(&letters[at..]) else {
                run = 0;
                at += 1;
                continue;
            };
            run += 1;
            let follows_capital = at > 0 && letters[at - 1].is_uppercase();
            if run >= LEAST_RUN || self.counts_alone(&letters[at..at + len], follows_capital) {
                return true;
            }
            at += len;
        }
        false
    }

    /// Latin letters and punctuation stand alone among ASCII, so one of their sequences must do.
    fn counts_alone(&self, sequence: &[char], follows_capital: bool) -> bool {
        let may_end_word = follows_capital && CLOSING_MARKS.contains(sequence[1]);
        match [self.byte(sequence[0]), self.byte(sequence[1])] {
            [0xe2, 0x80] | [0xe1, 0xba | 0xbb] => self.is_latin || sequence[1] == 'Ђ',
            [0xc2 | 0xc3, _] => self.is_latin && !may_end_word,
            // `Äš` and `Ĺž` could begin a word.
            [0xc4 | 0xc5, _] => self.is_latin && !may_end_word && !sequence[1].is_alphabetic(),
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::tokens::Tokenising;

    /// As the score looks for it, in text that is split at spaces or as raw text is.
    fn is_found(text: &str, raw: bool) -> bool {
        let tokens = Tokenising { raw, ..Tokenising::default() }.tokens(text.as_bytes());
        tokens.iter().any(|token| may_be_part(token)) && is_in_sentence(&tokens)
    }

    #[test]
    fn text_in_any_script_is_found_once_it_is_misread() {
        let texts = [
            "un año",
            "it’s",
            "voilà",
            "łąka",
            "Привет мир",
            "Καλημέρα",
            "東京都に行く",
            "Việt",
            "مرحبا",
            "สวัสดี",
        ];
        let misread = texts.map(|text| (text, WINDOWS_1252));
        let others = [("příliš", WINDOWS_1250), ("Привет мир", WINDOWS_1251)];
        for (text, encoding) in misread.into_iter().chain(others) {
            let garbled = encoding.decode_without_bom_handling(text.as_bytes()).0;
            for raw in [false, true] {
                assert!(is_found(&garbled, raw) && !is_found(text, raw), "{text}: {garbled}");
            }
        }
    }

    #[test]
    fn chance_sequences_in_real_text_do_not_count() {
        for text in [
            "„groß“",
            "« l’été… »",
            "“AMANHÃ” em SÃO PAULO",
            "”HYVÄ” och ”PÅ”",
            "Úžasný výšší",
            "Ці дії Ріті",
            "ÂGE À 5 °C",
            "«NÃO»",
        ] {
            assert!(!is_found(text, false) && !is_found(text, true), "{text}");
        }
    }
}
