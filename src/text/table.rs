//! Finds source and target in a line: at `|||`, at a tab, or among the columns of a table.

use std::borrow::Cow;

use memchr::{memchr, memmem::Finder};

use super::{
    batch::Batch,
    csv::{self, Csv},
    input::has_extension,
    lines::{Line, Lines},
    problems::{Problem, listed},
    sniff::{BARS, are_column_names, likeliest_text_columns},
};
use crate::{
    advice::{Advice, warn},
    error::{Result, bail},
    sides::{BySide, Side},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    /// Counted from 0.
    Index(usize),
    /// As in the header row; or a key of JSON, or a language of TMX.
    Name(String),
}

/// How a file differs from plain pairs.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Without this, a record must have just two candidates.
    pub columns: Option<BySide<Column>>,
    /// The lines before the first pair, of which the last names the columns.
    pub header_lines: u64,
    /// Whether the file is CSV, and with which delimiter, if that is stated.
    pub csv: Option<Option<u8>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Separator {
    /// `|||` or a tab: that of the last line, until two lines in a row have settled it.
    Plain {
        bars: bool,
        settled: bool,
    },
    /// For chosen columns: a tab, and `|||` too if the first row has it.
    Columns {
        bars: bool,
    },
    Csv(u8),
    /// The file holds one side alone.
    None,
}

type Split<T> = std::result::Result<T, Problem>;
type Cells<'a> = Vec<Cow<'a, [u8]>>;

pub struct Splitter {
    name: String,
    /// The side that messages blame.
    side: Side,
    table: Table,
    /// Found in the first line that has one, so that no line waits for a later one.
    separator: Option<Separator>,
    columns: Option<BySide<usize>>,
    bars: Finder<'static>,
    csv: Option<Csv>,
    widths: Widths,
}

impl Splitter {
    /// `name` is the file's.
    pub fn new(name: &str, table: Table) -> Self {
        let columns = match table.columns {
            Some(BySide { source: Column::Index(source), target: Column::Index(target) }) => {
                Some(BySide { source, target })
            }
            _ => None,
        };
        let separator = table.csv.flatten().map(Separator::Csv);
        let name = name.to_owned();
        let bars = Finder::new(BARS);
        let widths = Widths::default();
        Self { name, side: Side::Source, table, separator, columns, bars, csv: None, widths }
    }

    /// For the file of one `side`, whose sentence [`Self::split`] gives twice.
    pub fn for_side(name: &str, side: Side, table: &Table) -> Self {
        let columns = table.columns.as_ref().map(|columns| BySide::both(columns[side].clone()));
        let separator =
            if columns.is_some() { Separator::Columns { bars: false } } else { Separator::None };
        Self {
            side,
            separator: Some(separator),
            ..Self::new(name, Table { columns, ..table.clone() })
        }
    }

    /// A copy, if no line after the first `lines_read` can change how later ones are split.
    pub fn settled(&self, lines_read: u64) -> Option<Self> {
        let is_settled = matches!(
            self.separator,
            Some(Separator::Plain { settled: true, .. } | Separator::None)
        );
        (is_settled && lines_read > self.table.header_lines).then(|| Self {
            side: self.side,
            separator: self.separator,
            ..Self::new(&self.name, Table::default())
        })
    }

    /// Adds the lines of the next record to `batch`. False at the end of the file.
    #[inline]
    pub fn read(&mut self, lines: &mut Lines, batch: &mut Batch) -> Result<bool> {
        let number = lines.lines_read() + 1;
        let is_first = self.separator.is_none() || number == 1;
        if is_first {
            self.find_separator(lines)?;
        }
        let (record, sides, more_lines);
        if let Some(Separator::Csv(delimiter)) = self.separator
            && number >= self.table.header_lines
        {
            let line_end = lines.line_end()?;
            record = self.csv.get_or_insert_with(|| Csv::new(delimiter, line_end)).peek(lines)?;
            let Some(line) = lines.next_line()? else { return Ok(false) };
            let cells = record.as_ref().map(|record| record.cells.iter().map(Cow::from).collect());
            sides = self.choose(&line, cells.ok_or(Problem::OpenQuote))?;
            more_lines = record.as_ref().map_or(0, |record| record.lines - 1);
        } else {
            let Some(line) = lines.next_line()? else { return Ok(false) };
            (sides, more_lines) = (self.split(&line)?, 0);
        }
        if is_first
            && sides.as_ref().is_ok_and(|sides| are_column_names(&sides.source, &sides.target))
        {
            warn!(
                advice: Advice::StateHeader,
                "{}:{number}: this looks like a header row but is aligned as a pair", self.name
            );
        }
        batch.push_owned(sides);
        for _ in 0..more_lines {
            lines.next_line()?;
            batch.push(Err(Problem::Continuation));
        }
        Ok(true)
    }

    #[cold]
    fn find_separator(&mut self, lines: &mut Lines) -> Result<()> {
        let number = lines.lines_read() + 1;
        let line = lines.peek()?.unwrap_or_default();
        // Excel's way of stating the delimiter.
        if let (
            1,
            [b's', b'e', b'p', b'=', delimiter] | [b's', b'e', b'p', b'=', delimiter, b'\r'],
        ) = (number, line)
        {
            self.separator.get_or_insert(Separator::Csv(*delimiter));
            self.table.header_lines +=
                1 + u64::from(self.table.header_lines == 0 && self.lacks_names());
        }
        if self.separator.is_some() || number < self.table.header_lines {
            return Ok(());
        }
        let bars = self.bars.find(line).is_some();
        let tab = line.contains(&b'\t');
        let chosen = self.table.columns.is_some();
        let may_be_csv = chosen || has_extension(&self.name, "csv");
        self.separator = if self.table.csv.is_some() || !bars && !tab && may_be_csv {
            csv::likeliest_delimiter(&csv::first_record(lines)?).map(Separator::Csv)
        } else if chosen {
            Some(Separator::Columns { bars })
        } else {
            (bars || tab).then_some(Separator::Plain { bars, settled: false })
        };
        Ok(())
    }

    /// The sides of a line that is not CSV.
    #[inline]
    pub fn split<'a>(&mut self, line: &Line<'a>) -> Result<Split<BySide<Cow<'a, [u8]>>>> {
        let is_plain = line.number > self.table.header_lines && !line.too_long;
        match self.separator {
            Some(Separator::Plain { bars, settled }) if is_plain => {
                let bars = if settled { bars } else { self.settle(line.bytes, bars) };
                Ok(self.plain_sides(line.bytes, bars).map_err(|problem| refine(problem, line)))
            }
            Some(Separator::None) if is_plain => Ok(Ok(BySide::both(line.bytes.into()))),
            Some(Separator::Columns { bars: true }) => {
                self.choose(line, Ok(self.cells_at_bars(line.bytes)))
            }
            _ => self.choose(line, Ok(cells_at_tabs(line.bytes).collect())),
        }
    }

    /// Whether one of the first lines is split at bars, given whether the last one was.
    #[cold]
    fn settle(&mut self, line: &[u8], last: bool) -> bool {
        let has_bars = self.bars.find(line).is_some();
        let has_tab = line.trim_ascii().contains(&b'\t');
        if !has_bars && !has_tab {
            return last;
        }
        let bars = if has_bars == has_tab { last } else { has_bars };
        self.separator =
            Some(Separator::Plain { bars, settled: bars == last && self.widths.rows > 0 });
        self.widths.rows += 1;
        bars
    }

    #[inline]
    fn plain_sides<'a>(&self, line: &'a [u8], bars: bool) -> Split<BySide<Cow<'a, [u8]>>> {
        let extra =
            |cells: Cells| Err(Problem::ExtraSeparator { texts: likeliest_text_columns(&cells) });
        match if bars { self.bars.find(line) } else { memchr(b'\t', line) } {
            Some(at) if bars => match &line[at + BARS.len()..] {
                target if self.bars.find(target).is_some() => extra(self.cells_at_bars(line)),
                // Spans count from after the space that belongs to the bars.
                [b' ' | b'\t', target @ ..] | target => {
                    Ok(BySide::new(line[..at].into(), target.into()))
                }
            },
            Some(at) => match line[at + 1..].trim_ascii_end() {
                target if memchr(b'\t', target).is_some() => extra(cells_at_tabs(line).collect()),
                target => Ok(BySide::new(tab_cell(&line[..at]), tab_cell(target))),
            },
            None if line.contains(&b'\t') || self.bars.find(line).is_some() => {
                Err(Problem::OtherSeparator)
            }
            None => Err(Problem::NoSeparator),
        }
    }

    fn cells_at_bars<'a>(&self, line: &'a [u8]) -> Cells<'a> {
        let mut cells = Vec::new();
        let mut start = 0;
        for end in self.bars.find_iter(line).chain([line.len()]) {
            // A tab beside the bars is only white space.
            let part = &line[start..end];
            let part = if start > 0 { part.trim_ascii_start() } else { part };
            cells.extend(cells_at_tabs(part.trim_ascii_end()));
            start = end + BARS.len();
        }
        cells
    }

    /// Whether columns are chosen by names whose header row is yet to come.
    fn lacks_names(&self) -> bool {
        self.table.columns.is_some() && self.columns.is_none()
    }

    /// The sides among the `cells` of the record that `line` starts, unless it is a header.
    fn choose<'a>(
        &mut self,
        line: &Line,
        cells: Split<Cells<'a>>,
    ) -> Result<Split<BySide<Cow<'a, [u8]>>>> {
        if line.number < self.table.header_lines {
            return Ok(Err(Problem::Header));
        }
        if line.number == self.table.header_lines || self.lacks_names() {
            let cells = cells.unwrap_or_default();
            self.widths.header = cells.len();
            if let Some(columns) = &self.table.columns {
                let locate = |column| self.locate(column, &cells, line.number);
                self.columns = Some(columns.each_ref().map(locate).transpose()?);
            }
            return Ok(Err(Problem::Header));
        }
        if line.too_long {
            return Ok(Err(Problem::LineTooLong { side: self.side }));
        }
        Ok(cells
            .and_then(|cells| self.choose_cells(cells))
            .map_err(|problem| refine(problem, line)))
    }

    fn locate(&self, column: &Column, header: &Cells, line: u64) -> Result<usize> {
        let wanted = match column {
            Column::Index(index) => return Ok(*index),
            Column::Name(name) => name,
        };
        let names = || header.iter().map(|cell| cell.trim_ascii());
        match names().position(|name| name.eq_ignore_ascii_case(wanted.as_bytes())) {
            Some(index) => Ok(index),
            None => bail!(
                advice: Advice::StateHeader,
                "{}:{line}: no column is called `{wanted}`; the header row has {}",
                self.name,
                listed(names())
            ),
        }
    }

    fn choose_cells<'a>(&mut self, cells: Cells<'a>) -> Split<BySide<Cow<'a, [u8]>>> {
        let side = self.side;
        let BySide { source, target } = self.columns.unwrap_or(BySide::new(0, 1));
        if cells.len() < 2 && source != target {
            let is_csv =
                self.table.csv.is_some() || matches!(self.separator, Some(Separator::Csv(_)));
            return Err(if is_csv { Problem::NoDelimiter } else { Problem::NoSeparator });
        }
        let filled =
            cells.iter().rposition(|cell| !cell.trim_ascii().is_empty()).map_or(0, |at| at + 1);
        if self.columns.is_none() && filled > 2 {
            return Err(Problem::ExtraSeparator { texts: likeliest_text_columns(&cells) });
        }
        let cell = |column: usize| {
            cells.get(column).cloned().ok_or(Problem::NoColumn {
                side,
                column,
                columns: cells.len(),
            })
        };
        let sides = BySide::new(cell(source)?, cell(target)?);
        match self.widths.admit(cells.len(), filled) {
            true => Ok(sides),
            false => Err(Problem::WiderThanTheRest { side, columns: filled }),
        }
    }
}

/// How wide a table's rows have been. A stray separator widens a row, and shifts its columns.
#[derive(Default)]
struct Widths {
    header: usize,
    rows: u64,
    /// By column, the rows that have it.
    with_column: Vec<u64>,
}

impl Widths {
    /// Counts a row, and says whether its last filled cell is one that half of those before had.
    fn admit(&mut self, cells: usize, filled: usize) -> bool {
        self.with_column.resize(self.with_column.len().max(cells), 0);
        let fits = filled <= self.header
            || 2 * self.with_column[filled - 1] >= self.rows.max(self.header.min(1) as u64);
        self.with_column[..cells].iter_mut().for_each(|rows| *rows += 1);
        self.rows += 1;
        fits
    }
}

/// A likelier cause than `problem`, if `line` shows one.
#[cold]
fn refine(problem: Problem, line: &Line) -> Problem {
    match (problem, line.bytes.trim_ascii()) {
        (_, []) => Problem::Blank,
        (Problem::ExtraSeparator { .. }, text) if text.contains(&b'\r') => Problem::MixedLineEnds,
        (problem, _) => problem,
    }
}

fn cells_at_tabs(text: &[u8]) -> impl Iterator<Item = Cow<'_, [u8]>> {
    text.split(|&byte| byte == b'\t').map(tab_cell)
}

/// Takes off the quotes that a spreadsheet put around a tab-separated cell. Quotes that stand as
/// tokens of their own are text, so positions never change.
#[inline]
fn tab_cell(cell: &[u8]) -> Cow<'_, [u8]> {
    let [b'"', inner @ .., b'"'] = cell else { return cell.into() };
    let mut text = Vec::new();
    let mut bytes = inner.iter();
    while let Some(&byte) = bytes.next() {
        if byte == b'"' && bytes.next() != Some(&b'"') {
            return cell.into();
        }
        text.push(byte);
    }
    if !text.is_empty() && text.trim_ascii().len() == text.len() {
        text.into()
    } else {
        cell.into()
    }
}
