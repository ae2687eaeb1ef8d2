//! Finds source and target in a line: at `|||`, at a tab, or among the columns of a table.

use std::borrow::Cow;

use memchr::{memchr, memmem::Finder};

use super::{
    lines::Line,
    pairs::Batch,
    problems::{Problem, printable},
};
use crate::error::{Result, bail};

const BARS: &[u8] = b"|||";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    /// Counted from 0.
    Index(usize),
    /// As in the header row.
    Name(String),
}

/// How a file differs from plain pairs.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Source, then target. Without this, a line must have just two columns.
    pub columns: Option<[Column; 2]>,
    /// The lines before the first pair, of which the last names the columns.
    pub header_lines: u64,
    /// Whether the file is CSV, and with which delimiter, if that is stated.
    pub csv: Option<Option<u8>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Separator {
    /// `|||`, or on a line without it, a tab.
    Plain,
    /// For chosen columns: a tab, and `|||` too if the first row has it.
    Columns {
        bars: bool,
    },
    Csv(u8),
}

pub struct Splitter {
    name: String,
    table: Table,
    /// Settled by the first line that has a separator, so that no line waits for a later one.
    separator: Option<Separator>,
    columns: Option<[usize; 2]>,
    bars: Finder<'static>,
    /// Whether the last line ended inside a quoted cell.
    in_quotes: bool,
}

impl Splitter {
    /// `name` is the file's.
    pub fn new(name: &str, mut table: Table) -> Self {
        let columns = match table.columns {
            Some([Column::Index(source), Column::Index(target)]) => Some([source, target]),
            Some(_) => {
                table.header_lines = table.header_lines.max(1);
                None
            }
            None => None,
        };
        let separator = table.csv.flatten().map(Separator::Csv);
        let (name, bars) = (name.to_owned(), Finder::new(BARS));
        Self { name, table, separator, columns, bars, in_quotes: false }
    }

    /// Adds `line` to `batch`.
    #[inline]
    pub fn split(&mut self, line: &Line, batch: &mut Batch) -> Result<()> {
        let is_first = self.separator.is_none() || line.number == 1;
        if (is_first || line.number <= self.table.header_lines) && self.read_preamble(line)? {
            batch.push(Err(Problem::Header));
            return Ok(());
        }
        match self.sides(line) {
            Ok([source, target]) => {
                if is_first && are_column_names(&source, &target) {
                    log::warn!(
                        "{}:{}: this looks like a header row but is aligned as a pair; \
                         pass --header to skip it",
                        self.name,
                        line.number
                    );
                }
                batch.push(Ok([&source, &target]));
            }
            Err(problem) => batch.push(Err(problem)),
        }
        Ok(())
    }

    /// Learns what it can from one of the first lines. True if the line is not meant as a pair.
    #[cold]
    fn read_preamble(&mut self, line: &Line) -> Result<bool> {
        // Excel's way of stating the delimiter.
        if let (1, &[b's', b'e', b'p', b'=', delimiter]) = (line.number, line.bytes) {
            self.separator.get_or_insert(Separator::Csv(delimiter));
            self.table.header_lines += 1;
            return Ok(true);
        }
        if line.number < self.table.header_lines {
            return Ok(true);
        }
        self.separator = self.separator.or_else(|| self.choose_separator(line.bytes));
        let is_header = line.number == self.table.header_lines;
        if let (true, Some([source, target])) = (is_header, self.table.columns.clone()) {
            self.columns = Some([self.locate(&source, line)?, self.locate(&target, line)?]);
        }
        Ok(is_header)
    }

    fn choose_separator(&self, line: &[u8]) -> Option<Separator> {
        let (bars, tab) = (self.bars.find(line).is_some(), line.contains(&b'\t'));
        let name = self.name.to_ascii_lowercase();
        let named_csv = name.trim_end_matches(".gz").trim_end_matches(".zst").ends_with(".csv");
        let chosen = self.table.columns.is_some();
        if self.table.csv.is_some() || (!bars && !tab && (named_csv || chosen)) {
            return likeliest_delimiter(line).map(Separator::Csv);
        }
        (bars || tab).then_some(if chosen { Separator::Columns { bars } } else { Separator::Plain })
    }

    fn locate(&mut self, column: &Column, header: &Line) -> Result<usize> {
        let wanted = match column {
            Column::Index(index) => return Ok(*index),
            Column::Name(name) => name,
        };
        let cells = self.cells(header.bytes).unwrap_or_default();
        let names: Vec<_> = cells.iter().map(|cell| printable(cell.trim_ascii(), 30)).collect();
        let same = |cell: &Cow<[u8]>| cell.trim_ascii().eq_ignore_ascii_case(wanted.as_bytes());
        match cells.iter().position(same) {
            Some(index) => Ok(index),
            None => bail!(
                "{}:{}: no column is called `{wanted}`; the header row has `{}` \
                 (if the header is line N, pass --header=N)",
                self.name,
                header.number,
                names[..names.len().min(20)].join("`, `")
            ),
        }
    }

    #[inline]
    fn sides<'a>(&mut self, line: &Line<'a>) -> Split<[Cow<'a, [u8]>; 2]> {
        if line.too_long {
            return Err(Problem::LineTooLong { side: 0 });
        }
        let sides = match self.separator {
            Some(Separator::Plain) => self.plain_sides(line.bytes),
            _ => self.cells(line.bytes).and_then(|cells| self.choose_cells(cells)),
        };
        sides.map_err(|problem| match problem {
            _ if line.bytes.trim_ascii().is_empty() => Problem::Blank,
            Problem::ExtraSeparator if line.bytes.trim_ascii().contains(&b'\r') => {
                Problem::MixedLineEnds
            }
            _ => problem,
        })
    }

    #[inline]
    fn plain_sides<'a>(&self, line: &'a [u8]) -> Split<[Cow<'a, [u8]>; 2]> {
        let (sides, extra) = if let Some(at) = self.bars.find(line) {
            let target = &line[at + BARS.len()..];
            ([line[..at].into(), target.into()], self.bars.find(target))
        } else {
            let at = memchr(b'\t', line).ok_or(Problem::NoSeparator)?;
            let target = line[at + 1..].trim_ascii_end();
            ([tab_cell(&line[..at]), tab_cell(target)], memchr(b'\t', target))
        };
        extra.map_or(Ok(sides), |_| Err(Problem::ExtraSeparator))
    }

    fn cells<'a>(&mut self, line: &'a [u8]) -> Split<Vec<Cow<'a, [u8]>>> {
        let at_tabs = |text: &'a [u8]| text.split(|&byte| byte == b'\t').map(tab_cell);
        match self.separator {
            Some(Separator::Csv(delimiter)) => {
                let cells = csv_cells(line, delimiter);
                // The line that closes a cell of several lines is no pair either.
                let odd = || memchr::memchr_iter(b'"', line).count() % 2 == 1;
                let closes = self.in_quotes && odd();
                self.in_quotes = !closes && cells.is_none() && odd();
                cells.filter(|_| !closes).ok_or(Problem::OpenQuote)
            }
            Some(Separator::Columns { bars: true }) => {
                let (mut cells, mut start) = (Vec::new(), 0);
                for end in self.bars.find_iter(line).chain([line.len()]) {
                    // A tab beside the bars is only white space.
                    let part = &line[start..end];
                    let part = if start > 0 { part.trim_ascii_start() } else { part };
                    cells.extend(at_tabs(part.trim_ascii_end()));
                    start = end + BARS.len();
                }
                Ok(cells)
            }
            _ => Ok(at_tabs(line).collect()),
        }
    }

    fn choose_cells<'a>(&self, cells: Vec<Cow<'a, [u8]>>) -> Split<[Cow<'a, [u8]>; 2]> {
        let is_filled = |cell: &Cow<[u8]>| !cell.trim_ascii().is_empty();
        if cells.len() < 2 {
            let is_csv =
                self.table.csv.is_some() || matches!(self.separator, Some(Separator::Csv(_)));
            return Err(if is_csv { Problem::NoDelimiter } else { Problem::NoSeparator });
        }
        if self.columns.is_none() && cells[2..].iter().any(is_filled) {
            return Err(Problem::ExtraSeparator);
        }
        let cell = |column: usize| {
            cells.get(column).cloned().ok_or(Problem::NoColumn { column, columns: cells.len() })
        };
        let [source, target] = self.columns.unwrap_or([0, 1]);
        Ok([cell(source)?, cell(target)?])
    }
}

type Split<T> = std::result::Result<T, Problem>;

/// The tab, semicolon or comma that separates the cells of `line`. Punctuation, unlike a
/// delimiter, is followed by a space.
fn likeliest_delimiter(line: &[u8]) -> Option<u8> {
    let evidence = |delimiter: u8| {
        let (mut quoted, mut tight, mut all) = (false, 0, 0);
        for (at, &byte) in line.iter().enumerate() {
            quoted ^= byte == b'"';
            if byte == delimiter && !quoted {
                tight += usize::from(line.get(at + 1) != Some(&b' '));
                all += 1;
            }
        }
        (all > 0).then_some((delimiter == b'\t', tight, delimiter == b';'))
    };
    let best = [b',', b';', b'\t'].into_iter().filter_map(|it| Some((evidence(it)?, it))).max();
    best.map(|(_, delimiter)| delimiter)
}

/// The cells of one line of CSV, or `None` if a quoted cell does not end where it should.
fn csv_cells(mut line: &[u8], delimiter: u8) -> Option<Vec<Cow<'_, [u8]>>> {
    let skip_spaces = |text| -> &[u8] {
        let text: &[u8] = text;
        &text[text.iter().take_while(|&&byte| byte == b' ').count()..]
    };
    let mut cells = Vec::new();
    loop {
        let (cell, rest) = if skip_spaces(line).starts_with(b"\"") {
            unquote(skip_spaces(line))?
        } else {
            let (cell, rest) = line.split_at(memchr(delimiter, line).unwrap_or(line.len()));
            (cell.into(), rest)
        };
        cells.push(cell);
        match skip_spaces(rest).split_first() {
            None => return Some(cells),
            Some((&next, rest)) if next == delimiter => line = rest,
            Some(_) => return None,
        }
    }
}

/// Reads a cell that starts with a quote, in which `""` stands for `"`, and returns the rest too.
fn unquote(text: &[u8]) -> Option<(Cow<'_, [u8]>, &[u8])> {
    let (mut cell, mut rest) = (Vec::new(), text.strip_prefix(b"\"")?);
    loop {
        let at = memchr(b'"', rest)?;
        if rest.get(at + 1) != Some(&b'"') {
            cell.extend_from_slice(&rest[..at]);
            return Some((cell.into(), &rest[at + 1..]));
        }
        cell.extend_from_slice(&rest[..=at]);
        rest = &rest[at + 2..];
    }
}

/// Takes off the quotes that a spreadsheet put around a tab-separated cell. Quotes that stand as
/// tokens of their own are text, so positions never change.
#[inline]
fn tab_cell(cell: &[u8]) -> Cow<'_, [u8]> {
    match unquote(cell) {
        Some((inner, [])) if !inner.is_empty() && inner.trim_ascii().len() == inner.len() => inner,
        _ => cell.into(),
    }
}

/// Whether two cells are the usual titles of a source and a target column.
fn are_column_names(source: &[u8], target: &[u8]) -> bool {
    const WORDS: &str = "source target src tgt trg text sentence segment translation original \
        lang language english french german spanish italian portuguese dutch russian polish czech \
        chinese japanese korean arabic hindi turkish en fr de es it pt nl ru pl cs zh ja ko ar hi \
        tr et fi sv da ro hu uk eng fra deu spa us gb";
    let is_name = |cell: &[u8]| {
        let words = cell.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty());
        let known =
            |word: &[u8]| WORDS.split(' ').any(|it| word.eq_ignore_ascii_case(it.as_bytes()));
        cell.is_ascii() && (1..=3).contains(&words.clone().count()) && words.clone().all(known)
    };
    source != target && is_name(source) && is_name(target)
}
