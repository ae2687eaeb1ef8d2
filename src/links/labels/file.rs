//! Reads a file of labels beside a corpus, and writes the target's labels in the same form.

use std::{collections::VecDeque, path::Path};

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::conll::{self, Columns, Sentence};
use crate::{
    advice::{Advice, warn},
    error::{Result, bail},
    sides::BySide,
    text::{lines::Lines, split::Split},
};

/// The most bytes, and the most columns, of one sentence in CoNLL form.
const MAX_BLOCK_BYTES: usize = 4 << 20;
const MAX_COLUMNS: usize = 100;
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
}

pub struct LabelFile {
    lines: Lines,
    /// The next lines, which have been looked at but not taken.
    ahead: VecDeque<Vec<u8>>,
    /// `None` until the first pair has shown it.
    form: Option<Form>,
    columns: Option<Columns>,
    /// Of the corpus's lines since the last pair, how many have a source sentence, and how many
    /// may have one.
    skipped: [u64; 2],
    has_warned: bool,
}

impl LabelFile {
    /// Opens `path`, where `-` is standard input.
    pub fn open(path: &Path, form: Option<Form>) -> Result<Self> {
        let lines = Lines::open(path, None)?;
        let ahead = VecDeque::new();
        Ok(Self { lines, ahead, form, columns: None, skipped: [0; 2], has_warned: false })
    }

    /// Passes over a line of the corpus that is no pair.
    pub fn skip(&mut self, has_source: Option<bool>) {
        if has_source != Some(false) {
            self.skipped[usize::from(has_source.is_none())] += 1;
        }
    }

    /// Takes the labels of the pair on corpus line `line`, and appends what `project` makes of them.
    pub fn rewrite(
        &mut self,
        line: u64,
        BySide { source, target }: BySide<&[&[u8]]>,
        out: &mut Vec<u8>,
        mut project: impl FnMut(&[&[u8]]) -> Vec<Vec<u8>>,
    ) -> Result<()> {
        let form = self.form.map_or_else(|| self.recognise(line, source), Ok)?;
        if *self.form.insert(form) == Form::Conll {
            let (first, block) = self.take_sentence(line, source, out)?;
            let sentence = Sentence::new(&block, source);
            let columns = self.check(&sentence, first, line, source)?;
            return sentence.rewrite(columns, target, out, |labels| {
                self.check_labels(first, labels, source).map(|()| project(labels))
            });
        }
        let mut text = Vec::new();
        while self.lines_taken() < line {
            let Some(next) = self.take()? else { return self.fail_at_end(line) };
            text = next;
        }
        let labels = Split::Ascii.tokens(&text);
        self.check_count(line, labels.len(), line, source)?;
        self.check_labels(line, &labels, source)?;
        out.extend(project(&labels).join(&b' '));
        out.push(b'\n');
        Ok(())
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
            if !is_due && !text.trim_ascii().is_empty() && !conll::starts_document(&text) {
                bail!(
                    "{}:{line}: the labels go on after the corpus's {lines} lines",
                    self.lines.name()
                );
            }
        }
        Ok(())
    }

    /// The form in which the labels fit the first pair, which is on corpus line `line`.
    fn recognise(&mut self, line: u64, source: &[&[u8]]) -> Result<Form> {
        let mut bytes = 0;
        let mut start = None;
        let mut end = None;
        while (end.is_none() || (self.ahead.len() as u64) < line)
            && bytes < MAX_BLOCK_BYTES
            && self.look_ahead()?
        {
            let index = self.ahead.len() - 1;
            let text = &self.ahead[self.ahead.len() - 1];
            bytes += text.len() + 1;
            if conll::starts_document(text) {
                return Ok(Form::Conll);
            } else if !text.trim_ascii().is_empty() {
                start = start.or(Some(index));
            } else if start.is_some() {
                end = end.or(Some(index));
            }
        }
        let ahead = &*self.ahead.make_contiguous();
        let block = &ahead[start.unwrap_or_default()..end.unwrap_or(ahead.len())];
        let sentence = Sentence::new(block, source);
        let columns = sentence.columns(source);
        let is_table = sentence.ragged_row(columns.width).is_none() && !sentence.rows.is_empty();
        let fits_rows = is_table && sentence.rows.len() == source.len();
        let own_line = ahead.get(line as usize - 1).map(|text| Split::Ascii.tokens(text).len());
        let is_conll = match (fits_rows, own_line == Some(source.len())) {
            // As many columns as tokens. The tokens themselves tell, or else the blank line.
            (true, true) if columns.width > 1 => sentence.other_tokens(columns, source) == 0,
            (true, true) => end.is_some() && line == 1,
            // An error is coming, or the first block is about a line that was skipped.
            (false, false) => is_table && end.is_some() || !sentence.comments.is_empty(),
            (fits_rows, _) => fits_rows,
        };
        Ok(if is_conll { Form::Conll } else { Form::Lines })
    }

    /// The block for the pair on corpus line `line`, and its first line in the file.
    fn take_sentence(
        &mut self,
        line: u64,
        source: &[&[u8]],
        out: &mut Vec<u8>,
    ) -> Result<(u64, Vec<Vec<u8>>)> {
        let [mut certain, mut possible] = std::mem::take(&mut self.skipped);
        loop {
            let (first, block) = self.take_block(out)?;
            let is_other = || {
                let sentence = Sentence::new(&block, source);
                let columns = self.columns.unwrap_or_else(|| sentence.columns(source));
                sentence.rows.len() != source.len() || sentence.has_other_tokens(columns, source)
            };
            if block.is_empty() {
                return self.fail_at_end(line);
            } else if certain > 0 {
                certain -= 1;
            } else if possible > 0 && is_other() {
                possible -= 1;
            } else {
                return Ok((first, block));
            }
        }
    }

    /// The next lines up to a blank one, and the number of the first. What starts a document is
    /// copied to `out`.
    fn take_block(&mut self, out: &mut Vec<u8>) -> Result<(u64, Vec<Vec<u8>>)> {
        let mut first = 0;
        let mut block = Vec::new();
        let mut bytes = 0;
        while let Some(text) = self.take()? {
            if text.trim_ascii().is_empty() && !block.is_empty() {
                break;
            } else if conll::starts_document(&text) && block.is_empty() {
                out.extend([&text[..], b"\n\n"].concat());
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

    /// Fails unless `sentence`, which starts on line `first`, labels `source`.
    fn check(
        &mut self,
        sentence: &Sentence,
        first: u64,
        line: u64,
        source: &[&[u8]],
    ) -> Result<Columns> {
        self.check_count(first, sentence.rows.len(), line, source)?;
        let name = self.lines.name();
        let columns = self.columns.unwrap_or_else(|| sentence.columns(source));
        if columns.width > MAX_COLUMNS {
            bail!("{name}:{first}: {} columns are over the limit of {MAX_COLUMNS}", columns.width);
        }
        if let Some((index, cells)) = sentence.ragged_row(columns.width) {
            let at = first + *index as u64;
            let found = cells.len();
            let width = columns.width;
            bail!("{name}:{at}: the row has {found} columns, but the first has {width}");
        }
        if sentence.has_other_tokens(columns, source)
            && !std::mem::replace(&mut self.has_warned, true)
        {
            warn!(
                "{name}:{first}: most of these tokens are not those of the source of pair {line}"
            );
        }
        Ok(*self.columns.insert(columns))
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

    fn check_count(&self, at: u64, labels: usize, line: u64, source: &[&[u8]]) -> Result<()> {
        if labels != source.len() {
            bail!(
                advice: Advice::LabelTheTokens,
                "{}:{at}: {labels} label{} for the {} source tokens of pair {line}",
                self.lines.name(),
                if labels == 1 { "" } else { "s" },
                source.len()
            );
        }
        Ok(())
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
