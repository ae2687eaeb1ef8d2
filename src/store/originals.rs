//! A corpus's lines as they were given, kept out of the heap until they are printed again.

use super::{array::Array, spool::Spool};
use crate::{error::Result, sides::BySide, text::batch::Original};

/// Of each line: where its JSON starts, where that and the two sides end, its place, and 1 if it has sides.
type Row = [u64; 6];

#[derive(Default)]
pub struct OriginalsBuilder {
    text: Spool<u8>,
    rows: Spool<Row>,
}

impl OriginalsBuilder {
    pub fn push(&mut self, Original { json, sides, place }: Original) -> Result<()> {
        let start = self.text.len() as u64;
        let mut append = |bytes: &[u8]| self.text.extend(bytes).map(|()| self.text.len() as u64);
        let BySide { source, target } = sides.unwrap_or_default();
        self.rows.push([
            start,
            append(json)?,
            append(source)?,
            append(target)?,
            place,
            sides.is_some().into(),
        ])
    }

    pub fn finish(mut self) -> Result<Originals> {
        Ok(Originals { text: self.text.snapshot()?, rows: self.rows.snapshot()? })
    }
}

pub struct Originals {
    text: Array<u8>,
    rows: Array<Row>,
}

impl Originals {
    pub fn get(&self, index: usize) -> Original<'_> {
        let [start, json_end, source_end, target_end, place, has_sides] = self.rows[index];
        let part = |start: u64, end: u64| &self.text[start as usize..end as usize];
        let sides = BySide::new(part(json_end, source_end), part(source_end, target_end));
        Original { json: part(start, json_end), sides: (has_sides == 1).then_some(sides), place }
    }
}
