//! Reads one record of CSV, which may go on over several lines.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use super::lines::{BYTE_ORDER_MARK, Lines};
use crate::error::Result;

/// A quote that is still open after this many lines is taken for a stray one.
const MAX_RECORD_LINES: usize = 1000;

#[derive(Default)]
pub struct QuotedRecord {
    pub cells: Vec<Vec<u8>>,
    /// For each cell, whether it stood in quotes.
    pub were_quoted: Vec<bool>,
    pub lines: usize,
}

pub struct Csv {
    parser: Reader,
    cell: Vec<u8>,
    /// A record that starts on a line up to this one cannot go on to the next. A bad record has
    /// opened quotes on those lines, and to follow them again from each would take quadratic time.
    last_doubtful_line: u64,
}

impl Csv {
    pub fn new(delimiter: u8, line_end: u8) -> Self {
        let parser =
            ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(line_end)).build();
        Self { parser, cell: Vec::new(), last_doubtful_line: 0 }
    }

    /// The next record, which stays unread; or `None` if its quotes are not CSV's or it is too
    /// long. The parser would accept any quotes, and so drop some that are tokens. With
    /// `may_go_on`, a record may have several lines, as far as that allows.
    pub fn peek(
        &mut self,
        lines: &mut Lines,
        may_go_on: impl Fn(&Lines, usize) -> bool,
    ) -> Result<Option<QuotedRecord>> {
        self.parser.reset();
        let lines_before = lines.lines_read();
        let most_lines = if lines_before < self.last_doubtful_line { 1 } else { MAX_RECORD_LINES };
        let mut record = QuotedRecord::default();
        // The record's lines before the one on which the present cell starts.
        let mut lines_before_cell = 0;
        // Offsets of the cell's start and of the parser in the text; bytes of `self.cell` in use.
        let mut start = 0;
        let mut at = 0;
        let mut len = 0;
        'record: while at == 0 || may_go_on(lines, at) {
            let Some(text) = lines.look_ahead(at)? else { break };
            if record.lines == 0 && text.trim_ascii().is_empty() {
                return Ok(Some(QuotedRecord { lines: 1, ..record }));
            }
            // With nothing more to give it, the parser ends the record.
            let is_last = at == text.len();
            record.lines += usize::from(!is_last);
            if record.lines > most_lines {
                break;
            }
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
                    _ => break 'record,
                };
                let cell = &self.cell[..std::mem::take(&mut len)];
                let written = &text[start..at - usize::from(!is_last)];
                if !is_well_quoted(written, cell) {
                    break 'record;
                }
                record.cells.push(cell.to_vec());
                record.were_quoted.push(written.starts_with(b"\""));
                if ends_record {
                    return Ok(Some(record));
                }
                start = at;
                lines_before_cell = record.lines - 1;
            }
        }
        // The next record may well be the one that a stray quote has swallowed.
        if lines_before_cell > 2 {
            self.last_doubtful_line = lines_before + lines_before_cell as u64;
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

/// The places of `delimiter` in `text` that are outside quotes.
pub fn delimiters(text: &[u8], delimiter: u8) -> impl Iterator<Item = usize> {
    let mut quoted = false;
    (0..text.len()).filter(move |&at| {
        quoted ^= text[at] == b'"';
        text[at] == delimiter && !quoted
    })
}
