//! Link counts between two vocabularies, laid out for fetching a whole sentence pair's at once.
//!
//! Ids are in order of frequency. Two frequent ids meet in a dense block. Any other pair is in
//! the row of its rarer id, which is short, and is scanned once against the other sentence.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::{
    matrix::{Matrix, grow, width_for},
    simd::{Ints, LANES},
};
use crate::{
    error::Result,
    memory::prefetch,
    store::{array::Array, container::Container, corpus::SIDE_NAMES, sections::Sections},
};

/// The id of what the table has never seen.
pub const UNKNOWN: u32 = u32::MAX;

/// The side of the dense block at most. Larger ones miss the cache more than they save.
const MAX_DENSE: usize = 256;

/// The columns of the dense block that are copied together.
const GROUP: usize = 4;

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

/// Where an id's entries lie: their start in the high 40 bits, their number in the low 24.
#[derive(Clone, Copy, Default)]
pub struct Span(u64);

/// One sentence's ids. Of the positions with one id, the last stands for them all.
#[derive(Default)]
pub struct Sentence {
    len: usize,
    /// By position from 1, padded with [`UNKNOWN`].
    ids: Vec<Ints>,
    /// By position, the one that stands for it.
    delegates: Vec<u16>,
    /// By id, the position that stands for it, or 0. All unknown ids share the last slot.
    position_of: Vec<u16>,
    /// The positions that stand for themselves, from the front, and the others, from the back.
    order: Vec<u16>,
    distinct: usize,
    /// The rows that must be scanned, and their positions.
    rows: Vec<(Span, usize)>,
    dense_side: usize,
    /// The `[id, position]` of the distinct ids in the dense block, then zeros up to a [`GROUP`].
    frequent: Vec<[u16; 2]>,
    frequent_len: usize,
}

impl Sentence {
    /// Forgets the last sentence, and returns room for the ids of one with `len` words on a
    /// `side` of `table`. [`Self::index`] must follow.
    #[inline(always)]
    pub fn restart(&mut self, len: usize, table: &LinkTable, side: usize) -> &mut [Ints] {
        let size = table.size(side);
        if self.position_of.len() == size + 1 {
            let position_of = &mut self.position_of[..=size];
            for &id in &self.ids.as_flattened()[1..=self.len] {
                position_of[size.min(id as usize)] = 0;
            }
        } else {
            // Fresh zeros come from the system untouched, so this costs nothing for a large size.
            self.position_of = vec![0; size + 1];
        }
        (self.len, self.dense_side) = (len, table.dense_side);
        grow(&mut self.ids, width_for(len));
        &mut self.ids[..width_for(len)]
    }

    /// Finds the repeated ids. `spans` has each word's, from [`LinkTable::span`].
    #[inline(always)]
    pub fn index(&mut self, spans: impl Iterator<Item = Span>) {
        let (len, ids) = (self.len, &self.ids.as_flattened()[1..=self.len]);
        let position_of = self.position_of.as_mut_slice();
        let Some(size) = position_of.len().checked_sub(1) else { return };
        for (at, &id) in ids.iter().enumerate() {
            position_of[size.min(id as usize)] = at as u16 + 1;
        }
        grow(&mut self.delegates, len + 1);
        grow(&mut self.order, len);
        self.rows.resize(len, Default::default());
        let (order, rows) = (&mut self.order[..len], &mut self.rows[..len]);
        grow(&mut self.frequent, len + GROUP);
        let (mut distinct, mut scanned, mut frequent) = (0, 0, 0);
        for (at, ((&id, delegate), span)) in
            ids.iter().zip(&mut self.delegates[1..]).zip(spans).enumerate()
        {
            *delegate = position_of[size.min(id as usize)];
            let is_distinct = usize::from(*delegate) == at + 1;
            let place = select_unpredictable(is_distinct, distinct, len - 1 - (at - distinct));
            (order[place], rows[scanned]) = (at as u16 + 1, (span, at + 1));
            self.frequent[frequent] = [id as u16, at as u16 + 1];
            distinct += usize::from(is_distinct);
            frequent += usize::from(is_distinct & ((id as usize) < self.dense_side));
            scanned += usize::from(is_distinct & (span.len() > 0));
        }
        self.frequent[frequent..][..GROUP].fill([0; 2]);
        (self.distinct, self.frequent_len) = (distinct, frequent);
        self.rows.truncate(scanned);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn ids(&self) -> &[Ints] {
        &self.ids[..width_for(self.len)]
    }

    #[inline(always)]
    pub fn id(&self, position: usize) -> u32 {
        self.ids.as_flattened()[position]
    }

    /// The position that stands for all those with the same id as `position`.
    #[inline(always)]
    pub fn delegate(&self, position: usize) -> usize {
        self.delegates[position].into()
    }
}

impl Span {
    #[inline(always)]
    fn len(self) -> usize {
        (self.0 & 0xff_ffff) as usize
    }

    /// Empty if a damaged file has put it out of bounds.
    #[inline(always)]
    fn of(self, entries: &[Entry]) -> &[Entry] {
        let start = (self.0 >> 24) as usize;
        entries.get(start..start + self.len()).unwrap_or_default()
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
            dense_side: dense.len().isqrt().min(MAX_DENSE),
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
        let entries = self.span(side, id).of(&self.entries[side]);
        file.unchecked_sections().ensure(entries.len() == row.len as usize, "rows of counts")?;
        file.check(entries)?;
        file.check(if side == 0 { self.dense_row(id) } else { &[] })
    }

    /// The number of ids on a side.
    #[inline(always)]
    fn size(&self, side: usize) -> usize {
        self.rows[side].len()
    }

    /// The summed count of an id's pairs.
    #[inline(always)]
    pub fn total(&self, side: usize, id: u32) -> f32 {
        self.rows[side].get(id as usize).map_or(0.0, |row| row.total)
    }

    #[inline(always)]
    pub fn span(&self, side: usize, id: u32) -> Span {
        let span = |row: &Row| Span(row.start << 24 | u64::from(row.len.min(0xff_ffff)));
        self.rows[side].get(id as usize).map_or(Span::default(), span)
    }

    /// Makes `sentence` the one with `ids`, on a side of this table.
    pub fn read_sentence(&self, side: usize, ids: &[u32], sentence: &mut Sentence) {
        let room = sentence.restart(ids.len(), self, side).as_flattened_mut();
        room.fill(UNKNOWN);
        room[1..=ids.len()].copy_from_slice(ids);
        sentence.index(ids.iter().map(|&id| self.span(side, id)));
    }

    #[inline(always)]
    fn dense_row(&self, source: u32) -> &[f32] {
        let side = self.dense_side;
        let len = if (source as usize) < side { side } else { 0 };
        &self.dense[source as usize * len..][..len]
    }

    /// Starts to load what [`Self::fetch`] will read.
    #[inline(always)]
    pub fn prefetch(&self, sentences @ [source, target]: [&Sentence; 2]) {
        for (sentence, entries) in sentences.iter().zip(&self.entries) {
            for (span, _) in &sentence.rows {
                span.of(entries).iter().step_by(8).take(4).for_each(prefetch);
            }
        }
        // The cache lines that the target's ids fall in, in any row of the dense block.
        let frequent = &target.frequent[..target.frequent_len];
        let lines = frequent.iter().fold(0u32, |lines, [id, _]| lines | 1 << (id / LANES as u16));
        for &[id, _] in &source.frequent[..source.frequent_len] {
            let (dense, mut lines) = (self.dense_row(id.into()), lines);
            while lines != 0 {
                prefetch(
                    dense.get(lines.trailing_zeros() as usize * LANES + LANES / 2).unwrap_or(&0.0),
                );
                lines &= lines - 1;
            }
        }
    }

    /// Fills `cells` with the count of each source and target id, where their delegates meet.
    #[inline(always)]
    pub fn fetch(&self, [source, target]: [&Sentence; 2], cells: &mut Matrix) {
        cells.reshape(source.len, target.len);
        let (cells, stride) = cells.flat_mut();
        cells[..(source.len + 1) * stride].fill(0.0);
        // Plain copies beat gather instructions, which would visit every word and are slow on many CPUs.
        let groups = &target.frequent.as_chunks::<GROUP>().0[..target.frequent_len.div_ceil(GROUP)];
        let (dense, side) = (&*self.dense, self.dense_side);
        for group in groups {
            // Clamping changes nothing, but lets the compiler drop the bounds checks below.
            let (Some(last_id), Some(last_column)) = (side.checked_sub(1), stride.checked_sub(1))
            else {
                break;
            };
            let ids = group.map(|[id, _]| last_id.min(id.into()));
            let columns = group.map(|[_, column]| last_column.min(column.into()));
            for &[id, row] in &source.frequent[..source.frequent_len] {
                let from = &dense[usize::from(id) * side..][..=last_id];
                let to = &mut cells[usize::from(row) * stride..][..=last_column];
                for k in 0..GROUP {
                    to[columns[k]] = from[ids[k]];
                }
            }
        }
        // Partners that are not in the sentence land in row or column 0, without a branch.
        for &(span, row) in &source.rows {
            let (cells, position_of) = (&mut cells[row * stride..], &*target.position_of);
            for entry in span.of(&self.entries[0]) {
                let Some(&column) = position_of.get(entry.partner as usize) else { break };
                cells[usize::from(column)] = entry.count;
            }
        }
        for &(span, column) in &target.rows {
            let (cells, position_of) = (&mut cells[column..], &*source.position_of);
            for entry in span.of(&self.entries[1]) {
                let Some(&row) = position_of.get(entry.partner as usize) else { break };
                cells[usize::from(row) * stride] = entry.count;
            }
        }
    }
}

/// Copies each delegate's column to those that it stands for. Rows are read through theirs.
#[inline(always)]
pub fn copy_repeated_columns(target: &Sentence, cells: &mut Matrix) {
    let rows = cells.rows();
    let (cells, stride) = cells.flat_mut();
    let cells = &mut cells[..(rows + 1) * stride];
    for &column in &target.order[target.distinct..target.len] {
        let (from, to) = (target.delegate(column.into()), usize::from(column));
        for row in 1..rows + 1 {
            cells[row * stride + to] = cells[row * stride + from];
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
