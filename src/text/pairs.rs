//! Reads a corpus, from one file or two, as batches of untokenised pairs.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::{
    batch::{Batch, Entry, Text},
    document::Document,
    file::CorpusFile,
    input::display_name,
    lines::Lines,
    markup::Markup,
    problems::{NO_LINKS, Problem, Problems},
    table::Table,
};
use crate::{
    error::{Result, bail, bail_usage},
    parallel::map_each,
    sides::{BySide, Side},
};

#[derive(Clone, Debug)]
pub enum Files {
    /// `source ||| target`, tab-separated columns, JSON Lines, TMX, XLIFF or PO.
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
    /// Whether the sentences have inline XML or HTML, which is taken out.
    pub markup: bool,
}

impl CorpusText {
    /// The one file that holds both sides, or the source's and the target's.
    pub fn paths(&self) -> Vec<&Path> {
        match &self.files {
            Files::Joined(path) | Files::Table(path, _) => vec![path],
            Files::Separate(paths, _) => paths.iter().map(PathBuf::as_path).collect(),
        }
    }

    /// What messages call the corpus.
    pub fn name(&self) -> String {
        Vec::from_iter(self.paths().into_iter().map(display_name)).join(" and ")
    }

    /// A fresh record of this corpus's bad lines.
    pub fn problems(&self) -> Problems {
        let paths = self.paths();
        let names = BySide::new(0, paths.len() - 1).map(|file| display_name(paths[file]));
        Problems::new(names, self.strict)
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
    /// One file of pairs, or the source's and the target's.
    files: Vec<CorpusFile>,
    strict: bool,
    handling: Handling,
    lines_read: u64,
    last_line: u64,
}

/// What is done with a record on its way into a batch.
#[derive(Clone, Copy, Default)]
pub struct Handling {
    pub removes_markup: bool,
    pub keeps_originals: bool,
}

impl Handling {
    #[inline]
    pub fn push(self, mut entry: Entry, batch: &mut Batch) {
        if self.keeps_originals {
            batch.keep_original(&entry);
        }
        if self.removes_markup {
            entry.sides = entry.sides.and_then(without_markup);
        }
        batch.push_entry(entry);
    }
}

fn without_markup(sides: BySide<Text>) -> std::result::Result<BySide<Text>, Problem> {
    let source = Markup::parse(&sides.source.bytes)?;
    let has_tags = !source.elements.is_empty();
    let texts = BySide::new(source, Markup::parse_or_plain(&sides.target.bytes));
    let texts = texts.map(|markup| markup.text.into_owned());
    if has_tags && texts.iter().all(|text| text.trim_ascii().is_empty()) {
        return Err(Problem::OnlyTags);
    }
    Ok(sides.zip(texts).map(|(side, text)| Text { bytes: text.into(), ..side }))
}

impl PairReader {
    pub fn open(text: &CorpusText) -> Result<Self> {
        let open = |path: &PathBuf, table: &Table, side: Option<Side>| {
            let mut lines = Lines::open(path, text.encoding)?;
            // One writer may fill two pipes in turn, and then stops as soon as either is full.
            if side.is_some() {
                lines.expect_live_input();
            }
            Ok(CorpusFile::new(lines, table, side))
        };
        let files: Result<_> = match &text.files {
            Files::Table(_, Table { columns: Some(BySide { source, target }), .. })
                if source == target =>
            {
                bail_usage!("in one file, the source and the target must be different columns")
            }
            Files::Joined(path) => [open(path, &Table::default(), None)].into_iter().collect(),
            Files::Table(path, table) => [open(path, table, None)].into_iter().collect(),
            Files::Separate(paths, table) => {
                Side::BOTH.into_iter().map(|side| open(&paths[side], table, Some(side))).collect()
            }
        };
        let handling = Handling { removes_markup: text.markup, keeps_originals: false };
        Ok(Self {
            files: files?,
            strict: text.strict,
            handling,
            lines_read: 0,
            last_line: u64::MAX,
        })
    }

    /// Makes the batches hold [`Batch::original`] too.
    pub fn keeping_originals(mut self) -> Self {
        self.handling.keeps_originals = true;
        self
    }

    /// A fresh record of this corpus's bad lines.
    pub fn problems(&self) -> Problems {
        let files = BySide::new(0, self.files.len() - 1);
        let names = files.map(|file| self.files[file].lines.name().to_owned());
        let problems = Problems::new(names, self.strict);
        if self.handling.keeps_originals { problems.with_outcome(NO_LINKS) } else { problems }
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
        if wait == Wait::ForOneLine {
            self.files().for_each(Lines::expect_live_input);
        }
        self.read_until(batch, |reader, batch| {
            let has_waiting = || reader.files.iter().all(CorpusFile::has_waiting);
            batch.is_full() || wait == Wait::ForOneLine && !has_waiting()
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
        batch.languages = self.document().and_then(|document| document.languages.clone());
        outcome
    }

    /// Moves the lines that have arrived to a reader of their own, if each can be read alone.
    fn detach(&mut self) -> Result<Option<Self>> {
        /// Short lines would otherwise make a batch much larger than their text.
        const MAX_LINES: u64 = 1 << 12;
        let lines_read = self.lines_read;
        let room = self.last_line.saturating_sub(lines_read).min(MAX_LINES);
        let waiting = self.files().map(Lines::count_waiting).collect::<Result<Vec<_>>>()?;
        let count = waiting.iter().copied().fold(room, u64::min);
        if count == 0 || !self.files.iter().all(CorpusFile::can_detach) {
            return Ok(None);
        }
        self.lines_read += count;
        let files = self.files.iter_mut().zip(waiting);
        let files = files.map(|(file, waiting)| file.detach(count, waiting)).collect();
        Ok(Some(Self { files, lines_read, ..*self }))
    }

    pub(super) fn files(&mut self) -> impl Iterator<Item = &mut Lines> {
        self.files.iter_mut().map(|file| &mut file.lines)
    }

    pub(super) fn document(&self) -> Option<&Document> {
        self.files[0].document()
    }

    /// Adds the lines of the next record to `batch`. False at the end of the input.
    #[inline]
    pub(super) fn read_record(&mut self, batch: &mut Batch) -> Result<bool> {
        match &mut self.files[..] {
            [sources, targets] => read_from_both(sources, targets, self.handling, batch),
            files => loop {
                let Some(entry) = files[0].read()? else { return Ok(false) };
                self.handling.push(entry, batch);
                if !files[0].document().is_some_and(Document::is_within_record) {
                    return Ok(true);
                }
            },
        }
    }
}

#[inline]
fn read_from_both(
    sources: &mut CorpusFile,
    targets: &mut CorpusFile,
    handling: Handling,
    batch: &mut Batch,
) -> Result<bool> {
    let lines = sources.records_read().min(targets.records_read());
    if let (Some(source), Some(target)) = (sources.read()?, targets.read()?) {
        let json = source.json;
        let source = source.sides.map(|sides| sides.source);
        let target = target.sides.map(|sides| sides.source).map_err(Problem::in_target_file);
        handling
            .push(Entry { json, ..Entry::of_line(BySide { source, target }.transpose()) }, batch);
        return Ok(true);
    }
    // Editors leave blank lines at the end of a file.
    if sources.ends_after(lines)? && targets.ends_after(lines)? {
        return Ok(false);
    }
    let sources = sources.describe_length()?;
    let targets = targets.describe_length()?;
    bail!(
        "{sources} but {targets}; line n of one must translate line n of the other, so look for a \
         lost or a split line"
    );
}
