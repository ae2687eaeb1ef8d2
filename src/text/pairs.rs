//! Reads a corpus, from one file or two, as batches of untokenised pairs.

use std::path::PathBuf;

use encoding_rs::Encoding;

use super::{
    batch::Batch,
    json_lines::{self, JsonLines},
    lines::Lines,
    problems::{Problem, Problems},
    sniff::is_xml,
    table::{Splitter, Table},
    tmx::Tmx,
};
use crate::{
    error::{Result, bail, bail_usage},
    parallel::map_each,
    sides::{BySide, Side},
};

#[derive(Clone, Debug)]
pub enum Files {
    /// `source ||| target`, tab-separated columns, JSON Lines or TMX.
    Joined(PathBuf),
    /// One file with a header row, further columns or CSV quoting.
    Table(PathBuf, Table),
    /// A file for each side, perhaps with a header row or further tab-separated columns.
    Separate(BySide<PathBuf>, Table),
}

/// Where a corpus is and how it is laid out.
#[derive(Clone, Debug)]
pub struct CorpusText {
    pub files: Files,
    pub encoding: Option<&'static Encoding>,
    /// Whether a bad line is an error.
    pub strict: bool,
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
    names: BySide<String>,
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
    TwoFiles(Box<BySide<(Lines, Splitter)>>),
}

impl PairReader {
    pub fn open(text: &CorpusText) -> Result<Self> {
        let open = |path: &PathBuf| Lines::open(path, text.encoding);
        let side = |path: &PathBuf, side, table| {
            open(path).map(|lines| {
                let splitter = Splitter::for_side(lines.name(), side, table);
                (lines, splitter)
            })
        };
        if let Files::Table(_, Table { columns: Some(BySide { source, target }), .. }) = &text.files
            && source == target
        {
            bail_usage!("in one file, the source and the target are different columns");
        }
        let format = match &text.files {
            Files::Joined(path) => Format::Unknown(open(path)?, Table::default()),
            Files::Table(path, table) => Format::Unknown(open(path)?, table.clone()),
            Files::Separate(paths, table) => {
                let source = side(&paths.source, Side::Source, table)?;
                let target = side(&paths.target, Side::Target, table)?;
                Format::TwoFiles(Box::new(BySide { source, target }))
            }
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
        reader.names = BySide::new(0, names.len() - 1).map(|file| names[file].clone());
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
        self.read_until(batch, |reader, batch| {
            batch.is_full() || wait == Wait::ForOneLine && !reader.has_waiting()
        })
    }

    /// Replaces `batches` by the next lines: enough for all threads, which help to split them where
    /// the format allows it. It is left empty at the end of the input.
    pub fn read_many(&mut self, batches: &mut Vec<Batch>) -> Result<()> {
        const BATCH_BYTES: usize = 128 << 10;
        batches.resize_with(6 + 2 * rayon::current_num_threads(), Batch::default);
        let mut parts = Vec::new();
        for batch in batches.iter_mut() {
            let part = self.detach()?;
            if part.is_none() {
                self.read_until(batch, |_, batch| batch.bytes() >= BATCH_BYTES)?;
                if batch.is_empty() {
                    break;
                }
            }
            parts.push(part);
        }
        batches.truncate(parts.len());
        let split = |(part, batch): (Option<Self>, _)| {
            part.map_or(Ok(()), |mut reader| reader.read_until(batch, |_, _| false))
        };
        map_each(parts.into_iter().zip(batches), split).into_iter().collect()
    }

    fn read_until(
        &mut self,
        batch: &mut Batch,
        is_enough: impl Fn(&Self, &Batch) -> bool,
    ) -> Result<()> {
        batch.restart(self.lines_read + 1);
        let room = self.last_line.saturating_sub(self.lines_read);
        let mut fill = || {
            while (batch.len() as u64) < room && self.read_record(batch)? && !is_enough(self, batch)
            {
            }
            Ok(())
        };
        let outcome = fill();
        self.lines_read += batch.len() as u64;
        outcome
    }

    /// Moves the lines that have arrived to a reader of their own, if each can be read alone.
    fn detach(&mut self) -> Result<Option<Self>> {
        /// Short lines would otherwise make a batch much larger than their text.
        const MAX_LINES: u64 = 1 << 12;
        let lines_read = self.lines_read;
        let room = self.last_line.saturating_sub(lines_read).min(MAX_LINES);
        let waiting = self.files().map(Lines::count_waiting).collect::<Result<Vec<_>>>()?;
        let count @ 1.. = waiting.iter().copied().fold(room, u64::min) else { return Ok(None) };
        let format = match &mut self.format {
            Some(Format::Table(lines, splitter)) => (splitter.settled(lines_read))
                .map(|splitter| Format::Table(lines.detach(count, waiting[0]), Box::new(splitter))),
            Some(Format::JsonLines(lines, json)) => {
                json.settled().map(|json| Format::JsonLines(lines.detach(count, waiting[0]), json))
            }
            Some(Format::TwoFiles(files)) => {
                let splitters = files.each_ref().map(|(_, splitter)| splitter.settled(lines_read));
                splitters.complete().map(|splitters| {
                    let source = files.source.0.detach(count, waiting[0]);
                    let target = files.target.0.detach(count, waiting[1]);
                    Format::TwoFiles(Box::new(BySide { source, target }.zip(splitters)))
                })
            }
            _ => None,
        };
        self.lines_read += format.as_ref().map_or(0, |_| count);
        Ok(format.is_some().then(|| Self {
            format,
            names: Default::default(),
            lines_read,
            ..*self
        }))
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
            Some(Format::TwoFiles(files)) => [Some(&mut files.source.0), Some(&mut files.target.0)],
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
            // Blank lines that came down a pipe before the first tag were no records after all.
            if let Some(Format::Tmx(_)) = self.format {
                batch.restart(self.lines_read + 1);
            }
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
        let is_blank = line.trim_ascii().is_empty();
        let is_json = json_lines::starts(&name, line);
        if table.csv.is_none() && table.header_lines == 0 {
            if json_lines::starts_list(lines.unread()) {
                bail!("{name} is one JSON list; `jq -c '.[]'` gives each record a line of its own");
            } else if is_xml(lines.unread()) {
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
fn read_from_both(files: &mut BySide<(Lines, Splitter)>, batch: &mut Batch) -> Result<bool> {
    let (sources, source_splitter) = &mut files.source;
    let (targets, target_splitter) = &mut files.target;
    match (sources.next_line()?, targets.next_line()?) {
        (None, None) => return Ok(false),
        (Some(source), Some(target)) => {
            let source = source_splitter.split(&source)?.map(|sides| sides.source);
            let target = target_splitter.split(&target)?.map(|sides| sides.target);
            batch.push_owned(BySide { source, target }.transpose());
        }
        _ => {
            let sources = sources.describe_length()?;
            let targets = targets.describe_length()?;
            bail!(
                "{sources} but {targets}; line n of one must translate line n of the other, \
                 so look for a lost or a split line"
            );
        }
    }
    Ok(true)
}
