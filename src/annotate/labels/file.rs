//! Reads a file of labels beside a corpus, and writes the target's labels in the same form.

use std::{collections::VecDeque, ops::Range, path::Path};

use foldhash::HashMap;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{
    columns::Columns,
    offsets,
    pair::Pair,
    projection::project,
    record::{List, find_tokens},
    scheme::{Stated, Style},
};
use crate::{
    advice::{Advice, warn},
    annotate::job::Tally,
    error::{Result, bail},
    links::json::is_record,
    text::{
        conll::{self, Block},
        json_edit::Object,
        lines::Lines,
        split::Split,
    },
};

/// So much of a file shows how its labels mark spans.
const SAMPLE_BYTES: usize = 1 << 20;
/// The most bytes, and the most columns, of one sentence in CoNLL form.
const MAX_BLOCK_BYTES: usize = 4 << 20;
const MAX_COLUMNS: usize = 100;
/// OntoNotes has so many columns, and one more for each predicate of a sentence.
const WIDTH_THAT_VARIES: usize = 12;
/// One label may be copied to every token of the target.
const MAX_LABEL_BYTES: usize = 500;

/// How a file of labels is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Form {
    /// A line for each line of the corpus, with spaces between the labels
    Lines,
    /// A row for each token, and a blank line after each sentence
    Conll,
    /// A record for each line of the corpus, with a list of tokens and lists of labels
    Jsonl,
}

/// A column by its index, or a record's list by its key.
type ColumnName = (usize, String);

pub struct LabelFile {
    lines: Lines,
    /// The next lines, which have been looked at but not taken.
    ahead: VecDeque<Vec<u8>>,
    /// The file's first lines.
    sample: Vec<Vec<u8>>,
    /// `None` until the first pair has shown it.
    form: Option<Form>,
    columns: Option<Columns>,
    stated: Stated,
    styles: HashMap<ColumnName, Style>,
    /// Of the corpus's lines since the last pair, how many have a source sentence, and how many
    /// may have one.
    skipped: [u64; 2],
    has_warned: bool,
}

impl LabelFile {
    /// Opens `path`, where `-` is standard input.
    pub fn open(path: &Path, form: Option<Form>, stated: Stated) -> Result<Self> {
        let lines = Lines::open(path, None)?;
        let (ahead, sample, columns, styles) = Default::default();
        Ok(Self {
            lines,
            ahead,
            sample,
            form,
            columns,
            stated,
            styles,
            skipped: [0; 2],
            has_warned: false,
        })
    }

    /// Skips a line of the corpus that is no pair.
    pub fn skip(&mut self, has_source: Option<bool>) {
        if has_source != Some(false) {
            self.skipped[usize::from(has_source.is_none())] += 1;
        }
    }

    /// Takes the labels of the source of `pair`, and appends those of its target.
    pub fn rewrite(&mut self, pair: &Pair, tally: &mut Tally, out: &mut Vec<u8>) -> Result<()> {
        if self.lines.lines_read() == 0 {
            self.take_sample(pair.line)?;
        }
        let form = self.form.unwrap_or_else(|| self.recognise(pair));
        match self.form.insert(form) {
            Form::Conll => return self.rewrite_block(pair, tally, out),
            Form::Lines => self.rewrite_line(pair, tally, out)?,
            Form::Jsonl => self.rewrite_record(pair, tally, out)?,
        }
        out.push(b'\n');
        Ok(())
    }

    fn rewrite_line(&mut self, pair: &Pair, tally: &mut Tally, out: &mut Vec<u8>) -> Result<()> {
        let text = self.take_line(pair.line)?;
        let labels = Split::Ascii.tokens(&text);
        let places = self.places_by_position(pair.line, labels.len(), pair)?;
        let style = self.style(Default::default(), pair.line, &labels, pair)?;
        out.extend(project(pair, &labels, &places, style, tally).join(&b' '));
        Ok(())
    }

    fn rewrite_record(&mut self, pair: &Pair, tally: &mut Tally, out: &mut Vec<u8>) -> Result<()> {
        let text = self.take_line(pair.line)?;
        let Some(record) = Object::parse(&text) else {
            bail!("{}:{}: the line is not a JSON record", self.lines.name(), pair.line);
        };
        let mut lists = List::all_of(&record);
        let mut changes = Vec::new();
        let places = match find_tokens(&lists, pair) {
            Some((index, places)) => {
                let tokens = lists.remove(index);
                changes.push((tokens.key, tokens.write(&pair.tokens.target)));
                places
            }
            None => {
                let mut counts = lists.iter().map(|list| list.items().len());
                let fitting = counts.clone().find(|&count| count == pair.tokens.source.len());
                self.places_by_position(pair.line, fitting.or(counts.next()).unwrap_or(0), pair)?
            }
        };
        // The file may be the corpus too, and then has the target's tokens.
        lists.retain(|list| {
            list.items().len() == places.len() && list.items() != pair.tokens.target
        });
        if lists.is_empty() {
            let (name, line, tokens) = (self.lines.name(), pair.line, places.len());
            bail!("{name}:{line}: no list has a label for each of the record's {tokens} tokens");
        }
        for list in &lists {
            let labels = list.items();
            let style = self.style((0, list.key.into()), pair.line, &labels, pair)?;
            changes.push((list.key, list.write(&project(pair, &labels, &places, style, tally))));
        }
        record.write_with(&changes, out);
        Ok(())
    }

    fn rewrite_block(&mut self, pair: &Pair, tally: &mut Tally, out: &mut Vec<u8>) -> Result<()> {
        let (first, lines) = self.take_sentence(pair, out)?;
        let block = self.block(&lines);
        let columns = self.columns.take().unwrap_or_else(|| self.columns_of(&block, pair));
        let places = self.check(&block, &columns, first, pair)?;
        columns.rewrite(&block, &pair.tokens.target, out, |index, labels| {
            let style = self.style((index, String::new()), first, labels, pair);
            style.map(|style| project(pair, labels, &places, style, tally))
        })?;
        self.columns = Some(columns);
        Ok(())
    }

    /// How a column marks spans. Its `labels` for this `pair` start on line `at`, and are checked.
    fn style(
        &mut self,
        column: ColumnName,
        at: u64,
        labels: &[&[u8]],
        pair: &Pair,
    ) -> Result<&Style> {
        self.check_labels(at, labels, &pair.tokens.source)?;
        if !self.styles.contains_key(&column) {
            let style = self.style_in_sample(&column);
            if let Some(doubt) = style.doubt {
                let which = match (self.form, &column) {
                    (Some(Form::Conll), (index, _)) => format!(" in column {}", index + 1),
                    (Some(Form::Jsonl), (_, key)) => format!(" in `{key}`"),
                    _ => String::new(),
                };
                warn!(advice: Advice::StateScheme, "{}:{at}: the labels{which} {doubt}", self.lines.name());
            }
            self.styles.insert(column.clone(), style);
        }
        Ok(&self.styles[&column])
    }

    fn style_in_sample(&self, (index, key): &ColumnName) -> Style {
        let records = Vec::from_iter(self.sample.iter().filter_map(|line| Object::parse(line)));
        let lists =
            Vec::from_iter(records.iter().flat_map(List::all_of).filter(|list| list.key == key));
        let sample = match self.form {
            Some(Form::Conll) => {
                Vec::from_iter(conll::blocks(&self.sample).map(|block| block.column(*index)))
            }
            Some(Form::Jsonl) => lists.iter().map(List::items).collect(),
            _ => self.sample.iter().map(|line| Split::Ascii.tokens(line)).collect(),
        };
        Style::of(&sample, &self.stated)
    }

    /// Fails if there are labels left after the corpus's `lines`.
    pub fn finish(mut self, lines: u64) -> Result<()> {
        if self.form == Some(Form::Conll) {
            for _ in 0..self.skipped.iter().sum() {
                self.take_block(&mut Vec::new())?;
            }
        }
        while let Some(text) = self.take()? {
            let line = self.lines_taken();
            let is_due = self.form != Some(Form::Conll) && line <= lines;
            if !is_due && !text.trim_ascii().is_empty() && !conll::marks_document(&text) {
                bail!(
                    "{}:{line}: the labels continue after the corpus's {lines} lines",
                    self.lines.name()
                );
            }
        }
        Ok(())
    }

    /// Looks ahead at the first lines, and at least at the one numbered `line`.
    fn take_sample(&mut self, line: u64) -> Result<()> {
        let mut bytes = 0;
        let limit =
            |lines: usize| if (lines as u64) < line { MAX_BLOCK_BYTES } else { SAMPLE_BYTES };
        while bytes < limit(self.ahead.len()) && self.look_ahead()? {
            bytes += self.ahead.back().map_or(0, Vec::len) + 1;
        }
        self.sample = self.ahead.iter().cloned().collect();
        Ok(())
    }

    /// The form in which the labels fit the first pair.
    fn recognise(&self, pair: &Pair) -> Form {
        let is_blank = |line: &Vec<u8>| line.trim_ascii().is_empty();
        let start = self.sample.iter().position(|line| !is_blank(line)).unwrap_or_default();
        let Some(lines) = self.sample[start..].split(is_blank).next().filter(|it| !it.is_empty())
        else {
            return Form::Lines;
        };
        if is_record(&lines[0]) {
            return Form::Jsonl;
        } else if lines.iter().any(|line| conll::marks_document(line)) {
            return Form::Conll;
        }
        let block = Block::new(lines, None);
        let tokens = pair.tokens.source.len();
        let is_table = block.ragged_row(block.width()).is_none() && !block.rows.is_empty();
        let has_end = start + lines.len() < self.sample.len();
        let names_tokens = || {
            block.width() <= MAX_COLUMNS
                && Columns::of(&block, &block, pair).named_places(&block, pair).is_some()
        };
        let own_line =
            self.sample.get(pair.line as usize - 1).map(|text| Split::Ascii.tokens(text).len());
        let is_conll = match (is_table && block.rows.len() == tokens, own_line == Some(tokens)) {
            _ if is_table && names_tokens() => true,
            // As many columns as tokens. If the tokens do not tell, the blank line does.
            (true, true) => block.width() == 1 && has_end && pair.line == 1,
            // An error is coming, or the first block is about a line that was skipped.
            (false, false) => is_table && has_end || !block.comments.is_empty(),
            (fits_rows, _) => fits_rows,
        };
        if is_conll { Form::Conll } else { Form::Lines }
    }

    fn block<'a>(&self, lines: &'a [Vec<u8>]) -> Block<'a> {
        Block::new(lines, self.columns.as_ref().map(Columns::width))
    }

    fn columns_of(&self, block: &Block, pair: &Pair) -> Columns {
        Columns::of(block, conll::blocks(&self.sample).next().as_ref().unwrap_or(block), pair)
    }

    /// The line of the file that has this number.
    fn take_line(&mut self, line: u64) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        while self.lines_taken() < line {
            let Some(next) = self.take()? else { return self.fail_at_end(line) };
            text = next;
        }
        Ok(text)
    }

    /// The lines of the block for `pair`, and the number of the first.
    fn take_sentence(&mut self, pair: &Pair, out: &mut Vec<u8>) -> Result<(u64, Vec<Vec<u8>>)> {
        let [mut certain, mut possible] = std::mem::take(&mut self.skipped);
        loop {
            let (first, lines) = self.take_block(out)?;
            let block = self.block(&lines);
            let is_other = |columns: &Columns| {
                let fits_by_position = block.rows.len() == pair.tokens.source.len()
                    && !columns.has_other_tokens(&block, pair);
                !fits_by_position && columns.named_places(&block, pair).is_none()
            };
            if lines.is_empty() {
                return self.fail_at_end(pair.line);
            } else if block.width() > MAX_COLUMNS {
                let (name, width) = (self.lines.name(), block.width());
                bail!("{name}:{first}: {width} columns are over the limit of {MAX_COLUMNS}");
            } else if certain > 0 {
                certain -= 1;
            } else if possible > 0
                && self
                    .columns
                    .as_ref()
                    .map_or_else(|| is_other(&self.columns_of(&block, pair)), is_other)
            {
                possible -= 1;
            } else {
                return Ok((first, lines));
            }
        }
    }

    /// The next lines up to a blank one, and the number of the first. What marks a document is
    /// copied to `out`.
    fn take_block(&mut self, out: &mut Vec<u8>) -> Result<(u64, Vec<Vec<u8>>)> {
        let mut first = 0;
        let mut block = Vec::new();
        let mut bytes = 0;
        while let Some(text) = self.take()? {
            if text.trim_ascii().is_empty() && !block.is_empty() {
                break;
            } else if conll::marks_document(&text) && block.is_empty() {
                let gap = if text.starts_with(b"#") { "\n" } else { "\n\n" };
                out.extend([&text, gap.as_bytes()].concat());
            } else if !text.trim_ascii().is_empty() {
                (first, bytes) = (self.lines_taken() - block.len() as u64, bytes + text.len() + 1);
                if bytes > MAX_BLOCK_BYTES {
                    bail!(
                        "{}:{first}: the sentence is over 4 MiB; a blank line must follow each",
                        self.lines.name()
                    );
                }
                block.push(text);
            }
        }
        Ok((first, block))
    }

    /// Where the token of each row is in the source. `block` starts on line `first`.
    fn check(
        &mut self,
        block: &Block,
        columns: &Columns,
        first: u64,
        pair: &Pair,
    ) -> Result<Vec<Range<usize>>> {
        let named = columns.named_places(block, pair);
        let is_named = named.is_some();
        let places =
            named.map_or_else(|| self.places_by_position(first, block.rows.len(), pair), Ok)?;
        let name = self.lines.name();
        let width =
            if columns.width() < WIDTH_THAT_VARIES { columns.width() } else { block.width() };
        if let Some(row) = block.ragged_row(width) {
            let (at, found) = (first + row.line as u64, row.cells.len());
            bail!("{name}:{at}: the row has {found} columns, but the first has {width}");
        }
        if !is_named
            && columns.has_other_tokens(block, pair)
            && !std::mem::replace(&mut self.has_warned, true)
        {
            warn!(
                "{name}:{first}: most of these tokens are not those of the source of pair {}",
                pair.line
            );
        }
        Ok(places)
    }

    /// Looks at the labels of `source`, which start on line `at`.
    fn check_labels(&mut self, at: u64, labels: &[&[u8]], source: &[&[u8]]) -> Result<()> {
        let name = self.lines.name();
        if labels.iter().any(|label| label.len() > MAX_LABEL_BYTES) {
            bail!("{name}:{at}: a label is over {MAX_LABEL_BYTES} bytes");
        }
        let holds_token = |(label, token): &(&&[u8], &&[u8])| {
            matches!(label.strip_prefix(**token), Some([b',' | b';' | b'/' | b'|' | b'_', _, ..]))
        };
        let joined = labels.iter().zip(source).filter(holds_token).count();
        if 2 * joined > labels.len() && !std::mem::replace(&mut self.has_warned, true) {
            warn!(
                "{name}:{at}: the labels start with their tokens, as in `Ana/B-PER`, and are taken \
                 whole; give the labels alone, or columns with tabs or spaces between them"
            );
        }
        Ok(())
    }

    /// The places of so many `labels`, which start on line `at`.
    fn places_by_position(&self, at: u64, labels: usize, pair: &Pair) -> Result<Vec<Range<usize>>> {
        let Some(places) = offsets::by_position(labels, pair) else {
            bail!(
                advice: Advice::LabelTheTokens,
                "{}:{at}: {labels} label{} for the {} source tokens of pair {}",
                self.lines.name(),
                if labels == 1 { "" } else { "s" },
                pair.tokens.source.len(),
                pair.line
            );
        };
        Ok(places)
    }

    fn fail_at_end<T>(&mut self, line: u64) -> Result<T> {
        bail!("{}, and so no labels for pair {line}", self.lines.describe_length()?)
    }

    fn lines_taken(&self) -> u64 {
        self.lines.lines_read() - self.ahead.len() as u64
    }

    fn take(&mut self) -> Result<Option<Vec<u8>>> {
        if self.ahead.is_empty() {
            self.look_ahead()?;
        }
        Ok(self.ahead.pop_front())
    }

    /// Adds a line to `ahead`. False at the end of the file.
    fn look_ahead(&mut self) -> Result<bool> {
        let Some(line) = self.lines.next_line()? else { return Ok(false) };
        let number = line.number;
        if line.too_long {
            bail!("{}:{number}: the line is over 1 MiB", self.lines.name());
        }
        self.ahead.push_back(line.bytes.to_vec());
        Ok(true)
    }
}
