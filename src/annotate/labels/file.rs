//! Reads a file of labels beside a corpus, and writes the target's labels in the same form.

use std::{ops::Range, path::Path};

use foldhash::HashMap;

use super::{
    columns::Columns,
    form::{Form, MAX_COLUMNS},
    offsets,
    pair::Pair,
    projection::project,
    reader::Reader,
    record::{List, find_tokens},
    scheme::{Stated, Style},
};
use crate::{
    advice::{Advice, warn},
    annotate::job::Tally,
    error::{Result, bail},
    text::{
        conll::{self, Block},
        json_edit::Object,
        split::Split,
    },
};

/// OntoNotes has so many columns, and one more for each predicate of a sentence.
const WIDTH_THAT_VARIES: usize = 12;
/// One label may be copied to every token of the target.
const MAX_LABEL_BYTES: usize = 500;

/// A column by its index, or a record's list by its key.
type ColumnName = (usize, String);

pub struct LabelFile {
    reader: Reader,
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
        let reader = Reader::open(path)?;
        let (sample, columns, styles) = Default::default();
        Ok(Self {
            reader,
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
        if self.reader.is_at_start() {
            self.sample = self.reader.sample(pair.line)?;
        }
        let form = self.form.unwrap_or_else(|| Form::recognise(&self.sample, pair));
        match self.form.insert(form) {
            Form::Conll => return self.rewrite_block(pair, tally, out),
            Form::Lines => self.rewrite_line(pair, tally, out)?,
            Form::Jsonl => self.rewrite_record(pair, tally, out)?,
        }
        out.push(b'\n');
        Ok(())
    }

    fn rewrite_line(&mut self, pair: &Pair, tally: &mut Tally, out: &mut Vec<u8>) -> Result<()> {
        let text = self.reader.take_line(pair.line)?;
        let labels = Split::Ascii.tokens(&text);
        let places = self.places_by_position(pair.line, labels.len(), pair)?;
        let style = self.style(Default::default(), pair.line, &labels, pair)?;
        out.extend(project(pair, &labels, &places, style, tally).join(&b' '));
        Ok(())
    }

    fn rewrite_record(&mut self, pair: &Pair, tally: &mut Tally, out: &mut Vec<u8>) -> Result<()> {
        let text = self.reader.take_line(pair.line)?;
        let Some(record) = Object::parse(&text) else {
            bail!("{}:{}: the line is not a JSON record", self.reader.name(), pair.line);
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
            let (name, line, tokens) = (self.reader.name(), pair.line, places.len());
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
                warn!(advice: Advice::StateScheme, "{}:{at}: the labels{which} {doubt}", self.reader.name());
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
                self.reader.take_block(&mut Vec::new())?;
            }
        }
        while let Some(text) = self.reader.take()? {
            let line = self.reader.lines_taken();
            let is_due = self.form != Some(Form::Conll) && line <= lines;
            if !is_due && !text.trim_ascii().is_empty() && !conll::marks_document(&text) {
                bail!(
                    "{}:{line}: the labels continue after the corpus's {lines} lines",
                    self.reader.name()
                );
            }
        }
        Ok(())
    }

    fn block<'a>(&self, lines: &'a [Vec<u8>]) -> Block<'a> {
        Block::new(lines, self.columns.as_ref().map(Columns::width))
    }

    fn columns_of(&self, block: &Block, pair: &Pair) -> Columns {
        Columns::of(block, conll::blocks(&self.sample).next().as_ref().unwrap_or(block), pair)
    }

    /// The lines of the block for `pair`, and the number of the first.
    fn take_sentence(&mut self, pair: &Pair, out: &mut Vec<u8>) -> Result<(u64, Vec<Vec<u8>>)> {
        let [mut certain, mut possible] = std::mem::take(&mut self.skipped);
        loop {
            let (first, lines) = self.reader.take_block(out)?;
            let block = self.block(&lines);
            let is_other = |columns: &Columns| {
                let fits_by_position = block.rows.len() == pair.tokens.source.len()
                    && !columns.has_other_tokens(&block, pair);
                !fits_by_position && columns.named_places(&block, pair).is_none()
            };
            if lines.is_empty() {
                return self.reader.fail_at_end(pair.line);
            } else if block.width() > MAX_COLUMNS {
                let (name, width) = (self.reader.name(), block.width());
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
        let name = self.reader.name();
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
        let name = self.reader.name();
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
                self.reader.name(),
                if labels == 1 { "" } else { "s" },
                pair.tokens.source.len(),
                pair.line
            );
        };
        Ok(places)
    }
}
