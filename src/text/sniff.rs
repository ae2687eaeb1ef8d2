//! Guesses what a file or a cell holds from how it looks.

use std::cmp::Reverse;

use memchr::memmem;

/// What stands between the sides of a pair in the format of fast_align.
pub const BARS: &[u8] = b"|||";

/// Whether a file that starts with `head` is XML, and not pairs that start with a tag.
pub fn is_xml(head: &[u8]) -> bool {
    let head = &head.trim_ascii_start()[..head.trim_ascii_start().len().min(200)];
    let first_line = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let opens = |start: &[u8]| head.starts_with(start);
    (opens(b"<?xml")
        || opens(b"<tmx")
        || opens(b"<!DOCTYPE tmx")
        || opens(b"<!--") && memmem::find(head, b"<tmx").is_some())
        && memmem::find(first_line, BARS).is_none()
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
    let is_code =
        |token: &[u8]| token.is_ascii() && token.iter().any(|byte| b"0123456789/_".contains(byte));
    cell.split(u8::is_ascii_whitespace).filter(|token| !is_code(token)).map(<[u8]>::len).sum()
}

/// Whether two cells are the usual titles of a source and a target column.
pub fn are_column_names(source: &[u8], target: &[u8]) -> bool {
    const WORDS: &str = "source target src tgt trg text sentence segment translation original \
        lang language english french german spanish italian portuguese dutch russian polish czech \
        chinese japanese korean arabic hindi turkish en fr de es it pt nl ru pl cs zh ja ko ar hi \
        tr et fi sv da ro hu uk eng fra deu spa us gb";
    let is_name = |cell: &[u8]| {
        let words = cell.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty());
        let known =
            |word: &[u8]| WORDS.split(' ').any(|known| word.eq_ignore_ascii_case(known.as_bytes()));
        cell.is_ascii() && (1..=3).contains(&words.clone().count()) && words.clone().all(known)
    };
    source != target && is_name(source) && is_name(target)
}
