//! One pair's links as a line of text, in the forms that aligners and gold standards use.

use std::fmt;

use memchr::{memchr, memmem};

use super::Link;
use crate::{sides::BySide, text::problems::printable};

/// The highest position that is read. A higher one is an id or an offset, not a token's place.
pub const MAX_POSITION: u32 = 9999;

const SPACES: u64 = u64::from_le_bytes([b' '; 8]);

/// Why a line holds no links.
#[derive(Debug, PartialEq, Eq)]
pub enum Fault {
    NotALink(String),
    TooHigh(String),
    /// A record of another format, with what is wrong with it.
    Other(String),
}

impl Fault {
    /// Blames the first token of `text`.
    pub(super) fn at(text: &[u8]) -> Self {
        let token = text.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or(text);
        let shown = printable(token, 30);
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        match shown.split(':').next().and_then(|link| link.split_once(['-', '?', 'p'])) {
            Some((i, j))
                if is_number(i)
                    && is_number(j)
                    && [i, j].iter().any(|text| position(text.as_bytes()).is_none()) =>
            {
                Self::TooHigh(shown)
            }
            _ => Self::NotALink(shown),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotALink(token) => write!(out, "`{token}` is not a link such as 3-4"),
            Self::TooHigh(token) => write!(out, "`{token}` is past position {MAX_POSITION}"),
            Self::Other(fault) => out.write_str(fault),
        }
    }
}

/// The links of one pair, as written: unsorted, and perhaps repeated.
#[derive(Clone, Debug, Default)]
pub struct LinkLine {
    /// The `i-j` links of the first column and, if there is one, of the second.
    pub columns: [Vec<Link>; 2],
    pub has_two_columns: bool,
    /// One for each link of the first column, or none if the format does not give them.
    pub probabilities: Vec<f32>,
    /// The links written `i?j` or `ipj`.
    pub possible: Vec<Link>,
    /// The lengths of source and target, where the format gives them.
    pub lengths: Option<BySide<usize>>,
    /// The row number before the links, if there is one.
    pub number: Option<u64>,
}

impl LinkLine {
    pub fn clear(&mut self) {
        self.columns.iter_mut().for_each(Vec::clear);
        self.probabilities.clear();
        self.possible.clear();
        (self.has_two_columns, self.lengths, self.number) = (false, None, None);
    }

    /// Exchanges source and target.
    pub fn swap(&mut self) {
        self.links_mut().for_each(|link| *link = link.swapped());
        self.lengths = self.lengths.map(BySide::swapped);
    }

    pub fn links(&self) -> impl Iterator<Item = &Link> {
        self.columns.iter().flatten().chain(&self.possible)
    }

    pub fn links_mut(&mut self) -> impl Iterator<Item = &mut Link> {
        self.columns.iter_mut().flatten().chain(&mut self.possible)
    }

    /// Reads one column of links or two, skipping weights, scores, a row number and sentences.
    pub fn parse(&mut self, line: &[u8]) -> Result<(), Fault> {
        self.clear();
        let Err(rest) = self.parse_columns(line) else { return Ok(()) };
        let rest = match self.parse_after_number(line) {
            Some(Ok(())) => return Ok(()),
            Some(Err(rest)) => rest,
            None => rest,
        };
        self.parse_after_sentences(line).unwrap_or(Err(rest)).map_err(Fault::at)
    }

    /// For the output of `nl` and `cat -n`. `None` if the line is not of that form.
    fn parse_after_number<'a>(&mut self, line: &'a [u8]) -> Option<Result<(), &'a [u8]>> {
        let (number, rest) = split_at_tab(line);
        let number = str::from_utf8(number).ok()?.trim_matches([' ', '"']).parse().ok()?;
        self.clear();
        self.number = Some(number);
        Some(self.parse_columns(rest?))
    }

    /// On failure, returns the text from the first thing that does not belong.
    fn parse_columns<'a>(&mut self, line: &'a [u8]) -> Result<(), &'a [u8]> {
        let (first, rest) = split_at_tab(line);
        scan(first, &mut self.columns[0], &mut self.possible)?;
        let Some(rest) = rest else { return Ok(()) };
        let (second, rest) = split_at_tab(rest);
        match scan(second, &mut self.columns[1], &mut self.possible) {
            Ok(()) => self.has_two_columns = true,
            Err(_) if is_score(second) => {}
            Err(bad) => return Err(bad),
        }
        rest.filter(|rest| !rest.trim_ascii().is_empty() && !is_score(rest)).map_or(Ok(()), Err)
    }

    /// For XL-WA, `fast_align -f` and MGIZA's symal, which put links after the two sentences.
    /// `None` if the line is not of that form.
    #[cold]
    fn parse_after_sentences<'a>(&mut self, line: &'a [u8]) -> Option<Result<(), &'a [u8]>> {
        let separators: [&[u8]; 3] = [b"\t", b"|||", b"{##}"];
        let separator = separators.into_iter().find(|s| memmem::find_iter(line, s).count() > 1)?;
        let starts = memmem::find_iter(line, separator).skip(1).map(|at| at + separator.len());
        // After a row number, the third field is the target sentence.
        let is_numbered = line[..memmem::find(line, separator)?].iter().all(u8::is_ascii_digit);
        let mut outcome = None;
        for rest in starts.map(|start| &line[start..]) {
            let field = &rest[..memmem::find(rest, separator).unwrap_or(rest.len())];
            self.clear();
            let scanned = scan(field, &mut self.columns[0], &mut self.possible);
            // A field that starts with links is the one, even if it goes wrong later.
            if self.links().next().is_some() {
                return Some(scanned);
            }
            if outcome.is_none() || (is_numbered && scanned.is_ok()) {
                outcome = Some(scanned);
            }
        }
        // A title such as `Report<TAB><TAB>` is no pair without links.
        let second = &line[memmem::find(line, separator)? + separator.len()..];
        let second = &second[..memmem::find(second, separator)?];
        outcome.filter(|_| !second.trim_ascii().is_empty())
    }
}

fn split_at_tab(text: &[u8]) -> (&[u8], Option<&[u8]>) {
    memchr(b'\t', text).map_or((text, None), |at| (&text[..at], Some(&text[at + 1..])))
}

fn is_score(text: &[u8]) -> bool {
    str::from_utf8(text.trim_ascii()).is_ok_and(|text| text.parse::<f64>().is_ok())
}

/// Reads a column of links, each perhaps with `:WEIGHT`. It may end in fast_align's `||| SCORE`.
#[inline]
fn scan<'a>(
    mut text: &'a [u8],
    sure: &mut Vec<Link>,
    possible: &mut Vec<Link>,
) -> Result<(), &'a [u8]> {
    // Spreadsheets put quotes around a cell.
    let is_gap = |byte: &u8| matches!(byte, b' ' | b'\r' | b'"');
    let last_bytes = text.last_chunk().map(|&bytes| u64::from_le_bytes(bytes));
    loop {
        // Past the column's end come spaces, so that its last link is as quick as the others.
        let next_bytes = |text: &[u8]| match text.first_chunk() {
            Some(&bytes) => Some(u64::from_le_bytes(bytes)),
            None if text.is_empty() => None,
            None => Some(last_bytes? >> (64 - 8 * text.len()) | SPACES << (8 * text.len())),
        };
        while let Some((link, length)) = next_bytes(text).and_then(short_link) {
            sure.push(link);
            text = &text[length.min(text.len())..];
        }
        let Some(start) = text.iter().position(|byte| !is_gap(byte)) else { return Ok(()) };
        text = &text[start..];
        let link = position(text).and_then(|(source, rest)| {
            let (&mark, rest) = rest.split_first()?;
            let (target, rest) = position(rest)?;
            let rest = match rest.strip_prefix(b":") {
                Some(rest) => {
                    let (weight, rest) =
                        rest.split_at(rest.iter().take_while(|byte| !is_gap(byte)).count());
                    is_score(weight).then_some(rest)?
                }
                None => rest,
            };
            rest.first().is_none_or(is_gap).then_some((Link { source, target }, mark, rest))
        });
        text = match link {
            Some((link, b'-', rest)) => {
                sure.push(link);
                rest
            }
            Some((link, b'?' | b'p' | b'P', rest)) => {
                possible.push(link);
                rest
            }
            _ if text.strip_prefix(b"|||").is_some_and(is_score) => return Ok(()),
            _ => return Err(text),
        };
        text = text.get(1..).unwrap_or_default();
    }
}

/// Reads the usual link, `i-j` and a space with positions under 100, from little-endian `bytes`,
/// and gives its length too. No branch depends on the number of digits.
#[inline]
fn short_link(bytes: u64) -> Option<(Link, usize)> {
    let number = |bytes: u64| {
        let [first, second] = [bytes, bytes >> 8].map(|b| u32::from((b as u8).wrapping_sub(b'0')));
        let two = second < 10;
        let value = std::hint::select_unpredictable(two, 10 * first + second, first);
        (value, 1 + usize::from(two), first < 10)
    };
    let (source, source_len, has_source) = number(bytes);
    let bytes = bytes >> (8 * source_len);
    let (target, target_len, has_target) = number(bytes >> 8);
    let mark = bytes as u8;
    let gap = (bytes >> (8 + 8 * target_len)) as u8;
    (has_source & has_target & (mark == b'-') & (gap == b' '))
        .then_some((Link { source, target }, source_len + target_len + 2))
}

/// The number that `text` starts with, if it is at most [`MAX_POSITION`], and the rest.
#[inline]
pub(super) fn position(text: &[u8]) -> Option<(u32, &[u8])> {
    let (mut value, mut digits) = (0, 0);
    for byte in text.iter().take_while(|byte| byte.is_ascii_digit()) {
        (value, digits) = (10 * value + u32::from(byte - b'0'), digits + 1);
        if value > MAX_POSITION {
            return None;
        }
    }
    (digits > 0).then_some((value, &text[digits..]))
}
