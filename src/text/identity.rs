//! The form in which words are compared: two tokens are one word if they have the same form.

use std::{
    borrow::Cow,
    iter::once,
    sync::atomic::{AtomicU8, Ordering::Relaxed},
};

use unicode_normalization::{
    IsNormalized, UnicodeNormalization, char::canonical_combining_class, is_nfc_quick,
};

use super::rules::Rules;

/// What software puts before the letter of a menu's keyboard shortcut.
pub const SHORTCUT_MARKS: [char; 3] = ['_', '~', '&'];

/// The word that `token` spells. Bytes that are not UTF-8 are kept.
pub fn word_of(token: &[u8], keep_case: bool, rules: Rules) -> Cow<'_, [u8]> {
    let may_have_extras = |byte: &u8| !byte.is_ascii() || SHORTCUT_MARKS.contains(&(*byte).into());
    if !rules.is_first()
        && token.iter().any(may_have_extras)
        && let Some(letters) = str::from_utf8(token).ok().and_then(|it| bare_letters(it, keep_case))
    {
        return normalised(letters.as_bytes(), keep_case).into_owned().into();
    }
    normalised(token, keep_case)
}

/// `token` without what is no part of its word, if there is any such thing.
fn bare_letters(token: &str, keep_case: bool) -> Option<String> {
    let is_turkic = !keep_case && token.contains(['ı', 'İ', 'ğ', 'Ğ', '\u{307}']);
    let shortcut = find_shortcut_mark(token);
    if !is_turkic && shortcut.is_none() && !token.contains(is_invisible) {
        return None;
    }
    let kept = token.char_indices().filter(|&(at, it)| Some(at) != shortcut && !is_invisible(it));
    let mut letters = String::from_iter(kept.map(|(_, letter)| letter));
    if is_turkic {
        // Turkish has a dotted and a dotless i in both cases. A plain `I` is the dotless one only
        // in a word that other letters show to be Turkish.
        letters = letters.replace("I\u{307}", "İ").replace("i\u{307}", "i");
        if letters.contains(['ı', 'ğ', 'Ğ']) {
            letters = letters.replace('I', "ı");
        }
        letters = letters.replace('İ', "i");
    }
    Some(letters).filter(|letters| !letters.is_empty())
}

/// Where the mark of `_File`, `Pre~view` or `E&xit` stands. `R&D` and `a_b_c` have none.
pub fn find_shortcut_mark(token: &str) -> Option<usize> {
    let at = token.find(SHORTCUT_MARKS)?;
    let (before, after) = (&token[..at], &token[at + 1..]);
    let is_in_word = |letter: char| {
        letter.is_alphabetic() || "-'’.:…".contains(letter) || canonical_combining_class(letter) > 0
    };
    let joins_initials =
        token[at..].starts_with('&') && at > 0 && !token.contains(char::is_lowercase);
    let is_mark = after.starts_with(char::is_alphabetic)
        && before.chars().chain(after.chars()).all(is_in_word)
        && !joins_initials;
    is_mark.then_some(at)
}

/// Soft hyphens, joiners, direction marks, variation selectors and the like: most of what Unicode
/// calls default ignorable.
fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180e}' | '\u{feff}')
        || matches!(letter, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(letter, '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}')
        || matches!(letter, '\u{e0100}'..='\u{e01ef}')
}

/// In NFC, and case-folded unless the case is kept.
fn normalised(token: &[u8], keep_case: bool) -> Cow<'_, [u8]> {
    if token.is_ascii() {
        let unchanged = keep_case || !token.iter().any(u8::is_ascii_uppercase);
        return if unchanged { token.into() } else { token.to_ascii_lowercase().into() };
    }
    if str::from_utf8(token).is_ok_and(|text| text.chars().all(is_settled)) {
        return token.into();
    }
    let mut word = Vec::with_capacity(token.len());
    for chunk in token.utf8_chunks() {
        let text: String = match keep_case {
            true => chunk.valid().nfc().collect(),
            false => folded(chunk.valid().chars()).collect(),
        };
        word.extend_from_slice(text.as_bytes());
        word.extend_from_slice(chunk.invalid());
    }
    word.into()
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

    fn word(token: &str, rules: Rules) -> String {
        String::from_utf8(word_of(token.as_bytes(), false, rules).into()).unwrap()
    }

    #[test]
    fn what_no_reader_sees_is_no_part_of_a_word() {
        for (token, expected) in [
            ("Zei\u{ad}tung", "zeitung"),
            ("\u{200f}שלום\u{200e}", "שלום"),
            ("Auf\u{200c}lage", "auflage"),
            ("İşçi", "işçi"),
            ("I\u{307}şçi", "işçi"),
            ("Işık", "ışık"),
            ("_File", "file"),
            ("Pre~view", "preview"),
            ("E&xit", "exit"),
            ("_Öffnen…", "öffnen…"),
        ] {
            assert_eq!(word(token, Rules::LATEST), expected);
            assert_ne!(word(token, Rules::first()), expected);
        }
        for token in ["R&D", "&amp;", "a_b_c", "x_1", "~", "\u{200b}", "kır", "a&b=c", "Italy"] {
            assert_eq!(word(token, Rules::LATEST), token.to_lowercase());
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
            let word = word_of(token.as_bytes(), keep_case, Rules::first());
            prop_assert_eq!(&*word, expected.as_bytes());
        }
    }
}
