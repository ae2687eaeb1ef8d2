//! One file of a corpus. Its form is decided here, from a sample of its first lines.
//!
//! A reader that must answer each line of a pipe at once cannot wait for a sample. It takes the
//! lines that have arrived, and decides anew as the next few come in.

use super::{
    batch::{Entry, Text},
    conll::ConllReader,
    dialect::stated_delimiter,
    document::Document,
    json_lines::{self, JsonLines},
    lines::{Line, Lines},
    problems::Problem,
    sample::Sample,
    sniff::Doubt,
    table::{Table, TableReader},
};
use crate::{
    advice::warn,
    error::{Result, bail},
    sides::{BySide, Side},
};

pub struct CorpusFile {
    pub lines: Lines,
    /// What the user has stated. For the file of one side, both columns are that side's.
    table: Table,
    /// The side that the file holds alone, if it does not hold pairs.
    side: Option<Side>,
    /// `None` once the form is settled.
    sample: Option<Sample>,
    form: Form,
    has_warned: bool,
}

enum Form {
    /// Only blank lines have been seen.
    Unknown,
    /// A sentence on each line.
    Sentences,
    Table(TableReader),
    JsonLines(JsonLines),
    Document(Box<Document>),
    Conll(ConllReader),
}

impl CorpusFile {
    pub fn new(lines: Lines, table: &Table, side: Option<Side>) -> Self {
        let mut table = table.clone();
        if let Some(side) = side {
            table.columns = table.columns.map(|columns| BySide::both(columns[side].clone()));
        }
        let sample = Some(Sample::default());
        Self { lines, table, side, sample, form: Form::Unknown, has_warned: false }
    }

    /// The next record. The file of one side gives its sentence as the source. `None` at the end.
    #[inline]
    pub fn read<'a>(&'a mut self) -> Result<Option<Entry<'a>>> {
        if self.sample.is_some() {
            if self.skip_title()? {
                return Ok(Some(Entry::of_line(Err(Problem::Header))));
            }
            self.decide_form()?;
        }
        let lines = &mut self.lines;
        match &mut self.form {
            Form::Table(table) => table.read(lines),
            Form::Document(document) => document.read(lines),
            Form::JsonLines(json) => {
                let entry = |line: Line<'a>| Entry {
                    json: line.bytes,
                    ..Entry::of_line(json.sides(&line))
                };
                Ok(lines.next_line()?.map(entry))
            }
            Form::Conll(conll) => conll.read(lines),
            Form::Unknown | Form::Sentences => Ok(lines.next_line()?.map(|line| {
                Entry::of_line(match self.side {
                    _ if line.number <= self.table.header_lines => Err(Problem::Header),
                    _ if line.too_long => Err(Problem::LineTooLong),
                    Some(_) => Ok(BySide::new(line.bytes, &[]).map(Text::plain)),
                    None => Err(Problem::Blank),
                })
            })),
        }
    }

    /// Reads the next line if it comes before the header row, or is Excel's `sep=;`.
    fn skip_title(&mut self) -> Result<bool> {
        let number = self.lines.lines_read() + 1;
        if number == 1
            && self.side.is_none()
            && let Some(delimiter) = self.lines.peek()?.and_then(stated_delimiter)
        {
            self.table.csv = Some(self.table.csv.flatten().or(Some(delimiter)));
            self.table.header_lines += u64::from(self.table.header_lines > 0);
        } else if number >= self.table.header_lines {
            return Ok(false);
        }
        Ok(self.lines.next_line()?.is_some())
    }

    #[cold]
    fn decide_form(&mut self) -> Result<()> {
        let Some(mut sample) = self.sample.take() else { return Ok(()) };
        let has_grown = self.lines.add_to_sample(&mut sample)?;
        if let Some(document) = self.recognise_document()? {
            self.form = Form::Document(Box::new(document));
        } else if has_grown && sample.lines().next().is_some() {
            let doubt;
            (self.form, doubt) = self.form_of(&sample)?;
            self.report(doubt)?;
        }
        let is_settled = match self.form {
            Form::Unknown => false,
            Form::Document(_) | Form::Conll(_) => true,
            _ => sample.is_complete(),
        };
        self.sample = (!is_settled).then_some(sample);
        Ok(())
    }

    /// Whether the user has left it open that the file is no table.
    fn may_be_any_form(&self) -> bool {
        self.table.csv.is_none() && self.table.header_lines == 0
    }

    /// A document of XML may have no lines, so it needs no sample.
    fn recognise_document(&self) -> Result<Option<Document>> {
        if !self.may_be_any_form() || !matches!(self.form, Form::Unknown) {
            return Ok(None);
        }
        if json_lines::starts_list(self.lines.unread()) {
            let name = self.lines.name();
            bail!("{name} is one JSON list; `jq -c '.[]'` gives each record a line of its own");
        }
        Ok(Document::recognise(self.lines.unread(), &self.table.columns)
            .filter(|_| self.side.is_none()))
    }

    fn form_of(&self, sample: &Sample) -> Result<(Form, Option<Doubt>)> {
        let Self { table, side, lines, .. } = self;
        let name = lines.name();
        if self.may_be_any_form() && json_lines::fills(name, sample, side.is_some()) {
            let (json, doubt) = JsonLines::new(name, table.columns.as_ref(), *side, sample)?;
            return Ok((Form::JsonLines(json), doubt));
        }
        if side.is_some() && table.columns.is_none() {
            // Rows that have been read as sentences cannot be taken back.
            let is_open = self.may_be_any_form() && matches!(self.form, Form::Unknown);
            let conll = is_open.then(|| ConllReader::recognise(name, sample)).flatten();
            return Ok((conll.map_or(Form::Sentences, Form::Conll), None));
        }
        let (reader, doubt) = TableReader::new(name, table, *side, sample)?;
        Ok((Form::Table(reader), doubt))
    }

    fn report(&mut self, doubt: Option<Doubt>) -> Result<()> {
        let Some(Doubt { message, advice, is_fatal }) = doubt else { return Ok(()) };
        if is_fatal {
            bail!(advice: advice, "{message}");
        }
        if !std::mem::replace(&mut self.has_warned, true) {
            warn!(advice: advice, "{message}");
        }
        Ok(())
    }

    /// The records so far, in the file of one side.
    pub fn records_read(&self) -> u64 {
        match &self.form {
            Form::Conll(conll) => conll.sentences_read,
            _ => self.lines.lines_read(),
        }
    }

    /// Reads to the end, and says whether the file has so many `records`, and then only blank lines.
    pub fn ends_after(&mut self, records: u64) -> Result<bool> {
        let Form::Conll(conll) = &mut self.form else { return self.lines.ends_after(records) };
        while conll.read(&mut self.lines)?.is_some() {}
        Ok(conll.sentences_read == records)
    }

    /// Reads to the end and says how long the file is, as in `a.txt has 3 lines`.
    pub fn describe_length(&mut self) -> Result<String> {
        if !matches!(self.form, Form::Conll(_)) {
            return self.lines.describe_length();
        }
        self.ends_after(0)?;
        Ok(format!("{} has {} sentences", self.lines.name(), self.records_read()))
    }

    /// Whether a record can be read without waiting for more input.
    pub fn has_waiting(&self) -> bool {
        self.document().map_or(self.lines.has_waiting(), |it| it.has_waiting(&self.lines))
    }

    /// Its reader, if the file is TMX, XLIFF or PO.
    #[inline]
    pub fn document(&self) -> Option<&Document> {
        if let Form::Document(document) = &self.form { Some(document) } else { None }
    }

    /// Whether each of the lines that have arrived can be read by itself, on any thread.
    pub fn can_detach(&self) -> bool {
        self.sample.is_none()
            && match &self.form {
                Form::Table(table) => table.goes_line_by_line(self.lines.unread()),
                Form::Sentences | Form::JsonLines(_) => true,
                Form::Unknown | Form::Document(_) | Form::Conll(_) => false,
            }
    }

    /// Moves the next `count` of the `waiting` lines to a file of their own.
    pub fn detach(&mut self, count: u64, waiting: u64) -> Self {
        let form = match &self.form {
            Form::Table(table) => Form::Table(table.clone()),
            Form::JsonLines(json) => Form::JsonLines(json.clone()),
            _ => Form::Sentences,
        };
        let lines = self.lines.detach(count, waiting);
        Self { lines, form, table: self.table.clone(), sample: None, ..*self }
    }
}
