//! How often an E-step expects each pair of words to be linked.
//!
//! Threads first note the links of a round of tasks. Then each adds the round's links to its own
//! band of rows. So every count is summed in corpus order, with no locks.

use hashbrown::HashTable;

use super::{
    text::{DirectedCorpus, Pair},
    translation::Rows,
};
use crate::{
    kernel::{
        cooccurrence::{ABSENT, Cooccurrence, PairTable, Places, ROWS_PER_TASK},
        matrix::Matrix,
        simd::{Ints, Kernel, LANES, Lanes, dispatch},
    },
    memory::prefetch_at,
    parallel::{flat_map_runs, map_each},
    prob::streams::mix,
    store::scratch::Scratch,
};

/// A link less probable than this is not counted.
pub const NEGLIGIBLE: f32 = 1e-7;

pub struct PairCounts {
    /// One for each place in the table.
    counts: Scratch<f64>,
    bands: Vec<Band>,
    /// Each generated word's band, and where its row starts within it.
    of_word: Vec<(u32, u32)>,
    least: Vec<f32>,
}

/// A run of rows. There is one for each thread, with about as many tokens as the others.
struct Band {
    start: usize,
    newcomers: HashTable<Newcomer>,
}

#[derive(Clone, Copy)]
struct Newcomer {
    word: u32,
    column: u32,
    count: f64,
}

impl Newcomer {
    fn hash(&self) -> u64 {
        mix(self.word.into(), self.column.into())
    }
}

/// The links that one task found in one band.
#[derive(Clone, Default)]
pub struct Links {
    /// Within the band.
    places: Vec<u32>,
    /// The bits of a float for each of those.
    weights: Vec<u32>,
    newcomers: Vec<Newcomer>,
}

impl PairCounts {
    /// A newcomer is a pair that is not in `table`. Its links are counted if their probability
    /// exceeds the `least` of its column.
    pub fn new(text: &DirectedCorpus, table: &PairTable, least: Vec<f32>) -> Self {
        let generated = text.sides().generated;
        let share = generated.tokens.len().div_ceil(rayon::current_num_threads()) as u64;
        let mut starts = vec![0];
        let mut start = 0;
        let mut tokens = 0u64;
        let place = |(word, &frequency)| {
            let row = table.span(word);
            if tokens >= share || row.end - start > u32::MAX as usize {
                (start, tokens) = (row.start, 0);
                starts.push(start);
            }
            tokens = tokens.saturating_add(frequency);
            (starts.len() as u32 - 1, (row.start - start) as u32)
        };
        let of_word = (0..).zip(generated.vocabulary.frequencies.iter()).map(place).collect();
        let bands = starts.into_iter().map(|start| Band { start, newcomers: HashTable::new() });

        let counts = Scratch::resident(table.places());
        Self { counts, bands: bands.collect(), of_word, least }
    }

    /// Empty lists for a task with this many `cells`, one for each band.
    pub fn room_for(&self, cells: usize) -> Vec<Links> {
        let list = || Vec::with_capacity(cells / self.bands.len() / 2);
        let links = |_| Links { places: list(), weights: list(), newcomers: Vec::new() };
        self.bands.iter().map(links).collect()
    }

    /// Starts to load what [`Self::note`] will read.
    #[inline]
    pub fn prefetch(&self, pair: Pair) {
        pair.generated.iter().for_each(|&word| prefetch_at(&self.of_word, word as usize));
        pair.given.iter().for_each(|&word| prefetch_at(&self.least, word as usize + 1));
    }

    /// Appends the links of `pair`, whose probabilities are in `cells`.
    pub fn note(&self, pair: Pair, cells: &Matrix, places: &Places, links: &mut [Links]) {
        dispatch(Note { counts: self, pair, cells, places, links });
    }

    /// Adds what each task of a round has noted.
    pub fn add(&mut self, round: &[&[Links]]) {
        let mut rest = &mut self.counts[..];
        let bands = self.bands.iter_mut().enumerate().rev().map(|(number, band)| {
            let counts = rest.split_off_mut(band.start..).expect("bands lie within the table");
            (number, band, counts)
        });
        map_each(bands, |(number, band, counts)| {
            for Links { places, weights, newcomers } in round.iter().map(|task| &task[number]) {
                for (at, (&place, &weight)) in places.iter().zip(weights).enumerate() {
                    if let Some(&soon) = places.get(at + 32) {
                        prefetch_at(counts, soon as usize);
                    }
                    counts[place as usize] += f64::from(f32::from_bits(weight));
                }
                for new in newcomers {
                    let is_it = |old: &Newcomer| (old.word, old.column) == (new.word, new.column);
                    let entry = band.newcomers.entry(new.hash(), is_it, Newcomer::hash);
                    entry.and_modify(|old| old.count += new.count).or_insert(*new);
                }
            }
        });
    }

    /// The counts of the pairs in `table`, and of the newcomers.
    pub fn into_rows(self, table: &PairTable) -> Rows {
        let row = |word: usize| {
            let counts = &self.counts[table.span(word as u32)];
            let pairs = table.row(word as u32);
            Vec::from_iter(
                pairs.map(|(at, pair)| Cooccurrence { value: counts[at] as f32, ..pair }),
            )
        };
        let mut rows =
            flat_map_runs(0..self.of_word.len(), ROWS_PER_TASK, |words| words.map(row).collect());
        drop(self.counts);
        for Newcomer { word, column, count } in self.bands.into_iter().flat_map(|it| it.newcomers) {
            rows[word as usize].push(Cooccurrence { column, value: count as f32 });
        }
        rows
    }
}

struct Note<'a> {
    counts: &'a PairCounts,
    pair: Pair<'a>,
    cells: &'a Matrix,
    places: &'a Places,
    links: &'a mut [Links],
}

impl Kernel for Note<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { counts, pair, cells, places, links } = self;
        let copies = V::splat(pair.copies.into());
        for (block, columns) in places.columns().iter().enumerate() {
            let least = V::from_array(&columns.map(|column| counts.least[column as usize]));
            for (j, &word) in pair.generated.iter().enumerate() {
                let (band, row) = counts.of_word[word as usize];
                let links = &mut links[band as usize];
                let probabilities = V::load(&cells.row(j)[block]);
                let weights = (probabilities * copies).block().0;
                let mut places = places.of(j)[block];
                let absent = V::equal(&places, ABSENT);
                places.iter_mut().for_each(|place| *place = place.wrapping_add(row));

                let listed = probabilities.above(V::splat(NEGLIGIBLE)) & !absent;
                append::<V>(&mut links.places, &places, listed);
                append::<V>(&mut links.weights, &bytemuck::cast(weights), listed);
                let mut new = probabilities.above(least) & absent;
                while new != 0 {
                    let lane = new.trailing_zeros() as usize % LANES;
                    let count = weights[lane].into();
                    links.newcomers.push(Newcomer { word, column: columns[lane], count });
                    new &= new - 1;
                }
            }
        }
    }
}

#[inline(always)]
fn append<V: Lanes>(list: &mut Vec<u32>, items: &Ints, lanes: u16) {
    let len = list.len() + lanes.count_ones() as usize;
    list.extend_from_slice(&V::compress(items, lanes));
    list.truncate(len);
}
