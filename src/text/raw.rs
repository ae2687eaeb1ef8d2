//! Splits a sentence as people write it, in any script, into words and punctuation marks.
//!
//! White space cuts first. Then whatever must stay whole is taken out, and ICU4X segments the rest.

use std::{borrow::Cow, ops::Range, sync::LazyLock};

use icu_segmenter::{WordSegmenter, WordSegmenterBorrowed};

use super::{
    split::{Split, VISIBLE_SPACE, is_separator},
    unbroken,
};

/// The segmenter's time grows with the square of a run of letters, so runs are cut here.
const RUN_BYTES: usize = 4096;

static SEGMENTER: LazyLock<WordSegmenterBorrowed> =
    LazyLock::new(|| WordSegmenter::new_dictionary(Default::default()));

/// Calls `visit` on each word of `text`, which [`as_given`] turns back into a slice of it.
#[inline]
pub fn for_each_word(text: &[u8], mut visit: impl FnMut(&[u8])) {
    let mut checked = None;
    let mut done = 0;
    Split::Ascii.for_each_token(text, |chunk| {
        let start = chunk.as_ptr().addr() - text.as_ptr().addr();
        if start >= done && is_plain(chunk) {
            return visit(chunk);
        }
        let checked = checked.get_or_insert_with(|| with_letters_for_bad_bytes(text));
        done = split(checked, start.max(done)..start + chunk.len(), &mut |word| {
            visit(&without_spaces(&text[word]))
        });
    });
}

/// A token as a word, which is also how it is printed between spaces.
pub fn without_spaces(token: &[u8]) -> Cow<'_, [u8]> {
    if token.contains(&b' ') { replace(token, " ", VISIBLE_SPACE) } else { token.into() }
}

/// A word as it stood in its sentence.
pub fn as_given(word: &[u8]) -> Cow<'_, [u8]> {
    match word {
        [b'<' | b'{' | b'$' | b'%', _, ..] => replace(word, VISIBLE_SPACE, " "),
        _ => word.into(),
    }
}

/// Whether `text` is one word for certain, as most are.
#[inline]
fn is_plain(text: &[u8]) -> bool {
    text.iter().all(u8::is_ascii_alphanumeric) || matches!(text, [b'!'..=b'~'])
}

/// Bytes that are not UTF-8 are mostly the letters of a legacy code page.
fn with_letters_for_bad_bytes(text: &[u8]) -> Cow<'_, str> {
    str::from_utf8(text).map(Cow::from).unwrap_or_else(|_| {
        text.utf8_chunks()
            .map(|chunk| chunk.valid().to_owned() + &"x".repeat(chunk.invalid().len()))
            .collect()
    })
}

fn replace<'a>(text: &[u8], from: &str, to: &str) -> Cow<'a, [u8]> {
    let mut replaced = Vec::new();
    let mut done = 0;
    for at in memchr::memmem::find_iter(text, from) {
        replaced.extend([&text[done..at], to.as_bytes()].concat());
        done = at + from.len();
    }
    replaced.extend(&text[done..]);
    replaced.into()
}

/// Splits a `chunk` of `text` and returns where it stopped, which a tag may put past the chunk.
fn split(text: &str, chunk: Range<usize>, visit: &mut dyn FnMut(Range<usize>)) -> usize {
    let mut run = chunk.start;
    let mut at = chunk.start;
    while let Some(letter) = text[at..].chars().next().filter(|_| at < chunk.end) {
        let whole = unbroken::length(text, at);
        if whole.is_some() || is_separator(letter) {
            segment(text, run..at, visit);
            whole.inspect(|len| visit(at..at + len));
            at += whole.unwrap_or(letter.len_utf8());
            run = at;
            continue;
        }
        at += letter.len_utf8();
        if at - run >= RUN_BYTES || ends_elision(&text[run..at], &text[at..]) {
            segment_elided(text, run..at, visit);
            run = at;
        }
    }
    segment(text, run..at, visit);
    at
}

/// Whether a word such as `l'` or `dell'` has lost its vowel to the word that comes `after` it.
/// Unicode's rules would make the two one word, as they rightly do with `don't`.
fn ends_elision(before: &str, after: &str) -> bool {
    before
        .strip_suffix(['\'', '’'])
        .is_some_and(|before| before.ends_with(|c: char| c.is_ascii_alphabetic()))
        && after.starts_with(|letter| "aeiouhàâèéêîôœAEIOUÀÂÈÉÊÎÔŒ".contains(letter))
}

/// As [`segment`], but an apostrophe at the end stays with its word.
fn segment_elided(text: &str, run: Range<usize>, visit: &mut dyn FnMut(Range<usize>)) {
    let stem =
        text[run.clone()].strip_suffix(['\'', '’']).map_or(run.end, |stem| run.start + stem.len());
    segment(text, run.start..stem, &mut |word| {
        visit(word.start..if word.end == stem { run.end } else { word.end })
    });
}

fn segment(text: &str, run: Range<usize>, visit: &mut dyn FnMut(Range<usize>)) {
    let mut start = run.start;
    for end in SEGMENTER.segment_str(&text[run.clone()]).skip(1) {
        visit(start..run.start + end);
        start = run.start + end;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn words(text: &[u8]) -> Vec<Vec<u8>> {
        let mut words = Vec::new();
        for_each_word(text, |word| words.push(word.to_vec()));
        words
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5000))]
        #[test]
        fn words_are_the_whole_text_but_for_its_separators(
            text in "(<a |<b|b=|/?>|\\{\\{? ?| ?\\}|%s|www\\.|http://|[a@.'\" ␣|1:&;()]|000|\u{a0}|\u{200b}|\u{301}|東京|ภาษา|é){0,20}",
        ) {
            let words = words(text.as_bytes());
            let visible = |text: &str| text.replace(is_separator, "");
            let joined: Vec<u8> = words.iter().flat_map(|word| as_given(word).into_owned()).collect();
            prop_assert_eq!(visible(str::from_utf8(&joined).unwrap()), visible(&text));
            for word in &words {
                prop_assert_eq!(Split::Ascii.tokens(word), [word]);
                prop_assert!(memchr::memmem::find(word, b"|||").is_none());
                prop_assert!(memchr::memmem::find(text.as_bytes(), &as_given(word)).is_some());
            }
        }

        #[test]
        fn the_short_cut_agrees_with_the_segmenter(text in "[a-zA-Z0-9]{1,6}|[!-~]") {
            let ends: Vec<usize> = SEGMENTER.segment_str(&text).collect();
            prop_assert_eq!(ends, [0, text.len()]);
        }
    }

    #[test]
    fn bytes_of_a_legacy_code_page_stay_in_their_words() {
        assert_eq!(words(b"(caf\xe9, \xe0)"), [&b"("[..], b"caf\xe9", b",", b"\xe0", b")"]);
    }
}
