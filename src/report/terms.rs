//! Prints terms as a table, as JSON Lines or as a TBX glossary.

use std::ops::Range;

use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::{
    annotate::terms::{Inconsistency, Term, TermExample},
    sides::BySide,
    text::{spreadsheet::write_cell, tbx},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Format {
    /// Term, translation, count, share, and the number of a line that shows it
    #[default]
    Tsv,
    /// A record for each term, with examples and their offsets
    Jsonl,
    /// A glossary for translation tools
    Tbx,
}

pub const TERM_COLUMNS: &str = "term\ttranslation\tcount\tshare\tline\n";
pub const INCONSISTENCY_COLUMNS: &str = "term\ttranslation\texpected\tline\tsource\ttarget\n";

/// A row for each translation.
pub fn rows(term: &Term) -> Vec<u8> {
    let rows = term.translations.iter().flat_map(|it| {
        let line = it.examples.first().map_or(0, |example| example.line);
        row(&[
            &term.text,
            &it.text,
            &it.count.to_string(),
            &format!("{:.3}", it.share),
            &line.to_string(),
        ])
    });
    rows.collect()
}

pub fn inconsistency_row(
    Inconsistency { term, translation, expected, example }: &Inconsistency,
) -> Vec<u8> {
    row(&[
        term,
        translation,
        expected,
        &example.line.to_string(),
        example.source.trim(),
        example.target.trim(),
    ])
}

fn row(cells: &[&str]) -> Vec<u8> {
    let mut row = Vec::new();
    for cell in cells {
        write_cell(cell.replace(char::is_control, " ").as_bytes(), &mut row);
        row.push(b'\t');
    }
    row.pop();
    row.push(b'\n');
    row
}

#[derive(Serialize)]
struct TermRecord<'a> {
    term: &'a str,
    count: u64,
    translations: Vec<TranslationRecord<'a>>,
}

#[derive(Serialize)]
struct TranslationRecord<'a> {
    translation: &'a str,
    count: u64,
    share: f64,
    examples: Vec<ExampleRecord<'a>>,
}

#[derive(Serialize)]
struct InconsistencyRecord<'a> {
    term: &'a str,
    translation: &'a str,
    expected: &'a str,
    #[serde(flatten)]
    example: ExampleRecord<'a>,
}

/// Its spans count characters.
#[derive(Serialize)]
struct ExampleRecord<'a> {
    line: u64,
    source: &'a str,
    target: &'a str,
    source_span: [usize; 2],
    target_span: [usize; 2],
}

impl<'a> ExampleRecord<'a> {
    fn of(TermExample { line, source, target, source_span, target_span }: &'a TermExample) -> Self {
        let in_characters = |text: &str, span: &Range<usize>| {
            [span.start, span.end]
                .map(|end| text.char_indices().take_while(|&(at, _)| at < end).count())
        };
        let source_span = in_characters(source, source_span);
        Self {
            line: *line,
            source,
            target,
            source_span,
            target_span: in_characters(target, target_span),
        }
    }
}

pub fn record(term: &Term) -> Vec<u8> {
    let translations = term.translations.iter().map(|it| TranslationRecord {
        translation: &it.text,
        count: it.count,
        share: (1000.0 * it.share).round() / 1000.0,
        examples: it.examples.iter().map(ExampleRecord::of).collect(),
    });
    json_line(&TermRecord {
        term: &term.text,
        count: term.count,
        translations: translations.collect(),
    })
}

pub fn inconsistency_record(
    Inconsistency { term, translation, expected, example }: &Inconsistency,
) -> Vec<u8> {
    json_line(&InconsistencyRecord {
        term,
        translation,
        expected,
        example: ExampleRecord::of(example),
    })
}

fn json_line(record: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(record).expect("a record of strings and numbers");
    line.push(b'\n');
    line
}

/// It is empty for a term with no translation.
pub fn glossary_entry(term: &Term, writer: &mut tbx::Writer) -> String {
    let Some(best) = term.translations.first() else { return String::new() };
    let source = [(&*term.text, best.examples.first().map(|example| example.source.trim()))];
    let targets = term.translations.iter();
    let targets =
        targets.map(|it| (&*it.text, it.examples.first().map(|example| example.target.trim())));
    writer.entry(BySide::new(&source, &Vec::from_iter(targets)))
}
