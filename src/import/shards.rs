//! Reads one corpus as several, each of which holds a run of its lines.
//!
//! One reader goes through all of them, so that headers, separators and line numbers are those of
//! the whole text, whatever its format.

use crate::{
    error::{Result, bail_usage},
    sides::BySide,
    store::{corpus::Corpus, corpus_builder::read_part},
    text::{
        batch::Batch,
        input,
        pairs::{CorpusText, Files, PairReader, Wait},
        tokens::Tokenising,
    },
};

/// Reads `text` once, for its number of lines. It must be possible to read it again.
pub fn count_lines(text: &CorpusText) -> Result<u64> {
    let paths = match &text.files {
        Files::Joined(path) | Files::Table(path, _) => [path, path],
        Files::Separate(BySide { source, target }, _) => [source, target],
    };
    for path in paths {
        if input::is_stdin(path) || path.metadata().is_ok_and(|file| !file.is_file()) {
            let name = input::display_name(path);
            bail_usage!("a corpus is read twice to cut it into shards, so {name} must be a file");
        }
    }
    let mut reader = PairReader::open(text)?;
    let mut batch = Batch::default();
    loop {
        reader.read(&mut batch, Wait::UntilFull)?;
        if batch.is_empty() {
            return Ok(batch.first_line - 1);
        }
    }
}

/// Hands `take` each of `shards` corpora, numbered from 1, that share the `lines` of `text` evenly.
pub fn read_shards(
    text: &CorpusText,
    tokenising: Tokenising,
    lines: u64,
    shards: u32,
    mut take: impl FnMut(u32, Corpus) -> Result<()>,
) -> Result<()> {
    let mut reader = PairReader::open(text)?;
    let mut problems = reader.problems();
    for shard in 1..=shards {
        let last_line = u128::from(lines) * u128::from(shard) / u128::from(shards);
        take(
            shard,
            read_part(&mut reader, &mut problems, tokenising, last_line as u64, |_| Ok(()))?,
        )?;
    }
    problems.finish(lines)
}
