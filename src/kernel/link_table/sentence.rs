//! One sentence's ids, sorted by where a [`LinkTable`] keeps their counts.

use super::{LinkTable, Span};
use crate::kernel::{
    matrix::{Matrix, grow, width_for},
    simd::{Ints, LANES, Lanes},
};

/// The columns of the dense block that are copied together.
pub(super) const GROUP: usize = 4;

/// One sentence's ids. Of the positions with one id, the last stands for them all.
#[derive(Default)]
pub struct Sentence {
    len: usize,
    /// By position from 1, padded with [`super::UNKNOWN`].
    ids: Vec<Ints>,
    /// By position, the one that stands for it.
    delegates: Vec<u16>,
    /// By id, the position that stands for it, or 0. All unknown ids share the last slot.
    pub(super) position_of: Vec<u16>,
    dense_side: usize,
    /// The `[id, position]` of the distinct ids in the dense block, then zeros up to a [`GROUP`].
    frequent: Vec<[u16; 2]>,
    /// The rows of the other distinct ids, and their positions.
    rare: Vec<(Span, usize)>,
    /// The positions that another stands for.
    repeated: Vec<u16>,
    frequent_len: usize,
    rare_len: usize,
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
        if self.repeated.len() <= len {
            self.make_room();
        }
        &mut self.ids[..width_for(len)]
    }

    #[cold]
    fn make_room(&mut self) {
        let room = width_for(self.len) * LANES;
        grow(&mut self.ids, room / LANES);
        grow(&mut self.delegates, room);
        grow(&mut self.frequent, room + GROUP);
        grow(&mut self.rare, room);
        grow(&mut self.repeated, room);
    }

    /// Sorts the positions into their three kinds. `spans` has each word's, from
    /// [`LinkTable::span`].
    #[inline(always)]
    pub fn index<V: Lanes>(&mut self, spans: impl Iterator<Item = Span>) {
        // Reading them back from `position_of` would wait for each store.
        let ids = &self.ids.as_flattened()[..=self.len];
        for (block, delegates) in
            self.ids[..width_for(self.len)].iter().zip(self.delegates.as_chunks_mut::<LANES>().0)
        {
            let (mut last, mut position) = (V::zero(), V::zero());
            for &id in &ids[1..] {
                position = position + V::splat(1.0);
                last = last.max(position.keep_if_equal(block, id));
            }
            // Adding 2²³ leaves the integer in the mantissa.
            for (delegate, bits) in
                delegates.iter_mut().zip((last + V::splat(8_388_608.0)).block().0)
            {
                *delegate = bits.to_bits() as u16;
            }
        }
        self.delegates[0] = 0;
        self.sort(spans);
    }

    /// Out of line, the loop gets the registers to itself.
    #[inline(never)]
    fn sort(&mut self, spans: impl Iterator<Item = Span>) {
        let (len, dense_side) = (self.len, self.dense_side);
        let (ids, position_of) = (&self.ids.as_flattened()[1..=len], &mut *self.position_of);
        let Some(size) = position_of.len().checked_sub(1) else { return };
        let (frequent, rare) = (&mut self.frequent[..len], &mut self.rare[..len]);
        let (repeated, mut frequent_len, mut rare_len) = (&mut self.repeated[..len], 0, 0);
        let words = ids.iter().zip(&self.delegates[1..]).zip(spans);
        for (at, ((&id, &delegate), span)) in words.enumerate() {
            let position = at as u16 + 1;
            position_of[size.min(id as usize)] = position;
            let (is_last, is_frequent) = (delegate == position, (id as usize) < dense_side);
            // Each list is written to, and one is lengthened: a branch here would be a coin toss.
            frequent[frequent_len] = [id as u16, position];
            rare[rare_len] = (span, at + 1);
            repeated[at - frequent_len - rare_len] = position;
            frequent_len += usize::from(is_last & is_frequent);
            rare_len += usize::from(is_last & !is_frequent);
        }
        self.frequent[frequent_len..][..GROUP].fill([0; 2]);
        (self.frequent_len, self.rare_len) = (frequent_len, rare_len);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn ids(&self) -> &[Ints] {
        &self.ids[..width_for(self.len)]
    }

    /// The distinct ids in the dense block, as `[id, position]`.
    #[inline(always)]
    pub(super) fn frequent(&self) -> &[[u16; 2]] {
        &self.frequent[..self.frequent_len]
    }

    /// The same in whole groups.
    #[inline(always)]
    pub(super) fn frequent_groups(&self) -> &[[[u16; 2]; GROUP]] {
        &self.frequent.as_chunks().0[..self.frequent_len.div_ceil(GROUP)]
    }

    #[inline(always)]
    pub(super) fn rare(&self) -> &[(Span, usize)] {
        &self.rare[..self.rare_len]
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

    /// [`Self::delegate`] for each position from 0.
    #[inline(always)]
    pub fn delegates(&self) -> &[u16] {
        &self.delegates[..=self.len]
    }
}

/// Copies each delegate's column to those that it stands for. Rows are read through theirs.
#[inline(always)]
pub fn copy_repeated_columns(target: &Sentence, cells: &mut Matrix) {
    let rows = cells.rows();
    let (cells, stride) = cells.flat_mut();
    let cells = &mut cells[..(rows + 1) * stride];
    for &column in &target.repeated[..target.len - target.frequent_len - target.rare_len] {
        let (from, to) = (target.delegate(column.into()), usize::from(column));
        for row in 1..rows + 1 {
            cells[row * stride + to] = cells[row * stride + from];
        }
    }
}
