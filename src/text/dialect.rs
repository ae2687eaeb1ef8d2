//! Decides, from a sample of a table, what separates its cells and whether they are quoted.

use std::collections::BTreeMap;

use super::{
    csv,
    records::{Dialect, FIND_BARS, Quoting, Record, Records},
    sample::Sample,
    sniff::is_code,
};

/// Whether a table is CSV, as far as its name or the user says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IsCsv {
    No,
    Maybe,
    Yes,
}

impl Dialect {
    pub fn of(sample: &Sample, is_csv: IsCsv) -> Self {
        let mut with_bars = 0;
        let mut with_tabs = 0;
        for line in sample.lines() {
            if FIND_BARS.find(line).is_some() {
                with_bars += 1;
            } else if line.trim_ascii().contains(&b'\t') {
                with_tabs += 1;
            }
        }
        let has_bars = with_bars > 0 && with_bars >= with_tabs;
        let mostly_has_bars = has_bars && 2 * with_bars >= sample.lines().count();
        // Quotes that are all wrong hide every delimiter, and CSV's reader can say so.
        let may_hide_delimiters = with_bars + with_tabs == 0 && sample.text().contains(&b'"');
        let delimiter = match is_csv {
            IsCsv::Yes => return Self::Csv(likeliest_delimiter(sample).unwrap_or(b',')),
            IsCsv::Maybe if !mostly_has_bars => {
                likeliest_delimiter(sample).or(may_hide_delimiters.then_some(b','))
            }
            _ => None,
        };
        match delimiter {
            Some(delimiter) if delimiter != b'\t' => Self::Csv(delimiter),
            _ if has_bars => Self::Bars,
            _ => Self::at_tabs(sample),
        }
    }

    pub fn at_tabs(sample: &Sample) -> Self {
        Self::Tabs(Quoting::of(sample))
    }
}

/// The delimiter that Excel's `sep=;` states, if `line` is such a line.
pub fn stated_delimiter(line: &[u8]) -> Option<u8> {
    match line {
        [b's', b'e', b'p', b'=', delimiter] | [b's', b'e', b'p', b'=', delimiter, b'\r'] => {
            Some(*delimiter)
        }
        _ => None,
    }
}

/// The tab, if most records have one. Otherwise the semicolon or comma that cuts the most records
/// into equally many cells. Punctuation, unlike a delimiter, is followed by a space.
fn likeliest_delimiter(sample: &Sample) -> Option<u8> {
    let lines = sample.lines().count();
    let has_tab = |line: &&[u8]| line.contains(&b'\t') && !has_tabs_only_in_quotes(line);
    let with_tabs = sample.lines().filter(has_tab).count();
    if 2 * with_tabs > lines {
        return Some(b'\t');
    }
    let evidence = |delimiter: u8| {
        let records = Records::new(Dialect::Csv(delimiter)).of_sample(sample);
        let widths = records.iter().filter_map(|record| Some(record.cells.as_ref().ok()?.len()));
        let (_, agreeing) = commonest(widths.filter(|&width| width > 1))?;
        let is_tight = |at: &usize| sample.text().get(at + 1) != Some(&b' ');
        let tight = csv::delimiters(sample.text(), delimiter).filter(is_tight).count();
        Some((agreeing, delimiter == b'\t', tight, delimiter))
    };
    [b',', b';', b'\t'].into_iter().filter_map(evidence).max().map(|(.., delimiter)| delimiter)
}

/// As in a record of CSV whose cell holds a tab. A quote before the tab alone may be a sentence's.
fn has_tabs_only_in_quotes(line: &[u8]) -> bool {
    let has_quoted_cell = |delimiter: u8| {
        csv::delimiters(line, delimiter)
            .any(|at| line[..at].ends_with(b"\"") || line[at + 1..].starts_with(b"\""))
    };
    csv::delimiters(line, b'\t').next().is_none()
        && (has_quoted_cell(b',') || has_quoted_cell(b';'))
}

/// The value that is given most often, and how often that is. The least such value wins a tie.
pub fn commonest<T: Ord>(values: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts.into_iter().rev().max_by_key(|&(_, count)| count)
}

/// How many of a sample's cells or records show each use of quotes.
#[derive(Default)]
struct QuoteCounts {
    /// Records with a line break or doubled quotes inside quotes.
    proven: usize,
    /// Records in which every cell of text stands in quotes, as R writes them.
    all_quoted: usize,
    /// Cells with quotes that no spreadsheet would have written so.
    literal: usize,
    /// Excel quotes a cell for its comma, too. These count such cells with quotes, and without.
    quoted_commas: usize,
    bare_commas: usize,
}

impl Quoting {
    fn of(sample: &Sample) -> Self {
        let tabs = |line: &[u8]| memchr::memchr_iter(b'\t', line).count();
        let widths = sample.lines().map(tabs).filter(|&tabs| tabs > 0);
        let unproven = Self::IfProven { width: commonest(widths).map_or(2, |(tabs, _)| tabs + 1) };
        if !sample.text().contains(&b'"') {
            return unproven;
        }
        let records = Records::new(Dialect::Tabs(unproven)).of_sample(sample);
        let mut counts = QuoteCounts::default();
        records.iter().for_each(|record| counts.add(record));

        let QuoteCounts { proven, all_quoted, literal, quoted_commas, bare_commas } = counts;
        let is_quoted = 10 * (proven + all_quoted) >= 9 * records.len()
            || proven > literal
            || (literal == 0 && quoted_commas > 0 && bare_commas == 0);
        if is_quoted { Self::Always } else { Self::Never }
    }
}

impl QuoteCounts {
    fn add(&mut self, record: &Record) {
        let Ok(cells) = &record.cells else { return };
        if record.was_quoted {
            self.proven += 1;
            return;
        }
        let is_text = |cell: &[u8]| !cell.is_empty() && !is_code(cell);
        if cells.iter().any(|cell| stands_in_quotes(cell))
            && cells.iter().all(|cell| stands_in_quotes(cell) || !is_text(cell))
        {
            self.all_quoted += 1;
        }
        for cell in cells {
            match (stands_in_quotes(cell), cell.contains(&b',')) {
                (true, true) => self.quoted_commas += 1,
                _ if cell.contains(&b'"') => self.literal += 1,
                (_, true) => self.bare_commas += 1,
                _ => {}
            }
        }
    }
}

/// Quotes with a space inside them are tokens, and so do not count.
fn stands_in_quotes(cell: &[u8]) -> bool {
    let [b'"', inside @ .., b'"'] = cell else { return false };
    !inside.contains(&b'"') && inside.trim_ascii().len() == inside.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_has_the_dialect_of_most_of_its_lines() {
        use Dialect::{Bars, Csv, Tabs};
        let unproven = Tabs(Quoting::IfProven { width: 2 });
        for (text, expected) in [
            ("My\ttitle\na ||| x\nb ||| y\n", Bars),
            ("a\tx\nb\ty\nc ||| d\tz\n", unproven),
            ("a, b\tx, y\nc, d\tz, w\n", unproven),
            ("\"a\tb\",x\n", Csv(b',')),
            ("a\tb,x\nc,y\nd,z\n", Csv(b',')),
            ("a, b;x\nc;y, z\nd;w\n", Csv(b';')),
            ("a;b,x\nc,y\nd,z\n", Csv(b',')),
            ("a\tx\n\"b\"\t\"y\"\nc\tz\n", Tabs(Quoting::Never)),
            ("a, b\tx\n\"b, c\"\t\"y, z\"\nc\tz\n", Tabs(Quoting::Never)),
            ("\" a \"\t\" x \"\n", Tabs(Quoting::Never)),
            ("\"a\tx\nb\"\ty\n", Tabs(Quoting::Never)),
            ("a\tx\n\"b, c\"\t\"y, z\"\nc\tz\n", Tabs(Quoting::Always)),
            ("1\t\"a\"\t\"x\"\n2\t\"b\"\t\"y\"\n", Tabs(Quoting::Always)),
            ("a\tx\nb\t\"y \"\"z\"\"\"\n", Tabs(Quoting::Always)),
            ("a\tx\nb\t\"y\nz\"\n", Tabs(Quoting::Always)),
        ] {
            assert_eq!(Dialect::of(&Sample::of(text), IsCsv::Maybe), expected, "{text}");
        }
    }
}
