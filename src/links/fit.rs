//! Checks that links fit their sentences, and guesses why when they do not.

use super::line::LinkLine;
use crate::{
    advice::Advice,
    error::{Error, Result, bail},
    sides::BySide,
};

/// Fails unless `line` fits a source and a target of these `lengths`. `place` says where the line
/// is, and `has_convention` whether the user can state how these links are written.
pub fn check_fit(
    line: &LinkLine,
    lengths: BySide<usize>,
    has_convention: bool,
    place: impl FnOnce() -> String,
) -> Result<()> {
    let BySide { source: sources, target: targets } = lengths;
    if let Some(BySide { source, target }) = line.lengths.filter(|&stated| stated != lengths) {
        bail!(
            advice: Advice::SameTokens,
            "{}: its sentences have {source} and {target} tokens, but the corpus's have {sources} \
             and {targets}, so it belongs to another text, another tokenisation, or truncated sentences",
            place()
        );
    }
    let outside = line
        .links()
        .find(|link| link.source as usize >= sources || link.target as usize >= targets);
    let Some(link) = outside else { return Ok(()) };
    let fits = |base: u32, lengths: BySide<usize>| {
        let within = |position: u32, length| (position.wrapping_sub(base) as usize) < length;
        line.links()
            .all(|link| within(link.source, lengths.source) && within(link.target, lengths.target))
    };
    let convention = |one_based, target_first| {
        has_convention.then_some(Advice::LinkConvention { one_based, target_first })
    };
    let (cause, advice) = if fits(1, lengths) {
        ("count from 1", convention(Some(true), None))
    } else if fits(0, lengths.swapped()) {
        ("have the target first", convention(None, Some(true)))
    } else if fits(1, lengths.swapped()) {
        ("count from 1 and have the target first", convention(Some(true), Some(true)))
    } else {
        ("belong to other lines, or to another tokenisation", Some(Advice::SameTokens))
    };
    let error = Error::Input(format!(
        "{}: link {link} is outside its pair of {sources} source and {targets} target tokens; \
         the links seem to {cause}",
        place()
    ));
    Err(advice.into_iter().fold(error, Error::advise))
}
