//! Fetches all the counts of a sentence pair, after sorting its ids by where the table keeps them.

use std::hint::select_unpredictable;

use super::{LinkTable, Span, UNKNOWN};
use crate::{
    kernel::{
        matrix::{Matrix, grow, width_for},
        simd::{Ints, LANES},
    },
    memory::prefetch_at,
    sides::{BySide, Side},
};

/// The columns of the dense block that are copied together.
const GROUP: usize = 4;

/// One sentence's ids. Of the positions with one id, the first stands for them all.
#[derive(Default)]
pub struct SortedIds {
    len: usize,
    /// By position from 1, padded with [`super::UNKNOWN`].
    ids: Vec<Ints>,
    /// By position, the one that stands for it.
    delegates: Vec<u16>,
    /// By id, the position that stands for it, or 0. All unknown ids share the last slot.
    position_of: Vec<u16>,
    /// Three lists of `[id, position]`, which are as far apart as the sentence is long, and a
    /// [`GROUP`]: the distinct ids in the dense block, the other distinct ids, and the repeats.
    lists: Vec<[u16; 2]>,
    ends: [u16; 3],
    /// The rows of the second list's ids.
    spans: Vec<Span>,
}

impl SortedIds {
    /// Forgets the last sentence, and returns room for the ids of one with `len` words on a
    /// `side` of `table`. [`Self::index`] must follow.
    #[inline(always)]
    pub fn restart(&mut self, len: usize, table: &LinkTable, side: Side) -> &mut [Ints] {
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
        self.len = len;
        if self.delegates.len() <= len {
            self.make_room();
        }
        &mut self.ids[..width_for(len)]
    }

    #[cold]
    fn make_room(&mut self) {
        let room = width_for(self.len) * LANES;
        grow(&mut self.ids, room / LANES);
        grow(&mut self.delegates, room);
        grow(&mut self.lists, 3 * (room + GROUP));
        grow(&mut self.spans, room);
    }

    /// Sorts the positions into their three kinds, and starts to load the rows of the rare ids.
    /// `span` gives that of the word at an index from 0, from [`LinkTable::span`].
    #[inline(always)]
    pub fn index(&mut self, table: &LinkTable, side: Side, span: impl Fn(usize) -> Span) {
        self.sort(table.dense_side as u32);
        let rare = &self.lists[self.len + GROUP..self.ends[1].into()];
        let entries = &*table.entries[side];
        for (slot, &[_, position]) in self.spans.iter_mut().zip(rare) {
            *slot = span(usize::from(position) - 1);
            // Eight entries fill a cache line.
            for entry in [0, 8, 16] {
                prefetch_at(entries, slot.start() + slot.len().min(entry));
            }
        }
    }

    /// Out of line, the loop gets the registers to itself.
    #[inline(never)]
    fn sort(&mut self, dense_side: u32) {
        let position_of = &mut *self.position_of;
        let lists = &mut *self.lists;
        let Some(size) = position_of.len().checked_sub(1) else { return };
        // The lists' ends share a register, and a shift picks one: a branch would be a coin toss.
        let mut ends = (self.len + GROUP) as u64 * (1 << 16 | 2 << 32);
        let words = self.ids.as_flattened()[1..=self.len].iter().zip(&mut self.delegates[1..]);
        for (at, (&id, delegate)) in words.enumerate() {
            let slot = &mut position_of[size.min(id as usize)];
            let position = at as u16 + 1;
            let is_first = *slot == 0;
            *delegate = select_unpredictable(is_first, position, *slot);
            *slot = *delegate;
            let list = select_unpredictable(is_first, 16 * u32::from(id >= dense_side), 32);
            lists[usize::from((ends >> list) as u16)] = [id as u16, position];
            ends += 1 << list;
        }
        self.ends = [0, 16, 32].map(|list| (ends >> list) as u16);
        lists[self.ends[0].into()..][..GROUP].fill([0; 2]);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// By position, from 0.
    #[inline(always)]
    pub fn ids(&self) -> &[u32] {
        &self.ids.as_flattened()[..=self.len]
    }

    /// For each position from 0, the one that stands for all those with its id.
    #[inline(always)]
    pub fn delegates(&self) -> &[u16] {
        &self.delegates[..=self.len]
    }

    /// The distinct ids in the dense block, as `[id, position]`.
    #[inline(always)]
    fn frequent(&self) -> &[[u16; 2]] {
        &self.lists[..self.ends[0].into()]
    }

    /// The same in whole groups, filled with zeros.
    #[inline(always)]
    fn frequent_groups(&self) -> &[[[u16; 2]; GROUP]] {
        &self.lists.as_chunks().0[..usize::from(self.ends[0]).div_ceil(GROUP)]
    }

    /// The rows of the other distinct ids, and their positions.
    #[inline(always)]
    fn rare(&self) -> impl Iterator<Item = (Span, usize)> {
        let rare = self.spans.iter().zip(&self.lists[self.len + GROUP..self.ends[1].into()]);
        rare.map(|(&span, &[_, position])| (span, position.into()))
    }
}

impl LinkTable {
    /// Makes `sentence` the one with `ids`, on a side of this table.
    pub fn read_sentence(&self, side: Side, ids: &[u32], sentence: &mut SortedIds) {
        let room = sentence.restart(ids.len(), self, side).as_flattened_mut();
        room.fill(UNKNOWN);
        room[1..=ids.len()].copy_from_slice(ids);
        sentence.index(self, side, |at| self.span(side, ids[at]));
    }

    /// Fills `cells` with the count of each source and target id, where their delegates meet.
    #[inline(never)]
    pub fn fetch(&self, BySide { source, target }: BySide<&SortedIds>, cells: &mut Matrix) {
        cells.reshape(source.len(), target.len());
        let (cells, stride) = cells.flat_mut();
        cells[..(source.len() + 1) * stride].fill(0.0);
        // Plain copies beat gather instructions, which would visit every word and are slow on many CPUs.
        let dense = &*self.dense;
        let side = self.dense_side;
        for group in target.frequent_groups() {
            // Clamping changes nothing, but lets the compiler drop the bounds checks below.
            let (Some(last_id), Some(last_column)) = (side.checked_sub(1), stride.checked_sub(1))
            else {
                break;
            };
            let ids = group.map(|[id, _]| last_id.min(id.into()));
            let columns = group.map(|[_, column]| last_column.min(column.into()));
            for &[id, row] in source.frequent() {
                let from = &dense[usize::from(id) * side..][..=last_id];
                let to = &mut cells[usize::from(row) * stride..][..=last_column];
                for k in 0..GROUP {
                    to[columns[k]] = from[ids[k]];
                }
            }
        }
        // Partners that are not in the sentence land in row or column 0, without a branch.
        let entries = &*self.entries.source;
        let position_of = &*target.position_of;
        for (span, row) in source.rare() {
            let cells = &mut cells[row * stride..];
            for entry in span.of(entries) {
                let Some(&column) = position_of.get(entry.partner as usize) else { break };
                cells[usize::from(column)] = entry.count;
            }
        }
        let entries = &*self.entries.target;
        let position_of = &*source.position_of;
        for (span, column) in target.rare() {
            let cells = &mut cells[column..];
            for entry in span.of(entries) {
                let Some(&row) = position_of.get(entry.partner as usize) else { break };
                cells[usize::from(row) * stride] = entry.count;
            }
        }
    }
}

/// Copies each delegate's column to those that it stands for. Rows are read through theirs.
#[inline(always)]
pub fn copy_repeated_columns(target: &SortedIds, cells: &mut Matrix) {
    let rows = cells.rows();
    let (cells, stride) = cells.flat_mut();
    for &[_, column] in &target.lists[2 * (target.len + GROUP)..target.ends[2].into()] {
        let (from, to) = (usize::from(target.delegates[usize::from(column)]), usize::from(column));
        // This spares the loop its bounds checks.
        assert!(from < stride && to < stride);
        let mut rest = &mut cells[stride..(rows + 1) * stride];
        while let Some(row) = rest.split_off_mut(..stride) {
            row[to] = row[from];
        }
    }
}
