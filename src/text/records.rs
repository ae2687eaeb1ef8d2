//! Cuts the lines of a table into records and cells. Corpora and dictionaries are both read so.

use std::{borrow::Cow, sync::LazyLock};

use memchr::memmem::Finder;

use super::{
    csv::{Csv, QuotedRecord},
    lines::Lines,
    problems::Problem,
    sample::Sample,
    sniff::BARS,
};
use crate::error::Result;

pub static FIND_BARS: LazyLock<Finder> = LazyLock::new(|| Finder::new(BARS));

/// What separates a table's cells. [`Dialect::of`] finds it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// `|||`, and among chosen columns a tab too.
    Bars,
    Tabs(Quoting),
    Csv(u8),
}

/// What a quote at the start of a tab-separated cell means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    /// It is part of the text.
    Never,
    /// It is a spreadsheet's, and is taken off.
    Always,
    /// The sample had no quotes. They are taken off a record of this `width` in which they hold a
    /// line break or doubled quotes, as only a spreadsheet's do.
    IfProven { width: usize },
}

pub type Cells<'a> = Vec<Cow<'a, [u8]>>;

pub struct Record<'a> {
    /// The number of its first line.
    pub line: u64,
    /// How many further lines it takes up.
    pub more_lines: usize,
    pub cells: std::result::Result<Cells<'a>, Problem>,
    /// Whether quotes were taken off any cell.
    pub was_quoted: bool,
}

impl Record<'_> {
    pub fn is_blank(&self) -> bool {
        self.cells.as_ref().is_ok_and(|cells| filled(cells) == 0)
    }

    pub fn into_owned(self) -> Record<'static> {
        let owned = |cells: Cells| cells.into_iter().map(|it| it.into_owned().into()).collect();
        Record { cells: self.cells.map(owned), ..self }
    }
}

/// The number of `cells` up to the last one that is not blank.
pub fn filled(cells: &Cells) -> usize {
    cells.iter().rposition(|cell| !cell.trim_ascii().is_empty()).map_or(0, |at| at + 1)
}

pub struct Records {
    pub dialect: Dialect,
    /// In a file that goes line by line with another, a record has one line.
    pub has_single_lines: bool,
    /// It is made when the first quote is met.
    csv: Option<Box<Csv>>,
}

impl Clone for Records {
    fn clone(&self) -> Self {
        Self { csv: None, ..*self }
    }
}

impl Records {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, has_single_lines: false, csv: None }
    }

    /// Whether some of the records in `text` may have quotes to take off, and so several lines.
    #[inline]
    pub fn may_be_quoted(&self, text: &[u8]) -> bool {
        !matches!(self.dialect, Dialect::Bars | Dialect::Tabs(Quoting::Never))
            && memchr::memchr(b'"', text).is_some()
    }

    /// `None` at the end of the file.
    pub fn next<'a>(&mut self, lines: &'a mut Lines) -> Result<Option<Record<'a>>> {
        let has_quotes = self.may_be_quoted(lines.peek()?.unwrap_or_default());
        if has_quotes && let Some(record) = self.next_quoted(lines)? {
            return Ok(Some(record));
        }
        let Some(line) = lines.next_line()? else { return Ok(None) };
        let cells = match self.dialect {
            _ if line.too_long => Err(Problem::LineTooLong),
            Dialect::Csv(_) if has_quotes => Err(Problem::OpenQuote),
            Dialect::Csv(delimiter) => Ok(cells_at(delimiter, line.bytes).collect()),
            Dialect::Tabs(_) => Ok(cells_at(b'\t', line.bytes).collect()),
            Dialect::Bars => Ok(cells_at_bars(line.bytes)),
        };
        Ok(Some(Record { line: line.number, more_lines: 0, cells, was_quoted: false }))
    }

    /// The records of `sample` that are not blank.
    pub fn of_sample(mut self, sample: &Sample) -> Vec<Record<'static>> {
        let mut lines = Lines::of_sample(sample);
        let next = || self.next(&mut lines).ok().flatten().map(Record::into_owned);
        std::iter::from_fn(next).filter(|record| !record.is_blank()).collect()
    }

    /// Reads the next record, if its quotes are those of CSV.
    fn next_quoted(&mut self, lines: &mut Lines) -> Result<Option<Record<'static>>> {
        let delimiter = if let Dialect::Csv(delimiter) = self.dialect { delimiter } else { b'\t' };
        let line_end = lines.line_end()?;
        let csv = self.csv.get_or_insert_with(|| Box::new(Csv::new(delimiter, line_end)));
        // A quote that is only text must not keep an answer waiting for the next line.
        let may_wait = !matches!(self.dialect, Dialect::Tabs(Quoting::IfProven { .. }));
        let may_go_on = |lines: &Lines, at: usize| {
            lines.ends_at(at) || (!self.has_single_lines && (may_wait || lines.has_more_after(at)))
        };
        let Some(record) = csv.peek(lines, may_go_on)? else { return Ok(None) };
        if !is_meant_as_quoted(&record, self.dialect) {
            return Ok(None);
        }
        let line = lines.lines_read() + 1;
        for _ in 0..record.lines {
            lines.next_line()?;
        }
        Ok(Some(Record {
            line,
            more_lines: record.lines - 1,
            was_quoted: record.were_quoted.contains(&true),
            cells: Ok(record.cells.into_iter().map(Cow::from).collect()),
        }))
    }
}

fn is_meant_as_quoted(record: &QuotedRecord, dialect: Dialect) -> bool {
    let cells = record.cells.iter().zip(&record.were_quoted);
    let mut quoted = cells.filter_map(|(cell, &was_quoted)| was_quoted.then_some(cell));
    match dialect {
        Dialect::Tabs(Quoting::IfProven { width }) => {
            record.cells.len() == width
                && quoted.clone().all(|cell| !cell.contains(&b'\t'))
                && (record.lines > 1 || quoted.any(|cell| cell.contains(&b'"')))
        }
        _ => true,
    }
}

fn cells_at(delimiter: u8, text: &[u8]) -> impl Iterator<Item = Cow<'_, [u8]>> {
    let mut start = 0;
    let ends = memchr::memchr_iter(delimiter, text).chain([text.len()]);
    ends.map(move |end| text[std::mem::replace(&mut start, end + 1)..end].into())
}

pub fn cells_at_bars(line: &[u8]) -> Cells<'_> {
    let mut cells = Vec::new();
    let mut start = 0;
    for end in FIND_BARS.find_iter(line).chain([line.len()]) {
        // A tab beside the bars is only white space.
        let part = &line[start..end];
        let part = if start > 0 { part.trim_ascii_start() } else { part };
        cells.extend(cells_at(b'\t', part.trim_ascii_end()));
        start = end + BARS.len();
    }
    cells
}
