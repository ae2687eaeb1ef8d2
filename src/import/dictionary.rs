//! Reads a dictionary of known word pairs, in the layouts that a corpus's table may have.

use memchr::memmem;

use crate::{
    advice::warn,
    error::{Result, bail},
    sides::BySide,
    store::{corpus::Corpus, corpus_builder::CorpusBuilder},
    text::{
        batch::Batch,
        csv::{Csv, delimiters},
        lines::Lines,
        problems::Problems,
        sniff::{BARS, are_column_names},
        tokens::Tokenising,
    },
};

/// A longer side of an entry is a sentence or a definition, not a term.
const MAX_ENTRY_WORDS: usize = 8;
const MAX_COUNT: f64 = 1e9;
/// The lines that show whether the file is CSV.
const SURVEYED_LINES: usize = 100;

type Parsed<T> = std::result::Result<T, &'static str>;

/// The entries as a small corpus, and each one's count.
pub fn read_dictionary(mut lines: Lines, tokenising: Tokenising) -> Result<(Corpus, Vec<f64>)> {
    let tokenising = for_terms(tokenising);
    let name = lines.name().to_owned();
    let line_end = lines.line_end()?;
    let mut csv = csv_delimiter(&mut lines)?.map(|delimiter| Csv::new(delimiter, line_end));
    let mut batch = Batch::default();
    let mut counts = Vec::new();
    let mut faults = Vec::new();
    loop {
        let record = csv.as_mut().map(|csv| csv.peek(&mut lines)).transpose()?;
        let Some(line) = lines.next_line()? else { break };
        let number = line.number;
        let more_lines = record.iter().flatten().map(|record| record.lines - 1).sum();
        let cells = match &record {
            _ if line.too_long => Err("the line is over 1 MiB"),
            Some(Some(record)) => {
                record.cells.iter().map(|cell| text(cell).map(str::trim_ascii)).collect()
            }
            Some(None) => Err("a quoted cell does not end, or has text after its end"),
            None => text(line.bytes).and_then(cells_of_line),
        };
        match cells {
            Ok(cells) if cells.iter().all(|cell| cell.is_empty()) => {}
            Ok(cells) if counts.is_empty() && is_header(&cells, record.is_some()) => {}
            cells => match cells.and_then(|cells| parse_entry(cells, tokenising)) {
                Ok((sides, count)) => {
                    batch.push(Ok(sides.map(str::as_bytes)));
                    batch.set_last_place(number);
                    counts.push(count);
                }
                Err(cause) => faults.push((number, cause)),
            },
        }
        (0..more_lines).try_for_each(|_: usize| lines.next_line().map(drop))?;
    }
    match faults.first() {
        Some((line, cause)) if faults.len() > counts.len() => bail!("{name}:{line}: {cause}"),
        Some((line, cause)) => warn!("{name}:{line}: {cause}; lines skipped: {}", faults.len()),
        None if counts.is_empty() => warn!("{name} has no entries"),
        None => {}
    }
    Ok((number(&batch, name, tokenising)?, counts))
}

/// As [`read_dictionary`], for `(source, target, count)` in memory. A bad entry is an error.
pub fn from_entries(
    entries: &[(String, String, f64)],
    tokenising: Tokenising,
) -> Result<(Corpus, Vec<f64>)> {
    let tokenising = for_terms(tokenising);
    let mut batch = Batch::default();
    for (index, (source, target, count)) in entries.iter().enumerate() {
        if let Err(cause) =
            check_terms(BySide::new(source, target), tokenising).and(check_count(Some(*count)))
        {
            bail!("dictionary entry {index}: {cause}");
        }
        batch.push(Ok(BySide::new(source.as_bytes(), target.as_bytes())));
    }
    let counts = entries.iter().map(|entry| entry.2).collect();
    Ok((number(&batch, "the dictionary".into(), tokenising)?, counts))
}

/// Entries are whole words, even where the corpus is in pieces.
fn for_terms(tokenising: Tokenising) -> Tokenising {
    Tokenising { max_length: MAX_ENTRY_WORDS, pieces: None, ..tokenising }
}

fn number(entries: &Batch, name: String, tokenising: Tokenising) -> Result<Corpus> {
    let mut builder = CorpusBuilder::new(tokenising);
    builder.add(entries, &mut Problems::new(BySide::both(name), false))?;
    builder.finish()
}

fn check_terms(sides: BySide<&str>, tokenising: Tokenising) -> Parsed<()> {
    let is_term =
        |side: &str| (1..=MAX_ENTRY_WORDS).contains(&tokenising.tokens(side.as_bytes()).len());
    sides
        .into_iter()
        .all(is_term)
        .then_some(())
        .ok_or("each side of an entry must have from 1 to 8 words")
}

fn check_count(count: Option<f64>) -> Parsed<f64> {
    let count = count.filter(|count| (0.0..=MAX_COUNT).contains(count));
    count.ok_or("the count is not a number from 0 to 1,000,000,000")
}

/// The semicolon or comma that most of the first lines have, if they have no tab or bars.
fn csv_delimiter(lines: &mut Lines) -> Result<Option<u8>> {
    let mut at = 0;
    let mut filled = 0;
    let mut votes = [(0, b','), (0, b';')];
    for _ in 0..SURVEYED_LINES {
        let Some(text) = lines.look_ahead(at)? else { break };
        let line = text[std::mem::replace(&mut at, text.len())..].trim_ascii();
        if let (0, &[b's', b'e', b'p', b'=', delimiter]) = (filled, line) {
            return Ok(Some(delimiter));
        }
        filled += usize::from(!line.is_empty());
        if line.contains(&b'\t') || memmem::find(line, BARS).is_some() {
            continue;
        }
        // A mark that follows a space is a word, and one between digits is part of a number.
        let separates = |at: usize| match line[..at].last().zip(line.get(at + 1)) {
            Some((before, after)) => {
                *before != b' ' && !(before.is_ascii_digit() && after.is_ascii_digit())
            }
            None => false,
        };
        for (votes, delimiter) in &mut votes {
            *votes += usize::from(delimiters(line, *delimiter).any(separates));
        }
    }
    Ok(votes
        .into_iter()
        .max()
        .filter(|&(votes, _)| 2 * votes > filled)
        .map(|(_, delimiter)| delimiter))
}

fn text(bytes: &[u8]) -> Parsed<&str> {
    str::from_utf8(bytes).map_err(|_| "bytes that are not UTF-8; save the dictionary as UTF-8")
}

fn cells_of_line(line: &str) -> Parsed<Vec<&str>> {
    if let Some(separator) = ["|||", "\t"].into_iter().find(|&separator| line.contains(separator)) {
        return Ok(line.split(separator).map(unquoted).collect());
    }
    match Vec::from_iter(line.split_ascii_whitespace().map(unquoted)) {
        // It may be the rest of a phrase.
        words if words.get(2).is_some_and(|third| !is_number(third)) => {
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
fn is_header(cells: &[&str], is_csv: bool) -> bool {
    match cells {
        ["sep=", ..] => is_csv,
        [source, target, rest @ ..]
            if (is_csv || !rest.is_empty()) && !rest.iter().any(|cell| is_number(cell)) =>
        {
            are_column_names(source.as_bytes(), target.as_bytes())
        }
        _ => false,
    }
}

fn parse_entry(mut cells: Vec<&str>, tokenising: Tokenising) -> Parsed<(BySide<&str>, f64)> {
    if let [_, second, third, ..] = *cells
        && is_part_of_speech(second)
        && !(third.is_empty() || is_number(third) || is_part_of_speech(third))
    {
        cells.remove(1);
    }
    let [source, target, ref rest @ ..] = *cells else {
        return Err("expected `source<TAB>target`, then perhaps a count");
    };
    let terms = BySide { source, target };
    check_terms(terms, tokenising)?;
    let count =
        rest.iter().find(|cell| is_number(cell)).map_or(Ok(1.0), |cell| parse_count(cell))?;
    Ok((terms, count))
}

/// Whether `cell` is meant as a number, be it a good one or not.
fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
        || cell.trim_start_matches(['+', '-', '.', ',']).starts_with(char::is_numeric)
}

fn parse_count(cell: &str) -> Parsed<f64> {
    if cell.split_once(',').is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3) {
        return Err("the comma in the count may mark thousands or decimals; write 1000 or 1.0");
    }
    check_count(cell.replace(',', ".").parse().ok())
}

fn is_part_of_speech(cell: &str) -> bool {
    const TAGS: &str = "n noun propn nn v verb vb aux adj adjective jj adv adverb rb pron pronoun \
        prep preposition adp det determiner conj conjunction cconj sconj num intj interjection pos";
    TAGS.split(' ').any(|tag| cell.trim_end_matches('.').eq_ignore_ascii_case(tag))
}
