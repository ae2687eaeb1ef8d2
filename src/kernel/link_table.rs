//! Link counts between two vocabularies, laid out for fetching a whole sentence pair's at once.
//!
//! Ids are in order of frequency. Two frequent ids meet in a dense block. Any other pair is in
//! the row of its rarer id, which is short, and is scanned once against the other sentence.

use bytemuck::{Pod, Zeroable};

use super::{
    matrix::{Matrix, grow, width_for},
    simd::{Ints, LANES, Lanes},
};
use crate::{
    error::Result,
    store::{array::Array, container::Container, corpus::SIDE_NAMES, sections::Sections},
};

/// The id of what the table has never seen.
pub const UNKNOWN: u32 = u32::MAX;

/// The side of the dense block at most: 4 MB, of which the hot corner stays in cache.
const MAX_DENSE: usize = 1024;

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
struct Entry {
    partner: u32,
    count: f32,
}

pub struct LinkTable {
    /// `dense_side` rows of source ids by as many target ids.
    dense: Array<f32>,
    dense_side: usize,
    rows: [Array<Row>; 2],
    entries: [Array<Entry>; 2],
}

/// One sentence's ids, and where each first occurs.
#[derive(Default)]
pub struct Sentence {
    /// By position from 1, padded with [`UNKNOWN`].
    ids: Vec<Ints>,
    /// By position, the first position with the same id.
    first: Vec<u16>,
    /// By id, its first position, or 0.
    position_of: Vec<u16>,
    /// The positions that are the first with their id.
    distinct: Vec<u16>,
    repeated: Vec<u16>,
}

impl Sentence {
    /// Forgets the last sentence and takes `ids`, which come from a vocabulary of `size`.
    #[inline(always)]
    pub fn set(&mut self, ids: impl ExactSizeIterator<Item = u32>, size: usize) {
        for &position in &self.distinct {
            let id = self.ids.as_flattened()[usize::from(position)];
            if let Some(slot) = self.position_of.get_mut(id as usize) {
                *slot = 0;
            }
        }
        if self.position_of.len() < size {
            // Fresh zeros come from the system untouched, so this costs nothing for a large size.
            self.position_of = vec![0; size];
        }
        let len = ids.len();
        self.ids.clear();
        self.ids.resize(width_for(len), [UNKNOWN; LANES]);
        grow(&mut self.first, len + 1);
        self.distinct.resize(len, 0);
        self.repeated.resize(len, 0);
        let (mut distinct, mut repeated) = (0, 0);
        let slots = self.ids.as_flattened_mut()[1..].iter_mut().zip(&mut self.first[1..]);
        for ((position, id), (id_slot, first)) in (1..).zip(ids).zip(slots) {
            *id_slot = id;
            *first = match self.position_of.get_mut(id as usize) {
                Some(slot) => {
                    *slot = std::hint::select_unpredictable(*slot == 0, position, *slot);
                    *slot
                }
                None => position,
            };
            (self.distinct[distinct], self.repeated[repeated]) = (position, position);
            distinct += usize::from(*first == position);
            repeated += usize::from(*first != position);
        }
        self.distinct.truncate(distinct);
        self.repeated.truncate(repeated);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.distinct.len() + self.repeated.len()
    }

    #[inline(always)]
    pub fn id(&self, position: usize) -> u32 {
        self.ids.as_flattened()[position]
    }

    /// The first position with the same id as `position`.
    #[inline(always)]
    pub fn first(&self, position: usize) -> usize {
        self.first[position].into()
    }
}

impl LinkTable {
    /// Sums `([source id, target id], count)` items, in which a pair may recur.
    pub fn new(sizes: [usize; 2], items: impl ExactSizeIterator<Item = ([u32; 2], u64)>) -> Self {
        let dense_side = (2 * items.len().isqrt()).min(MAX_DENSE);
        let mut dense = vec![0u64; dense_side * dense_side];
        let mut totals = sizes.map(|size| vec![0u64; size]);
        let mut sparse = [Vec::new(), Vec::new()];
        for (ids @ [source, target], count) in items {
            for side in 0..2 {
                let total = &mut totals[side][ids[side] as usize];
                *total = total.saturating_add(count);
            }
            if (source.max(target) as usize) < dense_side {
                let cell = &mut dense[source as usize * dense_side + target as usize];
                *cell = cell.saturating_add(count);
            } else {
                sparse[usize::from(source < target)].push((
                    source.max(target),
                    source.min(target),
                    count,
                ));
            }
        }
        let [(source_rows, source_entries), (target_rows, target_entries)] =
            [0, 1].map(|side| build_rows(&sparse[side], &totals[side], sizes[1 - side]));
        Self {
            dense: Vec::from_iter(dense.into_iter().map(|count| count as f32)).into(),
            dense_side,
            rows: [source_rows.into(), target_rows.into()],
            entries: [source_entries.into(), target_entries.into()],
        }
    }

    /// Reads nothing; each id must pass [`Self::check`] before it is used.
    pub fn load_unchecked(sections: &Sections) -> Result<Self> {
        let [source, target] = SIDE_NAMES.map(|name| sections.under(name));
        let dense: Array<f32> = sections.get("dense")?;
        Ok(Self {
            dense_side: dense.len().isqrt(),
            dense,
            rows: [source.get("rows")?, target.get("rows")?],
            entries: [source.get("entries")?, target.get("entries")?],
        })
    }

    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        sections.put("dense", self.dense.clone());
        for (side, name) in SIDE_NAMES.iter().enumerate() {
            sections.put(&format!("{name}.rows"), self.rows[side].clone());
            sections.put(&format!("{name}.entries"), self.entries[side].clone());
        }
        sections
    }

    /// Verifies every byte of `file` that a sentence with `id` can lead to.
    pub fn check(&self, side: usize, id: u32, file: &Container) -> Result<()> {
        let Some(row) = self.rows[side].get(id as usize) else { return Ok(()) };
        file.check(std::slice::from_ref(row))?;
        let entries = self.entries_of(side, id);
        file.unchecked_sections().ensure(entries.len() == row.len as usize, "rows of counts")?;
        file.check(entries)?;
        file.check(if side == 0 { self.dense_row(id) } else { &[] })
    }

    /// The number of ids on a side.
    #[inline(always)]
    pub fn size(&self, side: usize) -> usize {
        self.rows[side].len()
    }

    /// The summed count of an id's pairs.
    #[inline(always)]
    pub fn total(&self, side: usize, id: u32) -> f32 {
        self.rows[side].get(id as usize).map_or(0.0, |row| row.total)
    }

    #[inline(always)]
    fn entries_of(&self, side: usize, id: u32) -> &[Entry] {
        let Some(row) = self.rows[side].get(id as usize) else { return &[] };
        let from_start = self.entries[side].get(row.start as usize..).unwrap_or_default();
        from_start.get(..row.len as usize).unwrap_or_default()
    }

    #[inline(always)]
    fn dense_row(&self, source: u32) -> &[f32] {
        let side = self.dense_side;
        let len = if (source as usize) < side { side } else { 0 };
        &self.dense[source as usize * len..][..len]
    }

    /// Fills `cells` with the count of each source and target id, at their first positions.
    #[inline(always)]
    pub fn fetch<V: Lanes>(&self, [source, target]: [&Sentence; 2], cells: &mut Matrix) {
        cells.reshape(source.len(), target.len());
        for &row in &source.distinct {
            let dense = self.dense_row(source.id(row.into()));
            for (block, ids) in cells.row_mut(row.into()).iter_mut().zip(&target.ids) {
                *block = V::gather(dense, ids).block();
            }
        }
        // Partners that are not in the sentence land in row or column 0, without a branch.
        let (cells, stride) = cells.flat_mut();
        for &row in &source.distinct {
            let cells = &mut cells[usize::from(row) * stride..];
            for entry in self.entries_of(0, source.id(row.into())) {
                let column = *target.position_of.get(entry.partner as usize).unwrap_or(&0);
                cells[usize::from(column)] = entry.count;
            }
        }
        for &column in &target.distinct {
            let cells = &mut cells[usize::from(column)..];
            for entry in self.entries_of(1, target.id(column.into())) {
                let row = *source.position_of.get(entry.partner as usize).unwrap_or(&0);
                cells[usize::from(row) * stride] = entry.count;
            }
        }
    }
}

/// Copies each target id's first column to its later ones. Rows need no copy: see `first`.
#[inline(always)]
pub fn copy_repeated_columns([source, target]: [&Sentence; 2], cells: &mut Matrix) {
    let (cells, stride) = cells.flat_mut();
    for &column in &target.repeated {
        let (from, to) = (target.first(column.into()), usize::from(column));
        for row in cells[stride..].chunks_exact_mut(stride).take(source.len()) {
            row[to] = row[from];
        }
    }
}

/// Groups `(owner, partner, count)` items by owner, and sums those with the same partner.
fn build_rows(
    items: &[(u32, u32, u64)],
    totals: &[u64],
    partners: usize,
) -> (Vec<Row>, Vec<Entry>) {
    let mut ends = vec![0; totals.len() + 1];
    items.iter().for_each(|item| ends[item.0 as usize + 1] += 1);
    (0..totals.len()).for_each(|owner| ends[owner + 1] += ends[owner]);
    let mut grouped = vec![(0, 0); items.len()];
    for &(owner, partner, count) in items {
        grouped[ends[owner as usize]] = (partner, count);
        ends[owner as usize] += 1;
    }
    let (mut rows, mut entries) =
        (Vec::with_capacity(totals.len()), Vec::with_capacity(items.len()));
    let (mut sums, mut group_start) = (vec![0u64; partners], 0);
    for (&total, &group_end) in totals.iter().zip(&ends) {
        let (group, start) = (&grouped[group_start..group_end], entries.len());
        for &(partner, count) in group {
            sums[partner as usize] = sums[partner as usize].saturating_add(count);
        }
        for &(partner, _) in group {
            match std::mem::take(&mut sums[partner as usize]) {
                0 => {}
                count => entries.push(Entry { partner, count: count as f32 }),
            }
        }
        rows.push(Row {
            start: start as u64,
            len: (entries.len() - start) as u32,
            total: total as f32,
        });
        group_start = group_end;
    }
    (rows, entries)
}
