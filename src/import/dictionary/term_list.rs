//! Reads the terms that a user asks about, each perhaps with the translations that it should have.

use std::path::Path;

use foldhash::HashMap;

use super::rows::{cells_of, dialect_of, is_comment};
use crate::{
    advice::warn,
    error::{Result, bail},
    sides::BySide,
    text::{lines::Lines, records::Records, sniff::are_column_names, tbx},
};

#[derive(Clone, Debug)]
pub struct ListedTerm {
    pub text: String,
    pub translations: Vec<String>,
    /// The line of its file, or 0 if it is from none.
    pub line: u64,
}

#[derive(Clone, Debug, Default)]
pub struct TermList {
    /// What messages call the file.
    pub name: String,
    pub terms: Vec<ListedTerm>,
    /// The index of each term, by its text in lower case.
    indices: HashMap<String, usize>,
}

impl TermList {
    /// Reads a table with a term in its first column and perhaps a translation in its second, or
    /// two `languages` of a TBX glossary.
    pub fn read(path: &Path, languages: Option<&BySide<String>>) -> Result<Self> {
        let mut lines = Lines::open(path, None)?;
        let mut list = Self { name: lines.name().into(), ..Self::default() };
        if lines.is_xml()? {
            list.read_glossary(&mut lines, languages)?;
        } else {
            list.read_table(&mut lines)?;
        }
        if list.terms.is_empty() {
            warn!("{} has no terms", list.name);
        }
        Ok(list)
    }

    fn read_glossary(
        &mut self,
        lines: &mut Lines,
        languages: Option<&BySide<String>>,
    ) -> Result<()> {
        for (line, terms) in tbx::read(lines, languages)? {
            match terms {
                Ok(BySide { source, target }) => {
                    source.iter().for_each(|term| self.add(term, &target, line));
                }
                Err(problem) => bail!("{}:{line}: {problem}", self.name),
            }
        }
        Ok(())
    }

    fn read_table(&mut self, lines: &mut Lines) -> Result<()> {
        let mut records = Records::new(dialect_of(lines)?);
        let mut is_first = true;
        loop {
            if lines.peek()?.is_some_and(is_comment) {
                lines.next_line()?;
                continue;
            }
            let Some(record) = records.next(lines)? else { return Ok(()) };
            if record.is_blank() {
                continue;
            }
            let line = record.line;
            let cells = match cells_of(record, false) {
                Ok(cells) => cells,
                Err(cause) => bail!("{}:{line}: {cause}", self.name),
            };
            let is_header = matches!(&cells[..], [one, other, ..] if are_column_names(one.as_bytes(), other.as_bytes()));
            if !(std::mem::take(&mut is_first) && is_header) {
                // A number after a term is a count or a rank.
                let translation = cells.get(1).filter(|cell| cell.parse::<f64>().is_err());
                self.add(&cells[0], translation, line);
            }
        }
    }

    /// A term that is there already gains the `translations`. An empty one is skipped.
    pub fn add(
        &mut self,
        term: &str,
        translations: impl IntoIterator<Item = impl AsRef<str>>,
        line: u64,
    ) {
        let text = Vec::from_iter(term.split_whitespace()).join(" ");
        if text.is_empty() {
            return;
        }
        let index = *self.indices.entry(text.to_lowercase()).or_insert(self.terms.len());
        if index == self.terms.len() {
            self.terms.push(ListedTerm { text, translations: Vec::new(), line });
        }
        let translations = translations.into_iter().map(|it| it.as_ref().trim().to_owned());
        self.terms[index].translations.extend(translations.filter(|it| !it.is_empty()));
    }
}
