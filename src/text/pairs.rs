//! Reads a corpus, from one file or two, as batches of untokenised pairs.

use std::{ops::Range, path::PathBuf};

use encoding_rs::Encoding;

use super::{
    lines::Lines,
    problems::{Problem, Problems},
    table::{Splitter, Table},
};
use crate::error::{Result, bail};

#[derive(Clone, Debug)]
pub enum Files {
    /// `source ||| target`, or tab-separated columns.
    Joined(PathBuf),
    /// One file with a header row, further columns or CSV quoting.
    Table(PathBuf, Table),
    Separate {
        source: PathBuf,
        target: PathBuf,
    },
}

/// Where a corpus is and how it is laid out.
#[derive(Clone, Debug)]
pub struct CorpusText {
    pub files: Files,
    pub encoding: Option<&'static Encoding>,
    /// Whether a bad line is an error.
    pub strict: bool,
}

/// A line's source and target text, or why it has none.
pub type Sides<'a> = std::result::Result<[&'a [u8]; 2], Problem>;

/// Consecutive lines of a corpus.
#[derive(Default)]
pub struct Batch {
    /// The number of the first line, counted from 1.
    pub first_line: u64,
    text: Vec<u8>,
    lines: Vec<std::result::Result<[Range<usize>; 2], Problem>>,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn line(&self, index: usize) -> Sides<'_> {
        self.lines[index].clone().map(|sides| sides.map(|side| &self.text[side]))
    }

    pub fn push(&mut self, sides: Sides) {
        let stored = sides.map(|sides| {
            sides.map(|side| {
                self.text.extend_from_slice(side);
                self.text.len() - side.len()..self.text.len()
            })
        });
        self.lines.push(stored);
    }

    /// Empties the batch for the lines from `first_line` on.
    pub fn restart(&mut self, first_line: u64) {
        self.first_line = first_line;
        self.text.clear();
        self.lines.clear();
    }

    /// Whether the batch is as large as one should grow.
    pub fn is_full(&self) -> bool {
        self.text.len() + 32 * self.lines.len() >= 1 << 20
    }
}

/// When [`PairReader::read`] hands back a batch that is not full.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    /// Only at the end of the input.
    UntilFull,
    /// As soon as reading on could block.
    ForOneLine,
}

pub struct PairReader {
    first: Lines,
    /// The target side, when it has a file of its own.
    second: Option<Lines>,
    splitter: Splitter,
    strict: bool,
}

impl PairReader {
    pub fn open(text: &CorpusText) -> Result<Self> {
        let open = |path| Lines::open(path, text.encoding);
        let (first, second) = match &text.files {
            Files::Joined(path) | Files::Table(path, _) => (open(path)?, None),
            Files::Separate { source, target } => (open(source)?, Some(open(target)?)),
        };
        let table = match &text.files {
            Files::Table(_, table) => table.clone(),
            _ => Table::default(),
        };
        Ok(Self {
            splitter: Splitter::new(first.name(), table),
            first,
            second,
            strict: text.strict,
        })
    }

    /// A fresh record of this corpus's bad lines.
    pub fn problems(&self) -> Problems {
        let names = [&self.first, self.second.as_ref().unwrap_or(&self.first)];
        Problems::new(names.map(|lines| lines.name().to_owned()), self.strict)
    }

    /// Replaces `batch` by the next lines. It is left empty at the end of the input.
    pub fn read(&mut self, batch: &mut Batch, wait: Wait) -> Result<()> {
        batch.restart(self.first.lines_read() + 1);
        while !batch.is_full() && self.read_line(batch)? {
            let waiting =
                || self.first.has_waiting() && self.second.as_ref().is_none_or(Lines::has_waiting);
            if wait == Wait::ForOneLine && !waiting() {
                break;
            }
        }
        Ok(())
    }

    fn read_line(&mut self, batch: &mut Batch) -> Result<bool> {
        let Some(second) = &mut self.second else {
            let Some(line) = self.first.next_line()? else { return Ok(false) };
            self.splitter.split(&line, batch)?;
            return Ok(true);
        };
        match (self.first.next_line()?, second.next_line()?) {
            (None, None) => return Ok(false),
            (Some(source), Some(target)) => {
                batch.push(match [source.too_long, target.too_long].iter().position(|&x| x) {
                    Some(side) => Err(Problem::LineTooLong { side }),
                    None => Ok([source.bytes, target.bytes]),
                });
            }
            _ => {
                let (sources, targets) = (self.first.describe_length()?, second.describe_length()?);
                bail!(
                    "{sources} but {targets}; line n of one must translate line n of the other, \
                     so look for a lost or a split line"
                );
            }
        }
        Ok(true)
    }
}
