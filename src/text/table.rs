//! Finds source and target in a table: at `|||`, at a tab, or among chosen columns.

use memchr::memchr;

use super::{
    batch::{Entry, Text},
    dialect::IsCsv,
    input::has_extension,
    lines::Lines,
    problems::{Problem, listed},
    records::{Cells, Dialect, FIND_BARS, Quoting, Record, Records, cells_at_bars, filled},
    sample::Sample,
    sniff::{BARS, Doubt, are_column_names, lack_of_text, likeliest_text_columns},
};
use crate::{
    advice::Advice,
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

impl Table {
    pub fn names_a_column(&self) -> bool {
        self.columns.iter().flatten().any(|column| matches!(column, Column::Name(_)))
    }
}

type Sides<'a> = std::result::Result<BySide<Text<'a>>, Problem>;

/// Reads a table's records in the way that its sample has shown.
#[derive(Clone)]
pub struct TableReader {
    records: Records,
    /// The line on which the header row starts, or 0.
    header_line: u64,
    /// `None` if they were not chosen, so that a record must have just two.
    columns: Option<BySide<usize>>,
    /// The most columns that a record may fill. A stray separator would shift them.
    width: usize,
}

impl TableReader {
    /// `name` is the file's. If the file holds only one `side`, both of the table's columns are
    /// that side's. `sample` is not blank, and starts with any header row.
    pub fn new(
        name: &str,
        table: &Table,
        side: Option<Side>,
        sample: &Sample,
    ) -> Result<(Self, Option<Doubt>)> {
        let dialect = match table.csv {
            Some(Some(delimiter)) => Dialect::Csv(delimiter),
            Some(None) => Dialect::of(sample, IsCsv::Yes),
            None if side.is_some() => Dialect::at_tabs(sample),
            None if table.columns.is_some() || has_extension(name, "csv") => {
                Dialect::of(sample, IsCsv::Maybe)
            }
            None => Dialect::of(sample, IsCsv::No),
        };
        let mut reader =
            Self { records: Records::new(dialect), header_line: 0, columns: None, width: 0 };
        reader.records.has_single_lines = side.is_some();

        let mut records = reader.records.clone().of_sample(sample);
        let mut header = Cells::new();
        if table.header_lines > 0 || table.names_a_column() {
            let first_line = records.first().map_or(0, |record| record.line);
            reader.header_line =
                if table.header_lines > 0 { table.header_lines } else { first_line };
            if first_line == reader.header_line && !records.is_empty() {
                header = records.remove(0).cells.unwrap_or_default();
            }
        }
        if let Some(columns) = &table.columns {
            let locate = |column| locate(column, &header, name, reader.header_line);
            reader.columns = Some(columns.each_ref().map(locate).transpose()?);
        }
        reader.width = header.len().max(usual_width(&records));
        let doubt = if side.is_none() { reader.doubt(name, &records) } else { None };
        Ok((reader, doubt))
    }

    /// What is suspect in the chosen columns of these `records`.
    fn doubt(&self, name: &str, records: &[Record]) -> Option<Doubt> {
        let chosen = self.columns.unwrap_or(BySide::new(0, 1));
        let rows = records.iter().filter_map(|record| {
            let cells = record.cells.as_ref().ok()?;
            let sides = chosen.map(|column| cells.get(column).map(|cell| &**cell)).complete();
            Some((record.line, sides.filter(|_| self.columns.is_some() || filled(cells) <= 2)?))
        });
        let (lines, rows): (Vec<_>, Vec<_>) = rows.unzip();
        let is_stated = self.columns.is_some();
        // Nothing but a pair is written with bars.
        let may_be_other_table = is_stated || self.records.dialect != Dialect::Bars;
        if may_be_other_table && let Some((side, content)) = lack_of_text(&rows) {
            return Some(Doubt {
                message: format!(
                    "{name}: column {} holds {content}, and no text",
                    chosen[side] + 1
                ),
                advice: Advice::ChooseColumns { likely: None },
                is_fatal: !is_stated,
            });
        }
        let first = rows.first().filter(|_| self.header_line == 0)?;
        are_column_names(first.source, first.target).then(|| Doubt {
            message: format!(
                "{name}:{}: this looks like a header row but is aligned as a pair",
                lines[0]
            ),
            advice: Advice::StateHeader,
            is_fatal: false,
        })
    }

    /// Whether each line of `text` is a record of its own.
    pub fn goes_line_by_line(&self, text: &[u8]) -> bool {
        self.records.has_single_lines || !self.records.may_be_quoted(text)
    }

    /// The next record. `None` at the end of the file.
    #[inline]
    pub fn read<'a>(&mut self, lines: &'a mut Lines) -> Result<Option<Entry<'a>>> {
        let dialect = self.records.dialect;
        let is_plain = self.columns.is_none() && lines.lines_read() >= self.header_line;
        if is_plain && (dialect == Dialect::Bars || dialect == Dialect::Tabs(Quoting::Never)) {
            let Some(line) = lines.next_line()? else { return Ok(None) };
            let sides = match line.too_long {
                true => Err(Problem::LineTooLong),
                false => plain_sides(line.bytes, dialect == Dialect::Bars),
            };
            return Ok(Some(Entry::of_line(sides)));
        }
        let Some(record) = self.records.next(lines)? else { return Ok(None) };
        let more_lines = record.more_lines;
        let sides = match record.line == self.header_line {
            true => Err(Problem::Header),
            false => record.cells.and_then(|cells| self.choose(cells)),
        };
        Ok(Some(Entry { more_lines, ..Entry::of_line(sides) }))
    }

    fn choose<'a>(&self, mut cells: Cells<'a>) -> Sides<'a> {
        let chosen = self.columns.unwrap_or(BySide::new(0, 1));
        let filled = filled(&cells);
        let is_one_side = chosen.source == chosen.target;
        if filled == 0 && !is_one_side {
            return Err(Problem::Blank);
        }
        if cells.len() < 2 && !is_one_side {
            return Err(match self.records.dialect {
                Dialect::Csv(_) => Problem::NoDelimiter,
                _ if FIND_BARS.find(&cells[0]).is_some() => Problem::OtherSeparator,
                _ => Problem::NoSeparator,
            });
        }
        if self.columns.is_none() && filled > 2 {
            return Err(extra_separator(&cells));
        }
        if let Some(column) = chosen.into_iter().find(|&column| column >= cells.len()) {
            let lacks_column = Problem::NoColumn { column, columns: cells.len() };
            return Err(if filled == 0 { Problem::Blank } else { lacks_column });
        }
        if self.columns.is_some() && filled > self.width {
            return Err(Problem::WiderThanTheRest { columns: filled });
        }
        Ok(chosen.map(|column| Text::plain(std::mem::take(&mut cells[column]))))
    }
}

/// The number of the columns that over half of the `records` have.
fn usual_width(records: &[Record]) -> usize {
    let mut widths =
        Vec::from_iter(records.iter().filter_map(|it| Some(it.cells.as_ref().ok()?.len())));
    widths.sort_unstable();
    widths.get(widths.len().saturating_sub(1) / 2).copied().unwrap_or(usize::MAX)
}

/// The index of a column, whose name is looked for in the `header` on this `line` of a file.
fn locate(column: &Column, header: &Cells, name: &str, line: u64) -> Result<usize> {
    let wanted = match column {
        Column::Index(index) => return Ok(*index),
        Column::Name(name) => name,
    };
    let names = || header.iter().map(|cell| cell.trim_ascii());
    match names().position(|name| name.eq_ignore_ascii_case(wanted.as_bytes())) {
        Some(index) => Ok(index),
        None => bail!(
            advice: Advice::StateHeader,
            "{name}:{line}: no column is called `{wanted}`; the header row has {}",
            listed(names())
        ),
    }
}

/// The sides of a line that should have one separator: `|||` if `bars` is set, and otherwise a tab.
#[inline]
fn plain_sides(line: &[u8], bars: bool) -> Sides<'_> {
    let sides = |source, target| Ok(BySide::<&[u8]> { source, target }.map(Text::plain));
    match if bars { FIND_BARS.find(line) } else { memchr(b'\t', line) } {
        Some(at) if bars => match &line[at + BARS.len()..] {
            target if FIND_BARS.find(target).is_some() => {
                Err(extra_separator(&cells_at_bars(line)))
            }
            // Spans count from after the space that belongs to the bars.
            [b' ' | b'\t', target @ ..] | target => sides(&line[..at], target),
        },
        Some(at) => match line[at + 1..].trim_ascii_end() {
            target if memchr(b'\t', target).is_some() => Err(extra_separator(&cells_at_bars(line))),
            target => sides(&line[..at], target),
        },
        None if line.trim_ascii().is_empty() => Err(Problem::Blank),
        None if line.contains(&b'\t') || FIND_BARS.find(line).is_some() => {
            Err(Problem::OtherSeparator)
        }
        None => Err(Problem::NoSeparator),
    }
}

#[cold]
fn extra_separator(cells: &Cells) -> Problem {
    match cells.iter().any(|cell| cell.trim_ascii().contains(&b'\r')) {
        true => Problem::MixedLineEnds,
        false => Problem::ExtraSeparator { texts: likeliest_text_columns(cells) },
    }
}
