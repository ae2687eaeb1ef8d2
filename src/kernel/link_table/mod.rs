//! Link counts between two vocabularies, laid out for fetching a whole sentence pair's at once.
//!
//! Ids are in order of frequency. Two frequent ids meet in a dense block. Any other pair is in
//! the row of its rarer id, which is short, and is scanned once against the other sentence.

mod building;
pub mod fetch;
#[cfg(test)]
mod tests;

use bytemuck::{Pod, Zeroable};

use crate::{
    error::Result,
    sides::{BySide, Side},
    store::{array::Array, container::Container, sections::Sections},
};

/// The id of what the table has never seen.
pub const UNKNOWN: u32 = u32::MAX;

/// The side of a new table's dense block at most. Larger ones miss the cache more than they save.
const DENSE_SIDE: usize = 96;
/// The same for a table in a file.
const MAX_DENSE: usize = 256;

/// What the table knows of one id.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Row {
    start: u64,
    len: u32,
    /// The summed count of all its pairs, wherever they are stored.
    total: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Partnered {
    partner: u32,
    count: f32,
}

/// Cloning copies no counts.
#[derive(Clone)]
pub struct LinkTable {
    /// `dense_side` rows of source ids by as many target ids.
    dense: Array<f32>,
    dense_side: usize,
    rows: BySide<Array<Row>>,
    entries: BySide<Array<Partnered>>,
}

/// Where an id's entries lie: their start in the high 40 bits, their number in the low 24.
#[derive(Clone, Copy, Default)]
pub struct Span(u64);

impl Span {
    #[inline(always)]
    fn start(self) -> usize {
        (self.0 >> 24) as usize
    }

    #[inline(always)]
    fn len(self) -> usize {
        (self.0 & 0xff_ffff) as usize
    }

    /// Empty if a damaged file has put it out of bounds.
    #[inline(always)]
    fn of(self, entries: &[Partnered]) -> &[Partnered] {
        entries.get(self.start()..self.start() + self.len()).unwrap_or_default()
    }
}

impl LinkTable {
    /// Reads nothing; each id must pass [`Self::check`] before it is used.
    pub fn load_unchecked(sections: &Sections) -> Result<Self> {
        let sides = BySide::from_fn(|side| sections.under(side.name()));
        let dense: Array<f32> = sections.get("dense")?;
        Ok(Self {
            dense_side: dense.len().isqrt().min(MAX_DENSE),
            dense,
            rows: sides.each_ref().map(|side| side.get("rows")).transpose()?,
            entries: sides.each_ref().map(|side| side.get("entries")).transpose()?,
        })
    }

    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        sections.put("dense", self.dense.clone());
        for side in Side::BOTH {
            let name = side.name();
            sections.put(&format!("{name}.rows"), self.rows[side].clone());
            sections.put(&format!("{name}.entries"), self.entries[side].clone());
        }
        sections
    }

    /// Verifies every byte of `file` that a sentence with `id` can lead to.
    pub fn check(&self, side: Side, id: u32, file: &Container) -> Result<()> {
        let Some(row) = self.rows[side].get(id as usize) else { return Ok(()) };
        file.check(std::slice::from_ref(row))?;
        let entries = self.span(side, id).of(&self.entries[side]);
        file.unchecked_sections().ensure(entries.len() == row.len as usize, "rows of counts")?;
        file.check(entries)?;
        file.check(if side == Side::Source { self.dense_row(id) } else { &[] })
    }

    /// The number of ids on a side.
    #[inline(always)]
    fn size(&self, side: Side) -> usize {
        self.rows[side].len()
    }

    /// The summed count of an id's pairs.
    #[inline(always)]
    pub fn total(&self, side: Side, id: u32) -> f32 {
        self.rows[side].get(id as usize).map_or(0.0, |row| row.total)
    }

    /// The count of one pair of ids. [`Self::fetch`] is far quicker for many.
    pub fn count(&self, ids: BySide<u32>) -> f32 {
        let side = rarer_side(ids);
        if (ids[side] as usize) < self.dense_side {
            return self.dense_row(ids.source)[ids.target as usize];
        }
        let row = self.span(side, ids[side]).of(&self.entries[side]);
        row.iter().find(|entry| entry.partner == ids[side.other()]).map_or(0.0, |entry| entry.count)
    }

    #[inline(always)]
    pub fn span(&self, side: Side, id: u32) -> Span {
        let span = |row: &Row| Span(row.start << 24 | u64::from(row.len.min(0xff_ffff)));
        self.rows[side].get(id as usize).map_or(Span::default(), span)
    }

    #[inline(always)]
    fn dense_row(&self, source: u32) -> &[f32] {
        let side = self.dense_side;
        let len = if (source as usize) < side { side } else { 0 };
        &self.dense[source as usize * len..][..len]
    }
}

/// The side whose row holds a pair of ids, unless the pair is in the dense block.
#[inline(always)]
fn rarer_side(ids: BySide<u32>) -> Side {
    if ids.source < ids.target { Side::Target } else { Side::Source }
}
