//! Projecting labels from source tokens to target tokens.

mod conll;
mod file;
mod projection;

pub use self::file::{Form, LabelFile};
use self::projection::project;
use super::{fit::check_fit, gold::Convention, line::LinkLine, linked_text::LinkedText};
use crate::{advice::note, error::Result, sides::BySide};

/// Hands `write` the labels of each line's target, in the form that the source's have.
pub fn project_file(
    mut text: LinkedText,
    convention: Convention,
    mut labels: LabelFile,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut links = LinkLine::default();
    let mut out = Vec::new();
    let mut spans = 0;
    let mut lost = 0;
    let mut first_loss = None;
    while text.advance()? {
        let line = text.line()?;
        let (Some(BySide { source, target }), Some(record)) = (&line.tokens, line.links) else {
            labels.skip(line.tokens.map(|tokens| !tokens.source.is_empty()));
            write(b"\n")?;
            continue;
        };
        record.parse_one_column(0, &mut links)?;
        convention.undo(record, 0, &mut links)?;
        if let Err(misfit) =
            check_fit(&links, BySide::new(source.len(), target.len()), true, || record.place(0))
        {
            // A lost line is the likelier cause, if there is one.
            return text.check_lengths().and(Err(misfit));
        }
        out.clear();
        labels.rewrite(line.number, BySide::new(source, target), &mut out, |labels| {
            let projection = project(labels, &links.columns[0], target.len());
            (spans, lost) = (spans + projection.spans, lost + projection.lost);
            first_loss = first_loss.or((lost > 0).then_some(line.number));
            projection.labels
        })?;
        write(&out)?;
    }
    text.check_lengths()?;
    let lines = text.lines_read();
    text.finish()?;
    labels.finish(lines)?;
    if let Some(line) = first_loss {
        note!("{lost} of {spans} spans found no home in the target; the first is in pair {line}");
    }
    Ok(())
}
