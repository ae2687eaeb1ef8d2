//! A sparse table with a float for each pair of words that meet in some sentence pair.
//!
//! Ids are in frequency order, so a row is nearly full at its start. That part is indexed
//! directly, which keeps the busy entries together, and the rest is hashed.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{
    copies::Copies,
    matrix::{Matrix, grow},
    occurrences::Occurrences,
};
use crate::{
    memory::prefetch_at,
    parallel::{Workers, change_each, flat_map_runs},
    sides::Oriented,
    store::{corpus::CorpusSide, scratch::Scratch},
};

/// The column of NULL, which is in every row. Word `id` has column `id + 1`.
pub const NULL_COLUMN: u32 = 0;
const VACANT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Cooccurrence {
    pub column: u32,
    pub value: f32,
}

impl Cooccurrence {
    #[inline]
    pub fn is_vacant(self) -> bool {
        self.column == VACANT
    }
}

#[derive(Clone, Copy, Debug)]
struct Row {
    start: usize,
    /// The columns below this are indexed directly.
    direct: u32,
    /// The number of entries after those; at least one of them is vacant.
    hashed: u32,
}

impl Row {
    /// The row for sorted `columns`, whose direct part is at least half full.
    fn holding(columns: &[u32]) -> Self {
        let dense = |&(rank, &column): &(usize, &u32)| column as usize <= 2 * rank;
        let last = columns.iter().enumerate().rfind(dense);
        let (taken, direct) = last.map_or((0, 0), |(rank, &column)| (rank + 1, column + 1));
        Self { start: 0, direct, hashed: ((columns.len() - taken) * 3 / 2 + 1) as u32 }
    }

    fn len(self) -> usize {
        self.direct as usize + self.hashed as usize
    }

    /// Where the search for `column` starts.
    #[inline(always)]
    fn home(self, column: u32) -> u32 {
        let hash = u64::from(column.wrapping_mul(0x9e37_79b9));
        let hashed = self.direct + ((hash * u64::from(self.hashed)) >> 32) as u32;
        std::hint::select_unpredictable(column < self.direct, column, hashed)
    }

    /// The place of `column` among this row's `entries`, or the vacant place where it would go.
    #[inline(always)]
    fn find(self, entries: &[Cooccurrence], column: u32) -> usize {
        self.find_from(self.home(column) as usize, entries, column)
    }

    #[inline(always)]
    fn find_from(self, mut place: usize, entries: &[Cooccurrence], column: u32) -> usize {
        while entries[place].column != column && !entries[place].is_vacant() {
            place = if place + 1 == entries.len() { self.direct as usize } else { place + 1 };
        }
        place
    }
}

/// A row for each generated word, and an empty one after them for unknown words.
pub struct PairTable {
    rows: Vec<Row>,
    /// A vacant entry holds the value of every absent pair.
    entries: Scratch<Cooccurrence>,
}

/// The rows of frequent words are far longer than the rest, so tasks must be small.
const ROWS_PER_TASK: usize = 64;

impl PairTable {
    /// A table of the sorted `columns` of each row, in which every pair has the value `absent`.
    pub fn new(columns: &[impl AsRef<[u32]> + Sync], absent: f32) -> Self {
        let shape_of = |word: usize| Row::holding(columns[word].as_ref());
        let mut rows =
            flat_map_runs(0..columns.len(), ROWS_PER_TASK, |run| run.map(shape_of).collect());
        rows.push(Row::holding(&[]));
        let mut len = 0;
        for row in &mut rows {
            row.start = len;
            len += row.len();
        }
        let mut table = Self { rows, entries: Scratch::resident(len) };
        table.entries.fill(Cooccurrence { column: VACANT, value: absent });
        table.change_rows(|word, row| {
            let Some(columns) = columns.get(word) else { return };
            // Frequent words go in first, so they are found at the first try.
            for &column in columns.as_ref() {
                row.entries[row.shape.find(row.entries, column)].column = column;
            }
        });
        table
    }

    /// A table of NULL and the `given` words that each `generated` word meets.
    pub fn of_corpus(
        Oriented { given, generated }: Oriented<&CorpusSide>,
        copies: &Copies,
        absent: f32,
    ) -> Self {
        let occurrences = Occurrences::new(Oriented { given, generated }, copies);
        let no_bits = || vec![0u64; given.vocabulary.len().div_ceil(64)];
        let words = Vec::from_iter(0..generated.vocabulary.len());
        let columns = Workers::new().map(&words, no_bits, |seen, &word| {
            met_in(occurrences.of(word, given).map(|occurrence| occurrence.0), seen)
        });
        Self::new(&columns, absent)
    }

    /// All the rows, back to back.
    pub fn entries(&self) -> &[Cooccurrence] {
        &self.entries
    }

    /// For changing the values of entries that are not vacant.
    pub fn entries_mut(&mut self) -> &mut [Cooccurrence] {
        &mut self.entries
    }

    /// Where a row lies in [`Self::entries`].
    #[inline]
    pub fn span(&self, word: u32) -> Range<usize> {
        let row = self.rows[word as usize];
        row.start..row.start + row.len()
    }

    /// Calls `change` on each row with its number, on all cores.
    pub fn change_rows(&mut self, change: impl Fn(usize, RowMut) + Sync) {
        let mut rows = Vec::from_iter(cut(&self.rows, &mut self.entries));
        change_each(&mut rows, ROWS_PER_TASK, |word, entries| {
            change(word, RowMut { shape: self.rows[word], entries })
        });
    }

    /// Each row's entries, with its part of `items`, which has an item for each entry.
    pub fn rows_with<'a, T>(
        &'a self,
        items: &'a mut [T],
    ) -> impl Iterator<Item = (&'a [Cooccurrence], &'a mut [T])> {
        let entries = self.rows.iter().map(|row| &self.entries[row.start..][..row.len()]);
        entries.zip(cut(&self.rows, items))
    }

    /// Fills `cells` with a row for each `generated` token, NULL first, and `places` with the
    /// place of each cell in its row of the table.
    pub fn look_up(
        &self,
        given: &[u32],
        generated: &[u32],
        cells: &mut Matrix,
        places: &mut Places,
    ) {
        self.prefetch(given, generated, places);
        self.read(generated, cells, places);
    }

    /// The first half of [`Self::look_up`], which starts to load the entries. Other work between
    /// the halves hides the cache misses.
    pub fn prefetch(&self, given: &[u32], generated: &[u32], places: &mut Places) {
        let Places { columns, places, .. } = places;
        columns.clear();
        columns.push(NULL_COLUMN);
        columns.extend(given.iter().map(|word| word + 1));
        places.clear();
        for &word in generated {
            let row = self.rows[word as usize];
            let entries = &self.entries[self.span(word)];
            places.extend(columns.iter().map(|&column| {
                let home = row.home(column);
                prefetch_at(entries, home as usize);
                home
            }));
        }
    }

    /// The second half.
    pub fn read(&self, generated: &[u32], cells: &mut Matrix, places: &mut Places) {
        let Places { columns, places, displaced } = places;
        cells.reset(generated.len(), columns.len());
        grow(displaced, places.len());
        // Whether an entry is at home cannot be predicted, so the others are listed with no branch.
        let mut listed = 0;
        for (j, &word) in generated.iter().enumerate() {
            let entries = &self.entries[self.span(word)];
            let homes = &places[j * columns.len()..];
            let row = columns.iter().zip(homes).zip(cells.cells_mut(j));
            for (i, ((&column, &home), cell)) in row.enumerate() {
                let entry = entries[home as usize];
                (*cell, displaced[listed]) = (entry.value, [j as u16, i as u16]);
                listed += usize::from(entry.column != column);
            }
        }
        for [j, i] in displaced[..listed].iter().map(|cell| cell.map(usize::from)) {
            let word = generated[j];
            let place = &mut places[j * columns.len() + i];
            let row = self.rows[word as usize];
            let entries = &self.entries[self.span(word)];
            let found = row.find_from(*place as usize, entries, columns[i]);
            (*place, *cells.at_mut(j, i)) = (found as u32, entries[found].value);
        }
    }
}

fn cut<'a, T>(rows: &[Row], mut items: &'a mut [T]) -> impl Iterator<Item = &'a mut [T]> {
    let split = move |row: &Row| items.split_off_mut(..row.len()).expect("an item for each entry");
    rows.iter().map(split)
}

/// NULL's column and those of the words in `sentences`, sorted. `seen` is left all zeros.
fn met_in<'a>(sentences: impl ExactSizeIterator<Item = &'a [u32]>, seen: &mut [u64]) -> Vec<u32> {
    let mut columns = vec![NULL_COLUMN];
    let are_few = sentences.len() * 256 < seen.len();
    let words = sentences.flatten();
    if are_few {
        columns.extend(words.map(|word| word + 1));
        columns.sort_unstable();
        columns.dedup();
        return columns;
    }
    words.for_each(|&word| seen[word as usize / 64] |= 1 << (word % 64));
    for (first, bits) in (1..).step_by(64).zip(seen) {
        while *bits != 0 {
            columns.push(first + bits.trailing_zeros());
            *bits &= *bits - 1;
        }
    }
    columns
}

pub struct RowMut<'a> {
    shape: Row,
    entries: &'a mut [Cooccurrence],
}

impl RowMut<'_> {
    /// Sets the value of `column`, if the row has it.
    pub fn set(&mut self, column: u32, value: f32) {
        let entry = &mut self.entries[self.shape.find(self.entries, column)];
        if !entry.is_vacant() {
            entry.value = value;
        }
    }
}

/// Where the cells of one sentence pair were found.
#[derive(Default)]
pub struct Places {
    columns: Vec<u32>,
    places: Vec<u32>,
    /// The cells whose first place holds another column, as `[token, position]`.
    displaced: Vec<[u16; 2]>,
}

impl Places {
    #[inline]
    pub fn at(&self, token: usize, position: usize) -> u32 {
        self.places[token * self.columns.len() + position]
    }
}
