//! Reads a dictionary of known translations: a TBX glossary, or a table in any layout that a
//! corpus may have.

mod rows;
pub mod term_list;

use self::rows::{Parsed, Row, read_rows};
use crate::{
    advice::warn,
    error::{Result, bail},
    sides::BySide,
    store::{corpus::Corpus, corpus_builder::CorpusBuilder},
    text::{batch::Batch, lines::Lines, problems::Problems, tbx, tokens::Tokenising},
};

/// A longer side of an entry is a sentence or a definition, not a term.
const MAX_ENTRY_WORDS: usize = 8;
const MOST_ALTERNATIVES: usize = 32;
const MAX_COUNT: f64 = 1e9;

/// The entries as a small corpus, and each one's count.
pub fn read_dictionary(
    mut lines: Lines,
    languages: Option<&BySide<String>>,
    tokenising: Tokenising,
) -> Result<(Corpus, Vec<f64>)> {
    let tokenising = for_terms(tokenising);
    let name = lines.name().to_owned();
    let mut batch = Batch::default();
    let mut counts = Vec::new();
    let mut good_rows = 0;
    let mut faults = Vec::new();
    let mut add = |line, row: std::result::Result<(Vec<BySide<&str>>, f64), String>| match row {
        Ok((entries, count)) => {
            good_rows += 1;
            for terms in entries {
                batch.push(Ok(terms.map(str::as_bytes)));
                batch.set_last_place(line);
                counts.push(count);
            }
        }
        Err(cause) => faults.push((line, cause)),
    };
    if lines.is_xml()? {
        for (line, terms) in tbx::read(&mut lines, languages)? {
            let terms = terms.as_ref().map_err(ToString::to_string);
            add(line, terms.and_then(|terms| Ok((entries_of_concept(terms, tokenising)?, 1.0))));
        }
    } else {
        read_rows(&mut lines, |line, row| {
            add(line, row.and_then(|row| entries_of(row, tokenising)).map_err(Into::into));
        })?;
    }
    match faults.first() {
        Some((line, cause)) if faults.len() > good_rows => bail!("{name}:{line}: {cause}"),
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

/// Each of a row's source terms with each of its translations, and their count.
fn entries_of(row: Row<'_>, tokenising: Tokenising) -> Parsed<(Vec<BySide<&str>>, f64)> {
    let BySide { source, target } = row.terms;
    let terms = BySide::new(alternatives(source, target), alternatives(target, source));
    Ok((each_with_each(terms, tokenising)?, row.count.map_or(Ok(1.0), parse_count)?))
}

fn entries_of_concept(
    terms: &BySide<Vec<String>>,
    tokenising: Tokenising,
) -> Parsed<Vec<BySide<&str>>> {
    let terms = terms.each_ref().map(|terms| terms.iter().map(String::as_str));
    each_with_each(terms.map(|terms| terms.take(MOST_ALTERNATIVES).collect()), tokenising)
}

fn each_with_each(terms: BySide<Vec<&str>>, tokenising: Tokenising) -> Parsed<Vec<BySide<&str>>> {
    let mut entries = Vec::new();
    for &source in &terms.source {
        for &target in &terms.target {
            check_terms(BySide { source, target }, tokenising)?;
            entries.push(BySide { source, target });
        }
    }
    Ok(entries)
}

/// The terms in a `cell` such as `padre; papá`. A comma, slash or bar is part of the term if its
/// `partner` has one too, and so is any mark that does not stand between words.
fn alternatives<'a>(cell: &'a str, partner: &str) -> Vec<&'a str> {
    let separates = |mark: char| mark == ';' || (",/|".contains(mark) && !partner.contains(mark));
    let terms = Vec::from_iter(cell.split(separates).map(str::trim_ascii));
    let are_words = terms.iter().all(|term| term.contains(char::is_alphabetic));
    // `km/h` is one term, and `&amp;` too.
    let has_tight_slash =
        cell.contains('/') && !cell.contains("/ ") && terms.iter().any(|it| it.len() < 3);
    if are_words && !has_tight_slash && terms.len() <= MOST_ALTERNATIVES {
        terms
    } else {
        vec![cell]
    }
}

fn parse_count(cell: &str) -> Parsed<f64> {
    if cell.split_once(',').is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3) {
        return Err("the comma in the count could mark thousands or decimals; write 1000 or 1.0");
    }
    check_count(cell.replace(',', ".").parse().ok())
}
