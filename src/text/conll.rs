//! CoNLL columns: a row for each token, comments before the rows, and a blank line after them.
//!
//! Such a file may be one side of a corpus, or hold the labels of one.

use std::ops::Range;

use super::{
    batch::{Entry, Text},
    input::has_extension,
    lines::{Lines, MAX_LINE_BYTES},
    problems::Problem,
    sample::Sample,
    split::Split,
};
use crate::{error::Result, sides::BySide};

const EXTENSIONS: [&str; 7] = ["conll", "conllu", "conllup", "conll03", "bio", "iob", "iob2"];

/// The columns of CoNLL-U. A file in CoNLL-U Plus names its own, in a first line that starts so.
const CONLL_U: &str = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC";
const NAMES_COLUMNS: &[u8] = b"# global.columns =";

/// Whether `line` starts or ends a document, as in CoNLL-2003 and OntoNotes.
pub fn marks_document(line: &[u8]) -> bool {
    ["-DOCSTART-", "#begin document", "#end document"]
        .iter()
        .any(|mark| line.starts_with(mark.as_bytes()))
}

/// The sentences among some `lines`.
pub fn blocks(lines: &[Vec<u8>]) -> impl Iterator<Item = Block<'_>> {
    let is_gap = |line: &Vec<u8>| line.trim_ascii().is_empty() || marks_document(line);
    lines.split(is_gap).map(|lines| Block::new(lines, None)).filter(|block| !block.rows.is_empty())
}

/// The lines of one sentence.
pub struct Block<'a> {
    pub comments: &'a [Vec<u8>],
    pub rows: Vec<Row<'a>>,
    /// CoNLL-U writes a contraction such as `del` on a row of its own. Each is here with the
    /// indices of the rows of its words.
    pub contractions: Vec<(Row<'a>, Range<usize>)>,
    pub separator: u8,
}

pub struct Row<'a> {
    /// The index of its line in the block.
    pub line: usize,
    pub cells: Vec<&'a [u8]>,
}

impl<'a> Block<'a> {
    /// `width` is that of the file's other sentences, if it is known.
    pub fn new(lines: &'a [Vec<u8>], width: Option<usize>) -> Self {
        let separator =
            if lines.last().is_some_and(|line| line.contains(&b'\t')) { b'\t' } else { b' ' };
        let cells = |line: &'a [u8]| match separator {
            b'\t' => {
                line.trim_ascii_end().split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).collect()
            }
            _ => Split::Ascii.tokens(line),
        };
        let rows = lines.iter().enumerate().map(|(line, text)| Row { line, cells: cells(text) });
        let mut rows = Vec::from_iter(rows);
        // A sentence may start with a hashtag, whose row is as wide as the rest.
        let is_comment = |row: &&Row| {
            let last = &rows[rows.len() - 1].cells;
            let is_like_row = row.cells.len() == width.unwrap_or(last.len()) && !is_id(last[0]);
            let has_setting = row.cells.iter().any(|cell| cell.contains(&b'='));
            lines[row.line].starts_with(b"#") && (!is_like_row || has_setting)
        };
        let comments = rows.iter().take_while(is_comment).count();
        rows.drain(..comments);
        let mut block =
            Self { comments: &lines[..comments], rows, contractions: Vec::new(), separator };
        if block.rows.iter().all(|row| row.cells.len() > 1 && is_id(row.cells[0])) {
            block.set_extra_rows_aside();
        }
        block
    }

    /// Takes out the contractions and empty nodes of CoNLL-U, whose ids are like 1-2 and 8.1.
    fn set_extra_rows_aside(&mut self) {
        let words = self.rows.iter().filter_map(|row| number(row.cells[0]));
        if self.separator != b'\t' || words.clone().next() != Some(1) || !words.is_sorted() {
            return;
        }
        for row in std::mem::take(&mut self.rows) {
            let id = row.cells[0];
            if let Some(dash) = id.iter().position(|&byte| byte == b'-') {
                let [first, last] =
                    [&id[..dash], &id[dash + 1..]].map(|id| number(id).unwrap_or(1));
                self.contractions.push((row, first.saturating_sub(1)..last));
            } else if !id.contains(&b'.') {
                self.rows.push(row);
            }
        }
    }

    /// The number of cells in the first row.
    pub fn width(&self) -> usize {
        self.rows.first().map_or(0, |row| row.cells.len())
    }

    /// The first row that does not have `width` cells.
    pub fn ragged_row(&self, width: usize) -> Option<&Row<'a>> {
        self.rows.iter().find(|row| row.cells.len() != width)
    }

    pub fn column(&self, index: usize) -> Vec<&'a [u8]> {
        self.rows.iter().map(|row| row.cells.get(index).copied().unwrap_or_default()).collect()
    }

    /// The number of the first row, which is 0 or 1, if this `column` counts the rows.
    pub fn first_number(&self, column: usize) -> Option<usize> {
        let cells = self.column(column);
        let first = number(cells.first()?).filter(|&first| first <= 1)?;
        let counts = (first..).zip(cells).all(|(id, cell)| number(cell) == Some(id));
        (counts && self.width() > 1).then_some(first)
    }

    /// The names of the columns, if this is the first sentence of CoNLL-U or CoNLL-U Plus.
    pub fn column_names(&self) -> Option<Vec<&'a [u8]>> {
        let stated = self.comments.iter().find_map(|line| line.strip_prefix(NAMES_COLUMNS));
        let usual = (self.first_number(0) == Some(1)).then_some(CONLL_U.as_bytes());
        Some(Split::Ascii.tokens(stated.or(usual)?)).filter(|names| names.len() == self.width())
    }
}

fn number(cell: &[u8]) -> Option<usize> {
    str::from_utf8(cell).ok()?.parse().ok()
}

fn is_id(cell: &[u8]) -> bool {
    cell.first().is_some_and(u8::is_ascii_digit)
        && cell.iter().all(|byte| byte.is_ascii_digit() || b"-.".contains(byte))
}

/// Reads the sentences of a file that is one side of a corpus. Its rows stay the tokens.
pub struct ConllReader {
    token_column: usize,
    pub sentences_read: u64,
}

impl ConllReader {
    /// `None` unless the file `name` is in CoNLL columns. Where its name does not say so, its
    /// sample must: sentences of rows that are all as wide, with row numbers or a column of tags.
    pub fn recognise(name: &str, sample: &Sample) -> Option<Self> {
        let lines = sample.text().split(|&byte| byte == sample.line_end);
        let lines = Vec::from_iter(lines.map(|line| line.trim_ascii_end().to_vec()));
        let blocks = Vec::from_iter(blocks(&lines));
        let first = blocks.first()?;
        let is_numbered = blocks.iter().all(|block| block.first_number(0).is_some());

        let is_named = EXTENSIONS.iter().any(|extension| has_extension(name, extension));
        let is_table = blocks.iter().all(|block| block.ragged_row(first.width()).is_none());
        let has_sentences = blocks.len() > 1 || lines.ends_with(&[Vec::new(), Vec::new()]);
        let has_tags = || (1..first.width()).any(|column| holds_tags(&blocks, column));
        let shows_it = is_table && (first.column_names().is_some() || has_sentences && has_tags());

        let named_column =
            first.column_names().and_then(|names| names.iter().position(|name| name == b"FORM"));
        let token_column = named_column.unwrap_or(usize::from(is_numbered));
        (is_named || shows_it).then_some(Self { token_column, sentences_read: 0 })
    }

    /// The next sentence, as the source. `None` at the end of the file.
    pub fn read(&mut self, file: &mut Lines) -> Result<Option<Entry<'static>>> {
        let mut lines = Vec::new();
        let mut bytes = 0;
        while let Some(line) = file.next_line()? {
            let is_gap = !line.too_long && line.bytes.trim_ascii().is_empty();
            if is_gap && bytes > 0 {
                break;
            }
            if !is_gap && !marks_document(line.bytes) {
                bytes += if line.too_long { MAX_LINE_BYTES } else { line.bytes.len() } + 1;
                lines.extend((bytes <= MAX_LINE_BYTES).then(|| line.bytes.to_vec()));
            }
        }
        if bytes == 0 {
            return Ok(None);
        }
        self.sentences_read += 1;
        let mut source = Text::default();
        Block::new(&lines, None)
            .column(self.token_column)
            .iter()
            .for_each(|token| source.push_token(token));
        let sides = Some(BySide::new(source, Text::default())).filter(|_| bytes <= MAX_LINE_BYTES);
        Ok(Some(Entry::of_line(sides.ok_or(Problem::LineTooLong))))
    }
}

/// Whether all the cells of a column are like `O`, `B-PER` or `NOUN`, and some of them recur.
fn holds_tags(blocks: &[Block], column: usize) -> bool {
    let cells = Vec::from_iter(blocks.iter().flat_map(|block| block.column(column)));
    let is_tag = |cell: &&[u8]| {
        let is_marked = matches!(cell, [b'B' | b'I' | b'E' | b'S', b'-', ..]);
        is_marked
            || cell.is_ascii()
                && !cell.iter().any(|byte| byte.is_ascii_lowercase() || *byte == b' ')
    };
    let has_name = cells.iter().any(|cell| cell.first().is_some_and(u8::is_ascii_uppercase));
    has_name && cells.iter().all(is_tag) && foldhash::HashSet::from_iter(&cells).len() < cells.len()
}
