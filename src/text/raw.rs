//! Splits a sentence as people write it, in any script, into words and punctuation marks.
//!
//! White space cuts first. Then whatever must stay whole is taken out, and ICU4X segments the rest.

use std::{borrow::Cow, ops::Range, sync::LazyLock};

use icu_segmenter::{WordSegmenter, WordSegmenterBorrowed};

use super::{
    identity::{SHORTCUT_MARKS, find_shortcut_mark},
    rules::Rules,
    split::{Split, VISIBLE_SPACE, is_separator},
    unbroken,
};

/// The segmenter's time grows with the square of a run of letters, so runs are cut here.
const RUN_BYTES: usize = 4096;

static SEGMENTER: LazyLock<WordSegmenterBorrowed> =
    LazyLock::new(|| WordSegmenter::new_dictionary(Default::default()));

/// The choices that bear on where words end.
#[derive(Clone, Copy)]
pub struct Splitter {
    pub rules: Rules,
    /// Whether a word goes on past its hyphens and apostrophes.
    pub whole_words: bool,
}

impl Splitter {
    /// Calls `visit` on each word of `text`, which [`as_given`] turns back into a slice of it.
    #[inline]
    pub fn for_each_word(self, text: &[u8], mut visit: impl FnMut(&[u8])) {
        let mut checked = None;
        let mut done = 0;
        Split::Ascii.for_each_token(text, |chunk| {
            let start = chunk.as_ptr().addr() - text.as_ptr().addr();
            if start >= done && is_plain(chunk) {
                return visit(chunk);
            }
            let checked = checked.get_or_insert_with(|| with_letters_for_bad_bytes(text));
            done = self.split(checked, start.max(done)..start + chunk.len(), &mut |word| {
                visit(&without_spaces(&text[word]))
            });
        });
    }

    /// Splits a `chunk` of `text` and returns where it stopped, which a tag may put past the chunk.
    fn split(self, text: &str, chunk: Range<usize>, visit: &mut dyn FnMut(Range<usize>)) -> usize {
        let mut run = chunk.start;
        let mut at = chunk.start;
        while let Some(letter) = text[at..].chars().next().filter(|_| at < chunk.end) {
            let whole = unbroken::length(text, at, self.rules);
            if whole.is_some() || is_separator(letter) {
                self.segment(text, run..at, visit);
                whole.inspect(|len| visit(at..at + len));
                at += whole.unwrap_or(letter.len_utf8());
                run = at;
                continue;
            }
            at += letter.len_utf8();
            let is_elided = !self.whole_words && ends_elision(&text[run..at], &text[at..]);
            if at - run >= RUN_BYTES || is_elided {
                self.segment_elided(text, run..at, visit);
                run = at;
            }
        }
        self.segment(text, run..at, visit);
        at
    }

    /// As [`Self::segment`], but an apostrophe at the end stays with its word.
    fn segment_elided(self, text: &str, run: Range<usize>, visit: &mut dyn FnMut(Range<usize>)) {
        let stem = text[run.clone()].strip_suffix(['\'', '’']);
        let stem = stem.map_or(run.end, |stem| run.start + stem.len());
        self.segment(text, run.start..stem, &mut |word| {
            visit(word.start..if word.end == stem { run.end } else { word.end })
        });
    }

    fn segment(self, text: &str, run: Range<usize>, visit: &mut dyn FnMut(Range<usize>)) {
        let mut start = run.start;
        for end in SEGMENTER.segment_str(&self.with_joiners(&text[run.clone()])).skip(1) {
            visit(start..run.start + end);
            start = run.start + end;
        }
    }

    /// `run` with an underscore, at which no word ends, for each byte of the marks inside words.
    fn with_joiners(self, run: &str) -> Cow<'_, str> {
        let may_join = |mark: char| match mark {
            '~' | '&' => !self.rules.is_first(),
            '-' | '‐' | '‑' | '\'' | '’' | '‘' | '`' => self.whole_words,
            _ => false,
        };
        let mut joined = Cow::from(run);
        for (at, mark) in run.match_indices(may_join) {
            let (before, after) = (&run[..at], &run[at + mark.len()..]);
            let joins = match mark.starts_with(SHORTCUT_MARKS) {
                true => {
                    let start = before.trim_end_matches(is_spaced_letter).len();
                    let end = run.len() - after.trim_start_matches(is_spaced_letter).len();
                    find_shortcut_mark(&run[start..end]).is_some()
                }
                false => before.ends_with(is_spaced_letter) && after.starts_with(is_spaced_letter),
            };
            if joins {
                joined.to_mut().replace_range(at..at + mark.len(), &"_".repeat(mark.len()));
            }
        }
        joined
    }
}

/// Whether `letter` is of a script that has spaces between its words. Thai is the first that has none.
fn is_spaced_letter(letter: char) -> bool {
    letter.is_alphabetic()
        && matches!(letter, ..'\u{e00}' | '\u{10a0}'..'\u{1780}' | '\u{1e00}'..'\u{2000}')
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

/// Bytes that are not UTF-8 are mostly the letters of a legacy code page. Every byte keeps its place.
pub fn with_letters_for_bad_bytes(text: &[u8]) -> Cow<'_, str> {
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

/// Whether a word such as `l'` or `dell'` has lost its vowel to the word that comes `after` it.
/// Unicode's rules would make the two one word, as they rightly do with `don't`.
fn ends_elision(before: &str, after: &str) -> bool {
    before
        .strip_suffix(['\'', '’'])
        .is_some_and(|before| before.ends_with(|c: char| c.is_ascii_alphabetic()))
        && after.starts_with(|letter| "aeiouhàâèéêîôœAEIOUÀÂÈÉÊÎÔŒ".contains(letter))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn words(text: &[u8]) -> Vec<Vec<u8>> {
        let mut words = Vec::new();
        let splitter = Splitter { rules: Rules::LATEST, whole_words: false };
        splitter.for_each_word(text, |word| words.push(word.to_vec()));
        words
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5000))]
        #[test]
        fn words_are_the_whole_text_but_for_its_separators(
            text in "(<a |<b|b=|/?>|\\{\\{? ?| ?\\}|%s|www\\.|http://|[a@.'\" ␣|1:&;()~$%A*-]|000|\u{a0}|\u{200b}|\u{301}|東京|ภาษา|é){0,20}",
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
