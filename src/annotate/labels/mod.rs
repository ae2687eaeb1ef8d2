//! Projects a file that has a label for each source token, and prints one for each target token.

mod brackets;
mod columns;
mod file;
mod form;
mod offsets;
mod pair;
mod projection;
mod reader;
mod record;
mod scheme;

use self::pair::Pair;
pub use self::{
    file::LabelFile,
    form::Form,
    scheme::{Scheme, Stated},
};
use super::{
    job::{Tally, linking_of},
    projector::Projector,
};
use crate::{error::Result, links::linked_text::LinkedText, text::raw::with_letters_for_bad_bytes};

/// Hands `write` the labels of each line's target, in the form that the source's have.
pub fn project_file(
    mut text: LinkedText,
    mut labels: LabelFile,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut tally = Tally::default();
    let mut out = Vec::new();
    while let Some(line) = text.next_checked()? {
        let Some(linked) = &line.pair else {
            labels.skip(line.has_source);
            write(b"\n")?;
            continue;
        };
        let texts = linked.texts.map(with_letters_for_bad_bytes);
        let pair = Pair {
            line: line.number,
            tokens: linked
                .texts
                .zip(linked.tokens.each_ref())
                .map(|(text, tokens)| tokens.iter().map(|token| &text[token.clone()]).collect()),
            links: &linked.links.columns[0],
            projector: Projector::new(texts.each_ref().map(|text| &**text), linking_of(&line)),
        };
        out.clear();
        labels.rewrite(&pair, &mut tally, &mut out)?;
        write(&out)?;
    }
    let lines = text.lines_read();
    text.finish()?;
    labels.finish(lines)?;
    tally.note_losses("spans", "were dropped", |line| format!("pair {line}"));
    Ok(())
}
