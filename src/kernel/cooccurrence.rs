//! A sparse table with a float for each of some pairs of words.
//!
//! Ids are in frequency order, so a row is crowded at its start. That part is indexed directly,
//! which keeps the busy entries together, and the rest is hashed.

use std::{hint::select_unpredictable, ops::Range};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::{
    matrix::{Matrix, grow},
    simd::{Ints, Kernel, LANES, Lanes, dispatch},
};
use crate::{
    memory::prefetch_at,
    parallel::{change_each, flat_map_runs},
    store::scratch::Scratch,
};

/// The column of NULL. Word `id` has column `id + 1`.
pub const NULL_COLUMN: u32 = 0;
/// The place of a pair that is not in the table.
pub const ABSENT: u32 = u32::MAX;
/// The rows of frequent words are far longer than the rest, so tasks must be small.
pub const ROWS_PER_TASK: usize = 64;

/// Set in the key of an entry whose place another column wanted too. Without it, a search ends
/// at the first try.
const CONTESTED: u32 = 1 << 31;
const VACANT: u32 = !CONTESTED;

#[derive(Clone, Copy, Debug)]
pub struct Cooccurrence {
    pub column: u32,
    pub value: f32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    key: u32,
    value: f32,
}

impl Entry {
    #[inline(always)]
    fn column(self) -> u32 {
        self.key & !CONTESTED
    }
}

#[derive(Clone, Copy, Debug)]
struct Row {
    start: usize,
    /// The columns below this are indexed directly.
    direct: u32,
    /// The number of entries after those; more than half of them are vacant.
    hashed: u32,
}

impl Row {
    /// The row for sorted `pairs`, whose direct part is at least a third full.
    fn holding(pairs: &[Cooccurrence]) -> Self {
        let dense = |&(rank, pair): &(usize, &Cooccurrence)| pair.column as usize <= 3 * rank;
        let last = pairs.iter().enumerate().rfind(dense);
        let (taken, direct) = last.map_or((0, 0), |(rank, pair)| (rank + 1, pair.column + 1));
        Self { start: 0, direct, hashed: ((pairs.len() - taken) * 2 + 1) as u32 }
    }

    #[inline(always)]
    fn span(self) -> Range<usize> {
        self.start..self.start + self.direct as usize + self.hashed as usize
    }

    /// Where the search for `column` starts.
    #[inline(always)]
    fn home(self, column: u32) -> u32 {
        let hash = u64::from(column.wrapping_mul(0x9e37_79b9));
        let hashed = self.direct + ((hash * u64::from(self.hashed)) >> 32) as u32;
        select_unpredictable(column < self.direct, column, hashed)
    }

    /// The place of `column` among this row's `entries`, or the vacant place where it would go.
    #[inline(always)]
    fn find(self, entries: &[Entry], column: u32) -> usize {
        let mut place = self.home(column) as usize;
        while entries[place].column() != column && entries[place].key != VACANT {
            place = if place + 1 == entries.len() { self.direct as usize } else { place + 1 };
        }
        place
    }

    /// Each home goes to the most frequent word that wants it, before any other word moves on.
    fn fill(self, entries: &mut [Entry], pairs: &[Cooccurrence]) {
        entries.fill(Entry { key: VACANT, value: 0.0 });
        let mut displaced = Vec::new();
        for &Cooccurrence { column, value } in pairs {
            match &mut entries[self.home(column) as usize] {
                home @ Entry { key: VACANT, .. } => *home = Entry { key: column, value },
                taken => {
                    taken.key |= CONTESTED;
                    displaced.push(Entry { key: column, value });
                }
            }
        }
        for entry in displaced {
            entries[self.find(entries, entry.key)] = entry;
        }
    }
}

/// A row for each generated word, and an empty one after them for unknown words.
pub struct PairTable {
    rows: Vec<Row>,
    entries: Scratch<Entry>,
    absent: f32,
}

impl PairTable {
    /// The `pairs` of each row must be sorted by column. Every other pair has the value `absent`.
    pub fn new(pairs: &[Vec<Cooccurrence>], absent: f32) -> Self {
        let pairs_of = |word: usize| pairs.get(word).map_or(&[][..], Vec::as_slice);
        let mut rows = flat_map_runs(0..pairs.len() + 1, ROWS_PER_TASK, |words| {
            words.map(|word| Row::holding(pairs_of(word))).collect()
        });
        let mut len = 0;
        for row in &mut rows {
            row.start = len;
            len = row.span().end;
        }
        let mut entries = Scratch::resident(len);
        let mut rest = &mut entries[..];
        let cut = |row: &Row| rest.split_off_mut(..row.span().len()).expect("room for each row");
        change_each(&mut Vec::from_iter(rows.iter().map(cut)), ROWS_PER_TASK, |word, entries| {
            rows[word].fill(entries, pairs_of(word));
        });
        Self { rows, entries, absent }
    }

    /// The value of the pairs that are not in the table.
    pub fn absent(&self) -> f32 {
        self.absent
    }

    /// The number of places in all the rows, which lie back to back.
    pub fn places(&self) -> usize {
        self.entries.len()
    }

    /// Where a row lies among those.
    #[inline]
    pub fn span(&self, word: u32) -> Range<usize> {
        self.rows[word as usize].span()
    }

    /// The pairs of one row in no order, each after its place in the row.
    pub fn row(&self, word: u32) -> impl Iterator<Item = (usize, Cooccurrence)> {
        let entries = self.entries[self.span(word)].iter().enumerate();
        entries.filter(|(_, entry)| entry.key != VACANT).map(|(place, entry)| {
            (place, Cooccurrence { column: entry.column(), value: entry.value })
        })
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
        self.read(cells, places);
    }

    /// Starts to load what [`Self::prefetch`] will read.
    #[inline]
    pub fn prefetch_rows(&self, generated: &[u32]) {
        generated.iter().for_each(|&word| prefetch_at(&self.rows, word as usize));
    }

    /// The first half of [`Self::look_up`], which starts to load the entries. Other work between
    /// the halves hides the cache misses.
    pub fn prefetch(&self, given: &[u32], generated: &[u32], places: &mut Places) {
        places.breadth = given.len() + 1;
        places.columns.clear();
        places.columns.resize(places.breadth.div_ceil(LANES), [NULL_COLUMN; LANES]);
        let columns = &mut places.columns.as_flattened_mut()[1..];
        columns.iter_mut().zip(given).for_each(|(column, word)| *column = word + 1);
        places.rows.clear();
        places.rows.extend(generated.iter().map(|&word| self.rows[word as usize]));
        dispatch(FindHomes { entries: &self.entries, places });
    }

    /// The second half.
    pub fn read(&self, cells: &mut Matrix, places: &mut Places) {
        cells.reshape(places.rows.len() - 1, places.breadth - 1);
        dispatch(Read { table: self, cells, places });
    }
}

/// Where the cells of one sentence pair were found.
#[derive(Default)]
pub struct Places {
    /// The number of columns, with NULL's. They are padded to whole vectors.
    breadth: usize,
    columns: Vec<Ints>,
    /// For each token.
    rows: Vec<Row>,
    places: Vec<Ints>,
    /// What each cell found at its home.
    homes: Vec<[u64; LANES]>,
    /// The cells whose search must go on, by their index in `places`.
    displaced: Vec<u32>,
}

impl Places {
    /// The column of the table for each position.
    #[inline(always)]
    pub fn columns(&self) -> &[Ints] {
        &self.columns
    }

    /// For each position, the place of its pair with `token`, or [`ABSENT`].
    #[inline(always)]
    pub fn of(&self, token: usize) -> &[Ints] {
        &self.places[token * self.columns.len()..][..self.columns.len()]
    }
}

struct FindHomes<'a> {
    entries: &'a [Entry],
    places: &'a mut Places,
}

impl Kernel for FindHomes<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { entries, places: Places { breadth, columns, rows, places, .. } } = self;
        let width = columns.len();
        grow(places, rows.len() * width);
        let places = &mut places[..];
        for (block, &columns) in columns.iter().enumerate() {
            for (j, row) in rows.iter().enumerate() {
                let mut homes = columns;
                homes.iter_mut().for_each(|column| *column = row.home(*column));
                places[j * width + block] = homes;
            }
        }
        for (j, row) in rows.iter().enumerate() {
            let homes = &places[j * width..].as_flattened()[..*breadth];
            homes.iter().for_each(|&home| prefetch_at(entries, row.start + home as usize));
        }
    }
}

struct Read<'a> {
    table: &'a PairTable,
    cells: &'a mut Matrix,
    places: &'a mut Places,
}

impl Read<'_> {
    /// Copies each cell's home out of the table.
    #[inline(always)]
    fn fetch_homes(&mut self) {
        let Places { breadth, columns, rows, places, homes, .. } = self.places;
        let (entries, width): (&[u64], _) = (cast_slice(&self.table.entries), columns.len());
        grow(homes, rows.len() * width);
        let (homes, places) = (homes.as_flattened_mut(), places.as_flattened());
        for (j, row) in rows.iter().enumerate() {
            let (entries, first) = (&entries[row.start..], j * width * LANES);
            let cells = homes[first..][..*breadth].iter_mut().zip(&places[first..][..*breadth]);
            cells.for_each(|(home, &place)| *home = entries[place as usize]);
        }
    }

    /// Settles the cells whose search ends at home, lists the others, and returns their number.
    /// Which is which cannot be predicted, so no branch depends on that.
    #[inline(always)]
    fn settle<V: Lanes>(&mut self) -> usize {
        let Places { breadth, columns, rows, places, homes, displaced } = self.places;
        let (width, absent) = (columns.len(), self.table.absent);
        grow(displaced, (rows.len() * width + 1) * LANES);
        let (places, homes, displaced) = (&mut places[..], &homes[..], &mut displaced[..]);
        let cells: &mut [[f32; LANES]] = cast_slice_mut(self.cells.flat_mut().0);
        let mut listed = 0;
        for (block, &columns) in columns.iter().enumerate() {
            let real_lanes = (*breadth - block * LANES) as u32;
            for at in (0..rows.len()).map(|j| j * width + block) {
                let (found, home): (&[Entry], _) = (cast_slice(&homes[at]), places[at]);
                let (mut values, mut place) = ([0.0; LANES], [0; LANES]);
                let (mut goes_on, mut indices) = ([0; LANES], [0; LANES]);
                for lane in 0..LANES {
                    let is_real = (lane as u32) < real_lanes;
                    let is_missed = found[lane].column() != columns[lane];
                    let value = select_unpredictable(is_missed, absent, found[lane].value);
                    values[lane] = select_unpredictable(is_real, value, 0.0);
                    place[lane] = select_unpredictable(is_real & is_missed, ABSENT, home[lane]);
                    goes_on[lane] = place[lane] & found[lane].key & CONTESTED;
                    indices[lane] = (at * LANES + lane) as u32;
                }
                (cells[at], places[at]) = (values, place);
                let lanes = V::equal(&goes_on, CONTESTED);
                displaced[listed..][..LANES].copy_from_slice(&V::compress(&indices, lanes));
                listed += lanes.count_ones() as usize;
            }
        }
        listed
    }
}

impl Kernel for Read<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(mut self) {
        self.fetch_homes();
        let listed = self.settle::<V>();
        let Self { table, cells, places: Places { columns, rows, places, displaced, .. } } = self;
        let stride = (columns.len() * LANES) as u32;
        for &at in &displaced[..listed] {
            let (j, i) = ((at / stride) as usize, (at % stride) as usize);
            let entries = &table.entries[rows[j].span()];
            let place = rows[j].find(entries, columns.as_flattened()[i]);
            let is_vacant = entries[place].key == VACANT;
            places.as_flattened_mut()[at as usize] =
                select_unpredictable(is_vacant, ABSENT, place as u32);
            *cells.at_mut(j, i) =
                select_unpredictable(is_vacant, table.absent, entries[place].value);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection, prelude::*};

    use super::*;

    proptest! {
        #[test]
        fn it_holds_what_ordered_maps_hold(
            rows in collection::vec(collection::btree_map(0..200u32, 0.1..1f32, 0..80), 3),
            given in collection::vec(0..200u32, 1..40),
            generated in collection::vec(0..4u32, 1..6),
        ) {
            let pair = |(&column, &value)| Cooccurrence { column, value };
            let pairs = Vec::from_iter(rows.iter().map(|row| row.iter().map(pair).collect()));
            let table = PairTable::new(&pairs, 0.01);
            let (mut cells, mut places) = Default::default();
            table.look_up(&given, &generated, &mut cells, &mut places);
            for (j, &word) in generated.iter().enumerate() {
                let columns = [NULL_COLUMN].into_iter().chain(given.iter().map(|word| word + 1));
                for (i, column) in columns.enumerate() {
                    let value = rows.get(word as usize).and_then(|row| row.get(&column));
                    prop_assert_eq!(cells.at(j, i), *value.unwrap_or(&0.01));
                    let listed = table.row(word).find(|(_, pair)| pair.column == column);
                    let place = listed.map_or(ABSENT, |(place, _)| place as u32);
                    prop_assert_eq!(places.of(j).as_flattened()[i], place);
                }
                let padding = &cast_slice::<_, f32>(cells.row(j))[given.len() + 1..];
                prop_assert!(padding.iter().all(|&cell| cell == 0.0));
            }
        }
    }
}
