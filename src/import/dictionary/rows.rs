//! Finds the terms and the count among the columns of a dictionary's rows.

use crate::{
    error::Result,
    sides::BySide,
    text::{
        dialect::{IsCsv, stated_delimiter},
        lines::Lines,
        problems::Problem,
        records::{Dialect, Record, Records},
        sample::Sample,
        sniff::{are_column_names, is_code},
        spreadsheet::without_guard,
    },
};

/// The columns are chosen from so many rows.
const SAMPLE_ROWS: usize = 1000;

pub type Parsed<T> = std::result::Result<T, &'static str>;

pub struct Row<'a> {
    pub terms: BySide<&'a str>,
    pub count: Option<&'a str>,
}

/// A row's line and its cells.
type Cells = (u64, Parsed<Vec<String>>);

/// Calls `visit` with the line of each row that is no header, comment or blank.
pub fn read_rows(lines: &mut Lines, mut visit: impl FnMut(u64, Parsed<Row>)) -> Result<()> {
    let mut records = Records::new(dialect_of(lines)?);
    let is_csv = matches!(records.dialect, Dialect::Csv(_));
    let mut next = || -> Result<Option<Cells>> {
        loop {
            if lines.peek()?.is_some_and(is_comment) {
                lines.next_line()?;
                continue;
            }
            match records.next(lines)? {
                Some(record) if record.is_blank() => {}
                record => return Ok(record.map(|record| (record.line, cells_of(record, !is_csv)))),
            }
        }
    };
    let mut sample = Vec::new();
    while sample.len() < SAMPLE_ROWS
        && let Some(row) = next()?
    {
        sample.push(row);
    }
    let has_header = matches!(sample.first(), Some((_, Ok(cells))) if is_header(cells, is_csv));
    let header = has_header.then(|| sample.remove(0).1.ok()).flatten().unwrap_or_default();
    let columns = Columns::of(&header, &Vec::from_iter(sample.iter().flat_map(|(_, cells)| cells)));

    let mut sample = sample.into_iter();
    while let Some((line, cells)) = sample.next().map_or_else(&mut next, |row| Ok(Some(row)))? {
        visit(line, cells.as_ref().map_err(|cause| *cause).and_then(|cells| columns.row(cells)));
    }
    Ok(())
}

pub fn dialect_of(lines: &mut Lines) -> Result<Dialect> {
    while lines.peek()?.is_some_and(|line| is_comment(line) || line.trim_ascii().is_empty()) {
        lines.next_line()?;
    }
    if let Some(delimiter) = lines.peek()?.and_then(stated_delimiter) {
        lines.next_line()?;
        return Ok(Dialect::Csv(delimiter));
    }
    let mut sample = Sample::default();
    lines.add_to_sample(&mut sample)?;
    // In a list with spaces between its words, a mark that follows a space is a word, and one
    // between digits is part of a number.
    let is_cut_by = |delimiter: u8, line: &[u8]| {
        line.windows(3).any(|three| {
            let is_in_number = three[0].is_ascii_digit() && three[2].is_ascii_digit();
            three[1] == delimiter && three[0] != b' ' && !is_in_number
        })
    };
    let entries = || sample.lines().filter(|line| !is_comment(line));
    Ok(match Dialect::of(&sample, IsCsv::Maybe) {
        Dialect::Csv(delimiter)
            if 2 * entries().filter(|line| is_cut_by(delimiter, line)).count()
                <= entries().count() =>
        {
            Dialect::of(&sample, IsCsv::No)
        }
        dialect => dialect,
    })
}

/// `#` is also a word, and the start of a hashtag. Then a tab or a delimiter comes before any space.
pub fn is_comment(line: &[u8]) -> bool {
    let Some(rest) = line.strip_prefix(b"#") else { return false };
    let first_gap = rest.iter().position(|byte| b" \t,;".contains(byte));
    first_gap.is_none_or(|at| rest[at] == b' ' && !rest[at..].starts_with(b" |||"))
}

/// A line that is one cell is cut again if it `must_have_two`.
pub fn cells_of(record: Record, must_have_two: bool) -> Parsed<Vec<String>> {
    let cells = record.cells.map_err(|problem| match problem {
        Problem::LineTooLong => "the line is over 1 MiB",
        _ => "a quoted cell does not end, or has text after its end",
    })?;
    let texts: std::result::Result<Vec<_>, _> = cells.iter().map(|it| str::from_utf8(it)).collect();
    let mut texts = texts.map_err(|_| "bytes that are not UTF-8; save the file as UTF-8")?;
    if let [line] = texts[..]
        && must_have_two
    {
        texts = cells_of_plain_line(line)?;
    }
    Ok(texts.into_iter().map(|cell| without_guard(unquoted(cell)).to_owned()).collect())
}

/// A line without its file's separator may have bars, or else spaces between single words.
fn cells_of_plain_line(line: &str) -> Parsed<Vec<&str>> {
    if line.contains("|||") {
        return Ok(line.split("|||").collect());
    }
    match Vec::from_iter(line.split_ascii_whitespace()) {
        // It may be the rest of a phrase.
        words if words.get(2).is_some_and(|third| !is_number(unquoted(third))) => {
            Err("the third word is not a count; write `source<TAB>target`, then perhaps a count")
        }
        words => Ok(words),
    }
}

/// Without the quotes that a spreadsheet may have put around it. A quote by itself is a word.
fn unquoted(cell: &str) -> &str {
    let cell = cell.trim_ascii();
    let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.filter(|inside| !inside.is_empty()).unwrap_or(cell)
}

/// Two bare names, such as `it` and `es`, may well be an entry.
fn is_header(cells: &[String], is_csv: bool) -> bool {
    let names_two = |two: &[String]| are_column_names(two[0].as_bytes(), two[1].as_bytes());
    (is_csv || cells.len() > 2)
        && !cells.iter().any(|cell| is_number(cell))
        && cells.windows(2).take(2).any(names_two)
}

/// Counted from 0.
struct Columns {
    terms: BySide<usize>,
    count: Option<usize>,
}

impl Columns {
    /// The terms are in the first two columns that hold words. A later one of numbers has counts.
    fn of(header: &[String], rows: &[&Vec<String>]) -> Self {
        let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
        let mostly = |column: usize, test: &dyn Fn(&str) -> bool| {
            let cells = rows.iter().filter_map(|row| row.get(column)).filter(|it| !it.is_empty());
            2 * cells.clone().filter(|cell| test(cell)).count() > cells.count()
        };
        let is_empty = |column: usize| !mostly(column, &|_| true);
        let first_two_without = |is_other: fn(&str) -> bool| {
            let is_tag_or_other = |cell: &str| is_part_of_speech(cell) || is_other(cell);
            let mut found = (0..width).filter(|&at| !is_empty(at) && !mostly(at, &is_tag_or_other));
            BySide::new(found.next(), found.next()).complete()
        };
        // Terms such as `B12` look like ids, so they are taken if no other columns have words.
        let terms = first_two_without(|cell| is_code(cell.as_bytes()))
            .or_else(|| first_two_without(is_number))
            .unwrap_or(BySide::new(0, 1));

        let is_note = |column: usize| {
            let name = header.get(column).map_or(String::new(), |name| name.to_lowercase());
            ["id", "year", "date"].contains(&&*name)
                || name.contains("note")
                || name.contains("comment")
        };
        let holds_counts = |&column: &usize| mostly(column, &is_number) && !is_note(column);
        Self { terms, count: (terms.target + 1..width).find(holds_counts) }
    }

    fn row<'a>(&self, cells: &'a [String]) -> Parsed<Row<'a>> {
        let cell = |column: usize| cells.get(column).map(String::as_str);
        let terms = self.terms.map(cell).complete();
        Ok(Row {
            terms: terms.ok_or("expected `source<TAB>target`, then perhaps a count")?,
            count: self.count.and_then(cell).filter(|cell| is_number(cell)),
        })
    }
}

/// Whether `cell` is meant as a number, be it a good one or not.
fn is_number(cell: &str) -> bool {
    let is_numeral = |letter: char| letter.is_numeric() || "+-., ".contains(letter);
    cell.parse::<f64>().is_ok() || (cell.chars().all(is_numeral) && cell.contains(char::is_numeric))
}

fn is_part_of_speech(cell: &str) -> bool {
    const TAGS: &str = "n noun propn nn v verb vb aux adj adjective jj adv adverb rb pron pronoun \
        prep preposition adp det determiner conj conjunction cconj sconj num intj interjection pos";
    TAGS.split(' ').any(|tag| cell.trim_end_matches('.').eq_ignore_ascii_case(tag))
}
