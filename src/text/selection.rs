//! Copies the chosen records of a corpus as they were written, with the frame that holds them.

use super::{
    batch::Batch,
    lines::Lines,
    pairs::PairReader,
    problems::{Problem, printable},
};
use crate::error::{Result, bail};

/// Gives `write` the index of a file and the next bytes of its copy. `scores` has a line for each
/// output line, and a record is copied if its first is one that `is_chosen`.
pub fn copy_records(
    mut corpus: PairReader,
    mut scores: Lines,
    is_chosen: impl Fn(f64) -> bool,
    mut write: impl FnMut(usize, &[u8]) -> Result<()>,
) -> Result<()> {
    corpus.files().for_each(Lines::keep_text);
    let mut copy = |corpus: &mut PairReader, until: Option<u64>, is_wanted: bool| {
        corpus.files().enumerate().try_for_each(|(index, file)| {
            let bytes = file.take_text(until.unwrap_or(file.position()), is_wanted);
            write(index, &bytes)
        })
    };
    let mut record = Batch::default();
    let mut lines = 0;
    while corpus.read_record(&mut record)? {
        lines += record.len() as u64;
        let score = next_score(&mut scores)?;
        (1..record.len()).try_for_each(|_| scores.next_line().map(drop))?;
        if let Some(start) = corpus.record_start() {
            copy(&mut corpus, Some(start), true)?;
        }
        let is_wanted = record.line(0) == Err(Problem::Header) || is_chosen(score);
        copy(&mut corpus, None, is_wanted)?;
        record.restart(lines + 1);
    }
    let described = scores.describe_length()?;
    if scores.lines_read() != lines {
        bail!("{described} but the corpus needs {lines}, one for each line of its links");
    }
    copy(&mut corpus, None, true)
}

/// The last column of the next line, or 0 if that is empty or missing.
fn next_score(scores: &mut Lines) -> Result<f64> {
    let Some(line) = scores.next_line()? else { return Ok(0.0) };
    let cell = line.bytes.rsplit(|&byte| byte == b'\t').next().unwrap_or_default().trim_ascii();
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
