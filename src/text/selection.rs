//! Copies the chosen records of a corpus as they were written, with the frame that holds them.

use super::{
    batch::Batch,
    json_edit::Object,
    lines::Lines,
    pairs::PairReader,
    problems::{Problem, printable},
};
use crate::error::{Result, bail};

/// A step in the copying.
pub enum Selected<'a> {
    /// The next bytes of the copy of the file with this index.
    Bytes { file: usize, bytes: &'a [u8] },
    /// A record that is no header has been copied. This is its first output line.
    Record { line: u64 },
}

/// `scores` has a line for each output line, and a record is copied if its first is one that
/// `is_chosen`.
pub fn copy_records(
    mut corpus: PairReader,
    mut scores: Lines,
    is_chosen: impl Fn(f64) -> bool,
    mut take: impl FnMut(Selected) -> Result<()>,
) -> Result<()> {
    corpus.files().for_each(Lines::keep_bytes);
    let mut record = Batch::default();
    let mut lines = 0;
    while corpus.read_record(&mut record)? {
        let first_line = lines + 1;
        let is_chosen = is_chosen(next_score(&mut scores)?);
        lines += record.len() as u64;
        (1..record.len()).try_for_each(|_| scores.next_line().map(drop))?;
        if let Some(start) = corpus.record_start() {
            copy(&mut corpus, Some(start), true, &mut take)?;
        }
        let is_header = record.line(0) == Err(Problem::Header);
        copy(&mut corpus, None, is_header || is_chosen, &mut take)?;
        if is_chosen && !is_header {
            take(Selected::Record { line: first_line })?;
        }
        record.restart(lines + 1);
    }
    if !scores.ends_after(lines)? {
        let described = scores.describe_length()?;
        bail!("{described} but the corpus needs {lines}, one for each line of its links");
    }
    // What is left is the end of a frame, or else blank lines that only one of two files has.
    let has_frame = corpus.record_start().is_some();
    copy(&mut corpus, None, has_frame, &mut take)
}

/// Passes the bytes that have been read, or those before the position `until`, if they `are_wanted`.
fn copy(
    corpus: &mut PairReader,
    until: Option<u64>,
    are_wanted: bool,
    take: &mut impl FnMut(Selected) -> Result<()>,
) -> Result<()> {
    corpus.files().enumerate().try_for_each(|(file, lines)| {
        let bytes = lines.take_bytes(until.unwrap_or(lines.position()), are_wanted);
        take(Selected::Bytes { file, bytes: &bytes })
    })
}

/// The last column of the next line or its record's `score`, or 0 if that is empty or missing.
fn next_score(scores: &mut Lines) -> Result<f64> {
    let Some(line) = scores.next_line()? else { return Ok(0.0) };
    let last_column = || line.bytes.rsplit(|&byte| byte == b'\t').next().unwrap_or_default();
    let record = line.bytes.starts_with(b"{").then(|| Object::parse(line.bytes)).flatten();
    let cell = record.and_then(|it| it.get("score")).unwrap_or_else(last_column).trim_ascii();
    let score = str::from_utf8(if cell.is_empty() { b"0" } else { cell })
        .ok()
        .and_then(|number| number.parse().ok());
    match score.filter(|score: &f64| !score.is_nan()) {
        Some(score) => Ok(score),
        None => {
            let number = line.number;
            let cell = printable(cell, 30);
            bail!("{}:{number}: the last column, `{cell}`, is not a score", scores.name())
        }
    }
}
