//! Reads what is known before training: the counts of other text, and a dictionary.

use std::path::Path;

use super::dictionary::{from_entries, read_dictionary};
use crate::{
    error::Result,
    joint::CountsFileBuilder,
    sides::BySide,
    store::counts::Counts,
    text::{lines::Lines, tokens::Tokenising},
};

/// The sum of `counts`, a `dictionary` file and more `entries`, for a corpus that is read with `tokenising`.
/// The dictionary may come with the two languages to take from it.
pub fn read_prior(
    counts: Option<&Counts>,
    dictionary: Option<(&Path, Option<&BySide<String>>)>,
    entries: &[(String, String, f64)],
    tokenising: Tokenising,
) -> Result<Option<Counts>> {
    if counts.is_none() && dictionary.is_none() && entries.is_empty() {
        return Ok(None);
    }
    let mut sum = CountsFileBuilder::default();
    if let Some(counts) = counts {
        counts.summary.require_tokenising(counts.model.origin(), tokenising, "the corpus")?;
        sum.add_counts(counts)?;
    }
    if let Some((path, languages)) = dictionary {
        let (entries, counts) = read_dictionary(Lines::open(path, None)?, languages, tokenising)?;
        sum.add_dictionary(&entries, &counts);
    }
    if !entries.is_empty() {
        let (entries, counts) = from_entries(entries, tokenising)?;
        sum.add_dictionary(&entries, &counts);
    }
    Ok(Some(sum.finish_as_prior(tokenising)))
}
