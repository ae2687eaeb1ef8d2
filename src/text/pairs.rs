//! Reads a corpus, from one file or two, as batches of untokenised pairs.

use std::{ops::Range, path::PathBuf};

use encoding_rs::Encoding;

use super::{
    json_lines::{self, JsonLines},
    lines::Lines,
    problems::{Problem, Problems},
    table::{Splitter, Table},
    tmx::{self, Tmx},
};
use crate::error::{Result, bail, bail_usage};

#[derive(Clone, Debug)]
pub enum Files {
    /// `source ||| target`, tab-separated columns, JSON Lines or TMX.
    Joined(PathBuf),
    /// One file with a header row, further columns or CSV quoting.
    Table(PathBuf, Table),
    Separate {
        source: PathBuf,
        target: PathBuf,
    },
    /// A file for each side, with a header row or further tab-separated columns.
    SeparateTables([PathBuf; 2], Table),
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

/// Consecutive lines of a corpus. Each gets a line of output; in TMX, a unit counts as a line.
#[derive(Default)]
pub struct Batch {
    /// The number of the first line, counted from 1.
    pub first_line: u64,
    text: Vec<u8>,
    lines: Vec<std::result::Result<[Range<usize>; 2], Problem>>,
    /// Where the lines start in their file, if their numbers do not say.
    places: Vec<u64>,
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

    /// The line of the file that messages name.
    pub fn place(&self, index: usize) -> u64 {
        self.places.get(index).copied().unwrap_or(self.first_line + index as u64)
    }

    pub fn set_last_place(&mut self, line: u64) {
        self.places.resize(self.lines.len(), line);
    }

    pub fn push(&mut self, sides: Sides) {
        self.push_owned(sides);
    }

    #[inline]
    pub(super) fn push_owned(
        &mut self,
        sides: std::result::Result<[impl AsRef<[u8]>; 2], Problem>,
    ) {
        let stored = sides.map(|sides| {
            sides.each_ref().map(AsRef::as_ref).map(|side| {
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
        self.places.clear();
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
    /// `None` only while the format changes.
    format: Option<Format>,
    names: [String; 2],
    strict: bool,
    lines_read: u64,
    last_line: u64,
}

enum Format {
    /// One file, of which no line but blank ones has been read.
    Unknown(Lines, Table),
    Table(Lines, Box<Splitter>),
    JsonLines(Lines, JsonLines),
    Tmx(Box<Tmx>),
    TwoFiles(Box<[(Lines, Splitter); 2]>),
}

impl PairReader {
    pub fn open(text: &CorpusText) -> Result<Self> {
        let (open, plain) = (|path: &PathBuf| Lines::open(path, text.encoding), Table::default());
        let side = |path: &PathBuf, side, table| {
            open(path).map(|lines| {
                let splitter = Splitter::for_side(lines.name(), side, table);
                (lines, splitter)
            })
        };
        let two_files = |[source, target]: [&PathBuf; 2], table| {
            Result::Ok(Format::TwoFiles(Box::new([
                side(source, 0, table)?,
                side(target, 1, table)?,
            ])))
        };
        if let Files::Table(_, Table { columns: Some([source, target]), .. }) = &text.files
            && source == target
        {
            bail_usage!("in one file, the source and the target are different columns");
        }
        let format = match &text.files {
            Files::Joined(path) => Format::Unknown(open(path)?, Table::default()),
            Files::Table(path, table) => Format::Unknown(open(path)?, table.clone()),
            Files::Separate { source, target } => two_files([source, target], &plain)?,
            Files::SeparateTables(paths, table) => two_files(paths.each_ref(), table)?,
        };
        let names = Default::default();
        let mut reader = Self {
            format: Some(format),
            names,
            strict: text.strict,
            lines_read: 0,
            last_line: u64::MAX,
        };
        let names = Vec::from_iter(reader.files().map(|file| file.name().to_owned()));
        reader.names = [0, names.len() - 1].map(|file| names[file].clone());
        Ok(reader)
    }

    /// A fresh record of this corpus's bad lines.
    pub fn problems(&self) -> Problems {
        Problems::new(self.names.clone(), self.strict)
    }

    /// Makes the input seem to end with the record that has the line numbered `last_line`.
    pub fn stop_after(&mut self, last_line: u64) {
        self.last_line = last_line;
    }

    pub fn lines_read(&self) -> u64 {
        self.lines_read
    }

    /// Replaces `batch` by the next lines. It is left empty at the end of the input.
    pub fn read(&mut self, batch: &mut Batch, wait: Wait) -> Result<()> {
        batch.restart(self.lines_read + 1);
        let room = self.last_line.saturating_sub(self.lines_read);
        let mut fill = || {
            while !batch.is_full() && (batch.len() as u64) < room && self.read_record(batch)? {
                if wait == Wait::ForOneLine && !self.has_waiting() {
                    break;
                }
            }
            Ok(())
        };
        let outcome = fill();
        self.lines_read += batch.len() as u64;
        outcome
    }

    fn has_waiting(&self) -> bool {
        match &self.format {
            Some(
                Format::Unknown(lines, _) | Format::Table(lines, _) | Format::JsonLines(lines, _),
            ) => lines.has_waiting(),
            Some(Format::Tmx(tmx)) => tmx.has_waiting(),
            Some(Format::TwoFiles(files)) => files.iter().all(|(lines, _)| lines.has_waiting()),
            None => true,
        }
    }

    pub(super) fn files(&mut self) -> impl Iterator<Item = &mut Lines> {
        let files = match &mut self.format {
            Some(
                Format::Unknown(lines, _) | Format::Table(lines, _) | Format::JsonLines(lines, _),
            ) => [Some(lines), None],
            Some(Format::Tmx(tmx)) => [Some(tmx.lines_mut()), None],
            Some(Format::TwoFiles(files)) => files.each_mut().map(|(lines, _)| Some(lines)),
            None => [None, None],
        };
        files.into_iter().flatten()
    }

    /// The position at which the last record starts, in a format that has text between records.
    pub(super) fn record_start(&self) -> Option<u64> {
        if let Some(Format::Tmx(tmx)) = &self.format { Some(tmx.unit_start()) } else { None }
    }

    /// Adds the lines of the next record to `batch`. False at the end of the input.
    #[inline]
    pub(super) fn read_record(&mut self, batch: &mut Batch) -> Result<bool> {
        if let Some(Format::Unknown(..)) = self.format {
            self.format = self.format.take().map(Format::recognise).transpose()?;
        }
        match &mut self.format {
            Some(Format::Table(lines, splitter)) => splitter.read(lines, batch),
            Some(Format::TwoFiles(files)) => read_from_both(files, batch),
            Some(Format::Tmx(tmx)) => tmx.read(batch),
            Some(Format::JsonLines(lines, json)) => {
                lines.next_line()?.map_or(Ok(false), |line| json.read(&line, batch).map(|()| true))
            }
            Some(Format::Unknown(lines, _)) => {
                Ok(lines.next_line()?.map(|_| batch.push(Err(Problem::Blank))).is_some())
            }
            None => Ok(false),
        }
    }
}

impl Format {
    /// What the next line shows the format to be.
    #[cold]
    fn recognise(self) -> Result<Self> {
        let Self::Unknown(mut lines, table) = self else { return Ok(self) };
        let name = lines.name().to_owned();
        let line = lines.peek()?.unwrap_or_default();
        let (is_blank, is_json) = (line.trim_ascii().is_empty(), json_lines::starts(&name, line));
        if table.csv.is_none() && table.header_lines == 0 {
            if json_lines::starts_list(line) {
                bail!("{name} is one JSON list; `jq -c '.[]'` gives each record a line of its own");
            } else if tmx::starts(lines.unread()) {
                return Ok(Self::Tmx(Box::new(Tmx::new(lines, table.columns))));
            } else if is_blank {
                return Ok(Self::Unknown(lines, table));
            } else if is_json {
                return Ok(Self::JsonLines(lines, JsonLines::new(&name, table.columns)));
            }
        }
        Ok(Self::Table(lines, Box::new(Splitter::new(&name, table))))
    }
}

#[inline]
fn read_from_both(files: &mut [(Lines, Splitter); 2], batch: &mut Batch) -> Result<bool> {
    let [(sources, source_splitter), (targets, target_splitter)] = files;
    match (sources.next_line()?, targets.next_line()?) {
        (None, None) => return Ok(false),
        (Some(source), Some(target)) => {
            let (source, target) =
                (source_splitter.split(&source)?, target_splitter.split(&target)?);
            batch
                .push_owned(source.and_then(|[source, _]| Ok([source, target.map(|[it, _]| it)?])));
        }
        _ => {
            let (sources, targets) = (sources.describe_length()?, targets.describe_length()?);
            bail!(
                "{sources} but {targets}; line n of one must translate line n of the other, \
                 so look for a lost or a split line"
            );
        }
    }
    Ok(true)
}
