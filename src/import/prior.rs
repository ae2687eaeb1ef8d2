//! Reads what is known before training: the counts of other text, and a dictionary.

use std::path::Path;

use crate::{
    error::{Result, bail},
    model::joint::JointSum,
    store::{corpus::Corpus, corpus_builder::CorpusBuilder, counts::Counts},
    text::{
        lines::{Line, Lines},
        pairs::Batch,
        problems::Problems,
        tokens::Tokenising,
    },
};

/// A longer side of a dictionary entry is a sentence or a definition, not a term.
const MAX_ENTRY_WORDS: usize = 8;
const MAX_COUNT: f64 = 1e9;

/// The sum of `counts` and `dictionary`, for a corpus that is read with `tokenising`.
pub fn read_prior(
    counts: Option<&Counts>,
    dictionary: Option<&Path>,
    tokenising: Tokenising,
) -> Result<Option<Counts>> {
    if counts.is_none() && dictionary.is_none() {
        return Ok(None);
    }
    let mut sum = JointSum::default();
    if let Some(counts) = counts {
        counts.summary.require_tokenising(counts.model.origin(), tokenising, "the corpus")?;
        sum.add_counts(counts)?;
    }
    if let Some(path) = dictionary {
        let (entries, counts) = read_dictionary(Lines::open(path, None)?, tokenising)?;
        sum.add_dictionary(&entries, &counts);
    }
    Ok(Some(sum.finish_bare(tokenising)))
}

/// The entries as a small corpus, and each one's count.
fn read_dictionary(mut lines: Lines, tokenising: Tokenising) -> Result<(Corpus, Vec<f64>)> {
    let name = lines.name().to_owned();
    let (mut batch, mut counts, mut faults) = (Batch::default(), Vec::new(), Vec::new());
    while let Some(line) = lines.next_line()? {
        if !line.too_long && line.bytes.trim_ascii().is_empty() {
            continue;
        }
        match parse_entry(&line, tokenising) {
            Ok((sides, count)) => {
                batch.push(Ok(sides));
                counts.push(count);
            }
            Err(cause) => faults.push((line.number, cause)),
        }
    }
    match faults.first() {
        Some((line, cause)) if faults.len() > counts.len() => bail!("{name}:{line}: {cause}"),
        Some((line, cause)) => {
            log::warn!("{name}:{line}: {cause}; lines skipped: {}", faults.len())
        }
        None if counts.is_empty() => log::warn!("{name} has no entries"),
        None => {}
    }
    let mut builder = CorpusBuilder::new(Tokenising { max_length: MAX_ENTRY_WORDS, ..tokenising });
    builder.add(&batch, &mut Problems::new([name.clone(), name], false))?;
    Ok((builder.finish()?, counts))
}

fn parse_entry<'a>(
    line: &Line<'a>,
    tokenising: Tokenising,
) -> std::result::Result<([&'a [u8]; 2], f64), &'static str> {
    let Ok(text) = std::str::from_utf8(line.bytes) else {
        return Err("bytes that are not UTF-8; save the dictionary as UTF-8");
    };
    let fields: Vec<&str> =
        match ["|||", "\t"].into_iter().find(|&separator| text.contains(separator)) {
            Some(separator) => text.split(separator).collect(),
            None => text.split_ascii_whitespace().collect(),
        };
    let &[source, target, ref rest @ ..] = fields.as_slice() else {
        return Err("expected `source<TAB>target`, then perhaps a count");
    };
    let sides = [source, target].map(|field| unquoted(field).as_bytes());
    if sides
        .iter()
        .any(|side| !(1..=MAX_ENTRY_WORDS).contains(&tokenising.split.tokens(side).len()))
    {
        return Err("each side of an entry must have from 1 to 8 words");
    }
    let count = rest.first().map(|count| unquoted(count)).filter(|count| !count.is_empty());
    match count.map_or(Ok(1.0), str::parse) {
        Ok(count) if (0.0..=MAX_COUNT).contains(&count) => Ok((sides, count)),
        _ => {
            Err("the third column is not a count; write `source<TAB>target`, then perhaps a count")
        }
    }
}

/// Without the quotes that a spreadsheet may have put around it. A quote by itself is a word.
fn unquoted(field: &str) -> &str {
    let field = field.trim_ascii();
    let inside = field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.filter(|inside| !inside.is_empty()).unwrap_or(field)
}
