//! Reads one record of CSV, which may go on over several lines.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use super::lines::{BYTE_ORDER_MARK, Lines};
use crate::error::Result;

/// A quote that is still open after this many lines is taken for a stray one.
const MAX_RECORD_LINES: usize = 1000;

pub struct Record {
    pub cells: Vec<Vec<u8>>,
    pub lines: usize,
}

pub struct Csv {
    parser: Reader,
    cell: Vec<u8>,
}

impl Csv {
    pub fn new(delimiter: u8, line_end: u8) -> Self {
        let parser =
            ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(line_end)).build();
        Self { parser, cell: Vec::new() }
    }

    /// The next record, which stays unread; or `None` if its quotes are not CSV's or it is too
    /// long. The parser would accept any quotes, and so drop some that are tokens.
    pub fn peek(&mut self, lines: &mut Lines) -> Result<Option<Record>> {
        self.parser.reset();
        let mut record = Record { cells: Vec::new(), lines: 0 };
        // Offsets of the cell's start and of the parser in the text; bytes of `self.cell` in use.
        let mut start = 0;
        let mut at = 0;
        let mut len = 0;
        while record.lines < MAX_RECORD_LINES {
            let Some(text) = lines.look_ahead(at)? else { break };
            if record.lines == 0 && text.trim_ascii().is_empty() {
                return Ok(Some(Record { cells: Vec::new(), lines: 1 }));
            }
            // With nothing more to give it, the parser ends the record.
            let is_last = at == text.len();
            record.lines += usize::from(!is_last);
            self.cell.resize(self.cell.len().max(text.len() + 1), 0);
            while at < text.len() || is_last {
                if at == start {
                    start += before_quote(&text[at..]);
                    at = start;
                }
                let (outcome, read, written) =
                    self.parser.read_field(&text[at..], &mut self.cell[len..]);
                (at, len) = (at + read, len + written);
                let ends_record = match outcome {
                    ReadFieldResult::Field { record_end } => record_end,
                    ReadFieldResult::InputEmpty => break,
                    _ => return Ok(None),
                };
                let cell = &self.cell[..std::mem::take(&mut len)];
                if !is_well_quoted(&text[start..at - usize::from(!is_last)], cell) {
                    return Ok(None);
                }
                record.cells.push(cell.to_vec());
                if ends_record {
                    return Ok(Some(record));
                }
                start = at;
            }
        }
        Ok(None)
    }
}

/// The length of the spaces, or the byte-order mark, before the quote that `text` starts with.
fn before_quote(text: &[u8]) -> usize {
    let rest = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    let spaces = rest.iter().take_while(|&&byte| byte == b' ').count();
    if rest.get(spaces) == Some(&b'"') { text.len() - rest.len() + spaces } else { 0 }
}

/// Whether `written` is `cell` with no quotes around it, or with them and with its own doubled.
fn is_well_quoted(written: &[u8], cell: &[u8]) -> bool {
    let quoted_len = || cell.len() + memchr::memchr_iter(b'"', cell).count() + 2;
    !written.starts_with(b"\"")
        || written.trim_ascii_end().ends_with(b"\"") && written.len() == quoted_len()
}

/// The next line, and those that a quote at its start makes part of it.
pub fn first_record(lines: &mut Lines) -> Result<Vec<u8>> {
    let mut record = Vec::new();
    for _ in 0..MAX_RECORD_LINES {
        let Some(text) = lines.look_ahead(record.len())? else { break };
        record.extend_from_slice(&text[record.len()..]);
        if !record.starts_with(b"\"")
            || memchr::memchr_iter(b'"', &record).count().is_multiple_of(2)
        {
            break;
        }
    }
    Ok(record)
}

/// The places of `delimiter` in `record` that are outside quotes.
pub fn delimiters(record: &[u8], delimiter: u8) -> impl Iterator<Item = usize> {
    let mut quoted = false;
    (0..record.len()).filter(move |&at| {
        quoted ^= record[at] == b'"';
        record[at] == delimiter && !quoted
    })
}

/// The tab, semicolon or comma that separates the cells of `record`. Punctuation, unlike a
/// delimiter, is followed by a space.
pub fn likeliest_delimiter(record: &[u8]) -> Option<u8> {
    let evidence = |delimiter: u8| {
        delimiters(record, delimiter).next()?;
        let tight = delimiters(record, delimiter).filter(|at| record.get(at + 1) != Some(&b' '));
        Some((delimiter == b'\t', tight.count(), delimiter == b';', delimiter))
    };
    [b',', b';', b'\t'].into_iter().filter_map(evidence).max().map(|best| best.3)
}
