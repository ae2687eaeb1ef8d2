//! Guesses what a file or a cell holds from how it looks.

use std::cmp::Reverse;

use memchr::memmem;

use crate::{
    advice::Advice,
    sides::{BySide, Side},
};

/// What stands between the sides of a pair in the format of fast_align.
pub const BARS: &[u8] = b"|||";

/// A sign, in a file's sample, that it is not read as it was meant.
pub struct Doubt {
    pub message: String,
    pub advice: Advice,
    /// Whether the reading was only a guess, which the user must then confirm or correct.
    pub is_fatal: bool,
}

/// Whether a file that starts with `head` is XML, and not pairs that start with a tag.
pub fn is_xml(head: &[u8]) -> bool {
    let mut rest = head.trim_ascii_start();
    let first_line =
        rest[..rest.len().min(200)].split(|&byte| byte == b'\n').next().unwrap_or(rest);
    if memmem::find(first_line, BARS).is_some() {
        return false;
    }
    // A licence may stand in a comment that is longer than `head`.
    let mut ends_in_comment = false;
    while let Some(comment) = rest.strip_prefix(b"<!--") {
        let end = memmem::find(comment, b"-->").map_or(comment.len(), |at| at + 3);
        rest = comment[end..].trim_ascii_start();
        ends_in_comment = rest.is_empty() && !first_line.contains(&b'\t');
    }
    // Android's strings have `<xliff:g>` in their text, so a whole name must match.
    let element = rest.strip_prefix(b"<!DOCTYPE ").or(rest.strip_prefix(b"<")).unwrap_or_default();
    let name = element.split(|byte| byte.is_ascii_whitespace() || b"/>".contains(byte)).next();
    ends_in_comment
        || rest.starts_with(b"<?xml")
        || matches!(name, Some(b"tmx" | b"xliff" | b"martif" | b"tbx"))
}

/// Whether a file that starts with `head` is gettext's PO.
pub fn is_po(head: &[u8]) -> bool {
    let mut lines = head.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"#")).unwrap_or_default();
    let string = first.strip_prefix(b"msgid").or(first.strip_prefix(b"msgctxt"));
    string.is_some_and(|string| string.trim_ascii_start().starts_with(b"\""))
        && memmem::find(first, BARS).is_none()
}

/// The side of these `rows` that holds no text though the other does, and what it holds instead.
pub fn lack_of_text(rows: &[BySide<&[u8]>]) -> Option<(Side, &'static str)> {
    let cells = |side: Side| rows.iter().map(move |row| row[side].trim_ascii());
    let count = |side: Side, test: fn(&[u8]) -> bool| cells(side).filter(|it| test(it)).count();
    let distinct = |side: Side| foldhash::HashSet::from_iter(cells(side)).len();
    let is_phrase = |cell: &[u8]| cell.contains(&b' ');
    let len = rows.len();
    Side::BOTH.into_iter().find_map(|side| {
        let other = side.other();
        let has_ids = || 10 * count(side, is_code) >= 9 * len && 2 * count(other, is_code) < len;
        let has_labels = || {
            cells(side).all(|cell| !cell.is_empty() && cell.is_ascii() && !is_phrase(cell))
                && distinct(side) <= (len / 3).min(20)
                && 2 * count(other, is_phrase) > len
                && 2 * distinct(other) > len
        };
        match len {
            2.. if has_ids() => Some((side, "ids, numbers or addresses")),
            3.. if has_labels() => Some((side, "a few labels")),
            _ => None,
        }
    })
}

/// Whether `cell` is one token such as an id, a score or an address.
pub fn is_code(cell: &[u8]) -> bool {
    let has_mark = cell.iter().any(u8::is_ascii_digit) || memmem::find(cell, b"://").is_some();
    has_mark && cell.iter().all(u8::is_ascii_graphic)
}

/// The two of `cells` that look most like sentences, and not like ids, scores or addresses.
pub(super) fn likeliest_text_columns(cells: &[impl AsRef<[u8]>]) -> [usize; 2] {
    let mut columns = Vec::from_iter(0..cells.len().max(2));
    columns.sort_by_cached_key(|&column| {
        Reverse(cells.get(column).map(|cell| wordiness(cell.as_ref())))
    });
    [columns[0].min(columns[1]), columns[0].max(columns[1])]
}

/// The bytes of `cell` that are in words.
pub(super) fn wordiness(cell: &[u8]) -> usize {
    let is_word = |token: &&[u8]| !is_code(token) && !token.iter().any(|byte| b"/_".contains(byte));
    cell.split(u8::is_ascii_whitespace).filter(is_word).map(<[u8]>::len).sum()
}

/// Whether two cells are the usual titles of a source and a target column.
pub fn are_column_names(source: &[u8], target: &[u8]) -> bool {
    source != target && is_column_name(source) && is_column_name(target)
}

/// Whether `cell` is a usual title for a column of sentences.
pub fn is_column_name(cell: &[u8]) -> bool {
    const WORDS: &str = "source target src tgt trg text term sentence segment translation original \
        lang language english french german spanish italian portuguese dutch russian polish czech \
        chinese japanese korean arabic hindi turkish en fr de es it pt nl ru pl cs zh ja ko ar hi \
        tr et fi sv da ro hu uk eng fra deu spa us gb";
    let words = cell.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty());
    let is_known =
        |word: &[u8]| WORDS.split(' ').any(|it| word.eq_ignore_ascii_case(it.as_bytes()));
    cell.is_ascii() && (1..=3).contains(&words.clone().count()) && words.clone().all(is_known)
}
