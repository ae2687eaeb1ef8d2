//! Reads a file of links, in any format, as one record for each sentence pair.
//!
//! Cutting a file into records is cheap and sequential. Parsing them is left to any thread.

use std::{path::Path, sync::Arc};

use super::{
    giza, json,
    line::{Fault, LinkLine},
    naacl::Naacl,
};
use crate::{
    advice::{Advice, warn},
    error::{Error, Result, bail},
    text::lines::Lines,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// A line for each pair.
    #[default]
    Lines,
    Giza,
    Naacl,
    Json,
}

/// Consecutive records of one file, not yet parsed.
#[derive(Default)]
pub struct Records {
    name: Arc<str>,
    format: Format,
    /// The number of records in the file before these.
    before: u64,
    text: Vec<u8>,
    /// Where each record ends in `text`, and its line in the file.
    ends: Vec<(usize, u64)>,
}

impl Records {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Whether there are enough records to be worth a thread's while.
    pub fn is_full(&self) -> bool {
        self.text.len() + 16 * self.len() >= 1 << 18
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// The pair that record `index` is about, counted from 0.
    pub fn pair(&self, index: usize) -> u64 {
        self.before + index as u64
    }

    /// `FILE:LINE`, for messages.
    pub fn place(&self, index: usize) -> String {
        format!("{}:{}", self.name, self.ends[index].1)
    }

    pub fn text(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous].0);
        &self.text[start..self.ends[index].0]
    }

    /// Parses a record with its links as written; A3 is read as a forward file.
    pub fn parse(&self, index: usize, line: &mut LinkLine) -> Result<()> {
        let parsed = match self.format {
            Format::Giza => giza::parse(self.text(index), line),
            Format::Json => json::parse(self.text(index), line),
            Format::Lines | Format::Naacl => line.parse(self.text(index)),
        };
        parsed.map_err(|fault| self.explain(index, &fault))
    }

    /// Parses what an aligner wrote, in which a link marked as possible is a link like any other.
    pub fn parse_predicted(&self, index: usize, line: &mut LinkLine) -> Result<()> {
        self.parse(index, line)?;
        if let (true, Some(link)) = (line.has_two_columns, line.possible.first()) {
            let place = self.place(index);
            let (source, target) = (link.source, link.target);
            bail!("{place}: {source}?{target} is a possible link, which only gold links have");
        }
        line.columns[0].append(&mut line.possible);
        Ok(())
    }

    /// Parses an aligner's single set of links into the first column.
    pub fn parse_one_column(&self, index: usize, line: &mut LinkLine) -> Result<()> {
        self.parse_predicted(index, line)?;
        if !line.columns[1].is_empty() {
            bail!(
                advice: Advice::OneSetOfLinks,
                "{}: two columns of links, where one is needed",
                self.place(index)
            );
        }
        Ok(())
    }

    /// Parses the links of a file that holds one of two directions into the first column.
    pub fn parse_one_direction(&self, index: usize, line: &mut LinkLine) -> Result<()> {
        self.parse_predicted(index, line)?;
        if !line.columns[1].is_empty() {
            let place = self.place(index);
            bail!("{place}: two columns of links, which are both directions; pass this file alone");
        }
        Ok(())
    }

    #[cold]
    fn explain(&self, index: usize, fault: &Fault) -> Error {
        let text = self.text(index);
        let cause = match fault {
            Fault::TooHigh(_) | Fault::Other(_) => "",
            _ if json::is_record(text) => "; a file cannot mix the format jsonl with another",
            _ if memchr::memmem::find_iter(text, b"|||").count() == 1 => {
                "; this looks like the corpus, not its links"
            }
            _ if self.pair(index) == 0 && !text.iter().any(u8::is_ascii_digit) => {
                "; if this is a header row, drop it with `tail -n +2`"
            }
            _ => "",
        };
        Error::Input(format!("{}: {fault}{cause}", self.place(index)))
    }
}

enum Source {
    /// No record has been asked for, so the format is not known.
    Unread,
    /// A line for each pair, in one of two formats.
    Lines(Format),
    Giza {
        last_number: Option<u64>,
    },
    Naacl(Naacl),
}

pub struct LinkReader {
    name: Arc<str>,
    lines: Lines,
    source: Source,
    records_read: u64,
}

impl LinkReader {
    /// Opens `path`, where `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let lines = Lines::open(path, None)?;
        Ok(Self { name: lines.name().into(), lines, source: Source::Unread, records_read: 0 })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn records_read(&self) -> u64 {
        self.records_read
    }

    /// Whether the next record has begun to arrive.
    pub fn has_waiting(&self) -> bool {
        self.lines.has_waiting()
    }

    /// Appends the next record to `records`. False at the end of the file.
    pub fn read(&mut self, records: &mut Records) -> Result<bool> {
        if let Source::Unread = self.source {
            self.source = match self.lines.peek()? {
                Some(line) if giza::is_header(line) => Source::Giza { last_number: Some(0) },
                Some(line) if Naacl::recognises(line) => {
                    Source::Naacl(Naacl::read(&mut self.lines)?)
                }
                Some(line) if json::is_record(line) => Source::Lines(Format::Json),
                _ => Source::Lines(Format::Lines),
            };
        }
        let text = &mut records.text;
        let (format, line) = match &mut self.source {
            Source::Unread => return Ok(false),
            Source::Lines(format) => (*format, copy_line(&mut self.lines, text)?),
            Source::Giza { last_number } => {
                (Format::Giza, copy_giza(&mut self.lines, last_number, text)?)
            }
            Source::Naacl(file) => {
                let sentence = self.records_read + 1;
                (Format::Naacl, (sentence <= file.sentences()).then(|| file.take(sentence, text)))
            }
        };
        let Some(line) = line else { return Ok(false) };
        if records.is_empty() {
            (records.name, records.format) = (Arc::clone(&self.name), format);
            records.before = self.records_read;
        }
        records.ends.push((records.text.len(), line));
        self.records_read += 1;
        Ok(true)
    }

    /// Replaces `records` by the next record alone. False at the end of the file.
    pub fn read_one(&mut self, records: &mut Records) -> Result<bool> {
        records.clear();
        self.read(records)
    }

    /// Reads to the end and returns the number of records in all.
    pub fn count_all(&mut self) -> Result<u64> {
        if let Source::Naacl(file) = &self.source {
            return Ok(file.sentences());
        }
        let mut records = Records::default();
        while self.read_one(&mut records)? {}
        Ok(self.records_read)
    }

    /// Reads to the end, and says whether the file has so many `records`, and then only blank lines.
    pub fn ends_after(&mut self, records: u64) -> Result<bool> {
        let count = self.count_all()?;
        match self.source {
            Source::Lines(_) => self.lines.ends_after(records),
            _ => Ok(count == records),
        }
    }

    /// Reads to the end and says how long the file is, as in `a.links has 3 lines`.
    pub fn describe_length(&mut self) -> Result<String> {
        let count = self.count_all()?;
        Ok(match self.source {
            Source::Unread | Source::Lines(_) => self.lines.describe_length()?,
            _ => format!("{} has {count} sentence pairs", self.name),
        })
    }
}

/// Appends the next line to `text` and returns its number.
fn copy_line(lines: &mut Lines, text: &mut Vec<u8>) -> Result<Option<u64>> {
    let Some(line) = lines.next_line()? else { return Ok(None) };
    let number = line.number;
    if line.too_long {
        bail!("{}:{number}: the line is over 1 MiB", lines.name());
    }
    text.extend_from_slice(line.bytes);
    Ok(Some(number))
}

/// Appends the two lines after the next A3 header, and returns the number of the last.
/// `last_number` is that of the pair before, until a gap has been reported.
fn copy_giza(
    lines: &mut Lines,
    last_number: &mut Option<u64>,
    text: &mut Vec<u8>,
) -> Result<Option<u64>> {
    let (header, number) = loop {
        let Some(line) = lines.next_line()? else { return Ok(None) };
        let at = line.number;
        if giza::is_header(line.bytes) {
            break (at, giza::pair_number(line.bytes));
        } else if !line.bytes.trim_ascii().is_empty() {
            bail!("{}:{at}: expected `# Sentence pair`; A3 has three lines a pair", lines.name());
        }
    };
    // Files that were joined end to end count from 1 again.
    if let (Some(last), Some(number)) = (*last_number, number) {
        *last_number = Some(number).filter(|_| number == 1 || number.checked_sub(1) == Some(last));
        if last_number.is_none() {
            warn!(
                "{}:{header}: pair {number} follows pair {last}, but pairs are taken in the \
                 file's order; MGIZA's parts need its merge_alignment.py first",
                lines.name()
            );
        }
    }
    copy_line(lines, text)?;
    text.push(b'\n');
    match copy_line(lines, text)? {
        None => bail!("{}:{header}: the file ends inside this pair's three lines", lines.name()),
        line => Ok(line),
    }
}
