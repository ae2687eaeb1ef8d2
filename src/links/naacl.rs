//! Reading the format of the HLT-NAACL 2003 shared task, which gives each link a line:
//! `sentence source target [S|P] [confidence]`. All three count from 1, and position 0 is NULL.

use std::io::Write;

use super::{
    Link,
    line::{MAX_POSITION, position},
};
use crate::{
    error::{Result, bail},
    text::lines::Lines,
};

/// Each sentence costs time, so this many may go unmentioned, and no more.
const MAX_ABSENT_SENTENCES: u64 = 2_000_000;

struct Row {
    sentence: u32,
    /// `None` for a link to NULL, which only shows that its sentence exists.
    link: Option<Link>,
    sure: bool,
    line: u64,
}

/// A whole file, since its lines may come in any order.
pub struct Naacl {
    /// The rows not yet taken, last sentence first.
    rows: Vec<Row>,
    sentences: u64,
}

impl Naacl {
    pub fn recognises(line: &[u8]) -> bool {
        parse(line, 0).is_some()
    }

    /// Reads the rest of `lines`.
    pub fn read(lines: &mut Lines) -> Result<Self> {
        let name = lines.name().to_owned();
        let mut rows = Vec::new();
        while let Some(line) = lines.next_line()? {
            let number = line.number;
            match parse(line.bytes, number) {
                Some(Row { sentence: 0, .. }) => {
                    bail!("{name}:{number}: sentence 0, but NAACL files count sentences from 1")
                }
                Some(row) => rows.push(row),
                None if line.bytes.trim_ascii().is_empty() && !line.too_long => {}
                None => bail!(
                    "{name}:{number}: expected `sentence source target [S|P]`, as in the rest of \
                     this NAACL file, with positions up to {MAX_POSITION}"
                ),
            }
        }
        rows.sort_by_key(|row| std::cmp::Reverse(row.sentence));
        let (sentences, line) = rows.first().map_or((0, 0), |row| (row.sentence.into(), row.line));
        if sentences > rows.len() as u64 + MAX_ABSENT_SENTENCES {
            bail!(
                "{name}:{line}: by this line {name} has {sentences} sentence pairs, but over \
                 {MAX_ABSENT_SENTENCES} of them have no line; number the pairs from 1, in order"
            );
        }
        Ok(Self { sentences, rows })
    }

    /// The highest sentence number.
    pub fn sentences(&self) -> u64 {
        self.sentences
    }

    /// Appends the links of `sentence` as `0-0 1?2`, and returns the line of one of them.
    /// Sentences must be taken in order.
    pub fn take(&mut self, sentence: u64, out: &mut Vec<u8>) -> u64 {
        let mut line = 0;
        while let Some(row) = self.rows.pop_if(|next| u64::from(next.sentence) == sentence) {
            if let Some(Link { source, target }) = row.link {
                let mark = if row.sure { '-' } else { '?' };
                write!(out, "{source}{mark}{target} ").expect("a vector takes any bytes");
            }
            line = row.line;
        }
        line
    }
}

fn parse(text: &[u8], line: u64) -> Option<Row> {
    let mut fields = str::from_utf8(text).ok()?.split_ascii_whitespace().peekable();
    let sentence = fields.next()?.parse().ok()?;
    let mut place = || position(fields.next()?.as_bytes()).filter(|(_, rest)| rest.is_empty());
    let source = place()?.0.checked_sub(1);
    let target = place()?.0.checked_sub(1);
    let label = fields.next_if(|field| matches!(*field, "S" | "s" | "P" | "p"));
    fields.next_if(|confidence| confidence.parse::<f64>().is_ok());
    let link = source.zip(target).map(|(source, target)| Link { source, target });
    let sure = !matches!(label, Some("P" | "p"));
    fields.next().is_none().then_some(Row { sentence, link, sure, line })
}
