//! Copies the chosen records of a corpus as they were written, with the frame that holds them.

use std::ops::Range;

use super::{
    batch::Batch,
    json_edit::Object,
    lines::Lines,
    pairs::PairReader,
    problems::{Problem, printable},
    segment::Record,
};
use crate::error::{Result, bail};

/// A step in the copying.
pub enum Selected<'a> {
    /// The next bytes of the copy of the file with this index.
    Bytes { file: usize, bytes: &'a [u8] },
    /// A record that is no header has been copied, for the score of this output line.
    Record { line: u64 },
}

/// `scores` has a line for each output line. A record with several sentence pairs goes by its
/// lowest score, unless each of its translations can be left out by itself.
pub fn copy_records(
    mut corpus: PairReader,
    mut scores: Lines,
    is_chosen: impl Fn(f64) -> bool,
    mut take: impl FnMut(Selected) -> Result<()>,
) -> Result<()> {
    corpus.files().for_each(Lines::keep_bytes);
    let mut batch = Batch::default();
    let mut lines = 0;
    let mut filler = None;
    batch.restart(1);
    while corpus.read_record(&mut batch)? {
        let record = corpus.document().map(|document| &document.record);
        let verdict = Verdict::new(&batch, record, &mut scores, &is_chosen)?;
        if let Some((start, next_filler)) = record.map(|it| (it.start, it.filler.clone())) {
            if next_filler.is_some() {
                fill(&mut corpus, std::mem::replace(&mut filler, next_filler), &mut take)?;
            }
            copy(&mut corpus, Some(start), true, &mut take)?;
        }
        let is_header = batch.line(0) == Err(Problem::Header);
        let is_copied = is_header || !verdict.chosen.is_empty();
        if is_copied {
            filler = None;
            for translation in verdict.left_out {
                copy(&mut corpus, Some(translation.start), true, &mut take)?;
                copy(&mut corpus, Some(translation.end), false, &mut take)?;
            }
        }
        copy(&mut corpus, None, is_copied, &mut take)?;
        for index in verdict.chosen.into_iter().filter(|_| !is_header) {
            take(Selected::Record { line: batch.first_line + index as u64 })?;
        }
        lines += batch.len() as u64;
        batch.restart(lines + 1);
    }
    if !scores.ends_after(lines)? {
        let described = scores.describe_length()?;
        bail!("{described} but the corpus needs {lines}, one for each line of its links");
    }
    fill(&mut corpus, filler, &mut take)?;
    // What is left is the end of a frame, or else blank lines that only one of two files has.
    let has_frame = corpus.document().is_some();
    copy(&mut corpus, None, has_frame, &mut take)
}

/// What is copied of one record.
#[derive(Default)]
struct Verdict {
    /// The indices of the lines for which it is copied. It is empty if the record is left out.
    chosen: Vec<usize>,
    /// The positions of the translations that it loses, in order.
    left_out: Vec<Range<u64>>,
}

impl Verdict {
    /// `batch` has the lines of the record, whose `scores` are next.
    fn new(
        batch: &Batch,
        record: Option<&Record>,
        scores: &mut Lines,
        is_chosen: impl Fn(f64) -> bool,
    ) -> Result<Self> {
        let has_pair = (0..batch.len()).any(|index| batch.line(index).is_ok());
        let mut verdict = Self::default();
        let mut lowest: Option<(usize, f64)> = None;
        for index in 0..batch.len() {
            let decides = if has_pair { batch.line(index).is_ok() } else { index == 0 };
            if !decides {
                scores.next_line()?;
                continue;
            }
            let score = next_score(scores)?;
            match record.and_then(|record| record.segments[index].translation.clone()) {
                Some(_) if is_chosen(score) => verdict.chosen.push(index),
                Some(translation) => verdict.left_out.push(translation),
                None if lowest.is_some_and(|(_, lowest)| lowest <= score) => {}
                None => lowest = Some((index, score)),
            }
        }
        verdict
            .chosen
            .extend(lowest.filter(|&(_, score)| is_chosen(score)).map(|(index, _)| index));
        verdict.left_out.sort_by_key(|translation| translation.start);
        Ok(verdict)
    }
}

/// Passes the `filler`, if a part of the file still needs one.
fn fill(
    corpus: &mut PairReader,
    filler: Option<String>,
    take: &mut impl FnMut(Selected) -> Result<()>,
) -> Result<()> {
    let Some((filler, lines)) = filler.zip(corpus.files().next()) else { return Ok(()) };
    take(Selected::Bytes { file: 0, bytes: &lines.encode_ascii(&filler) })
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

/// The last column of a `line` of links or scores, or its record's `score`.
pub fn score_cell(line: &[u8]) -> &[u8] {
    let last_column = || line.rsplit(|&byte| byte == b'\t').next().unwrap_or_default();
    let record = line.starts_with(b"{").then(|| Object::parse(line)).flatten();
    record.and_then(|it| it.get("score")).unwrap_or_else(last_column).trim_ascii()
}

/// The score on the next line, or 0 if it is empty or missing.
fn next_score(scores: &mut Lines) -> Result<f64> {
    let Some(line) = scores.next_line()? else { return Ok(0.0) };
    let cell = score_cell(line.bytes);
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
