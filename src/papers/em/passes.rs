//! Passes over a corpus on all cores, with results that do not depend on how many there are.

use std::ops::Range;

use super::{
    aligner::{Aligner, Counts, Tally},
    text::{DirectedCorpus, Pair},
};
use crate::{
    kernel::{
        cooccurrence::{PairTable, Places},
        matrix::Matrix,
    },
    links::Partner,
    memory::prefetch,
    parallel::{Workers, map_each},
    store::corpus::CorpusSide,
};

const TASK_TOKENS: u64 = 4096;
/// Few enough for their link counts to stay in the cache until they are added up.
const TASKS_PER_THREAD: usize = 8;
/// A link less probable than this is not counted.
pub const NEGLIGIBLE: f32 = 1e-7;

/// One thread's room for one sentence pair.
#[derive(Default)]
pub struct Workspace<S> {
    pub cells: Matrix,
    pub scratch: S,
    places: Places,
    /// Those of the next pair.
    next_places: Places,
}

impl<S> Workspace<S> {
    pub fn look_up(&mut self, table: &PairTable, pair: Pair) {
        table.look_up(pair.given, pair.generated, &mut self.cells, &mut self.places);
    }
}

/// What one task of an E-step found.
struct Found {
    log_likelihood: f64,
    /// For each band, `(entry within the band, expected count)`.
    links: Vec<Vec<(u32, f32)>>,
    /// Every cell's probability, for a model with a table by position.
    cells: Vec<f32>,
}

impl DirectedCorpus {
    fn tasks(&self) -> Vec<Range<usize>> {
        self.corpus.chunks(0, TASK_TOKENS).collect()
    }

    /// The pairs of `task` that stand for their copies.
    fn originals(&self, task: &Range<usize>) -> impl Iterator<Item = Pair<'_>> {
        let counts = task.clone().zip(&self.copies().counts[task.clone()]);
        counts
            .filter(|entry| *entry.1 > 0)
            .map(|(index, &copies)| Pair { copies, ..self.pair(index) })
    }

    /// Visits each of those pairs, with its cells from `table` in `workspace`.
    fn each_original<S>(
        &self,
        task: &Range<usize>,
        table: &PairTable,
        workspace: &mut Workspace<S>,
        mut visit: impl FnMut(Pair, &mut Workspace<S>),
    ) {
        let mut in_hand = None;
        for next in self.originals(task).map(Some).chain([None]) {
            std::mem::swap(&mut workspace.places, &mut workspace.next_places);
            let pair: Option<Pair> = std::mem::replace(&mut in_hand, next);
            if let Some(pair) = pair {
                table.read(pair.generated, &mut workspace.cells, &mut workspace.places);
            }
            if let Some(next) = next {
                table.prefetch(next.given, next.generated, &mut workspace.next_places);
            }
            if let Some(pair) = pair {
                visit(pair, workspace);
            }
        }
    }

    /// The E-step. `link_counts`, if given, has a count for each entry of `table`.
    ///
    /// Threads first work through a round of tasks, then each adds the round's links to its own
    /// band of rows. So every count is summed in corpus order, with no locks.
    pub fn expect<A: Aligner>(
        &self,
        table: &PairTable,
        aligner: &A,
        mut link_counts: Option<&mut [f64]>,
    ) -> Counts {
        let bands = link_counts.is_some().then(|| Bands::new(table, self.sides().generated));
        let shapes = aligner.shapes();
        let mut positions = vec![0.0; shapes.map_or(0, |shapes| shapes.cells())];
        let mut workers = Workers::new();
        let mut log_likelihood = 0.0;
        for round in self.tasks().chunks(TASKS_PER_THREAD * rayon::current_num_threads()) {
            let found = workers.map(
                round,
                || (Workspace::default(), Tally::new(aligner.events())),
                |(workspace, tally), task| {
                    self.expect_task(task, table, aligner, bands.as_ref(), workspace, tally)
                },
            );
            if let (Some(bands), Some(counts)) = (&bands, &mut link_counts) {
                bands.add(&found, counts);
            }
            for (task, found) in round.iter().zip(&found) {
                log_likelihood += found.log_likelihood;
                if let Some(shapes) = shapes {
                    shapes.add(self.originals(task), &found.cells, &mut positions);
                }
            }
        }
        let tallies = workers.take_scratch().map(|(_, tally)| tally);
        let events = tallies.fold(Tally::new(aligner.events()), Tally::merge).counts();
        Counts { log_likelihood, events, positions }
    }

    fn expect_task<A: Aligner>(
        &self,
        task: &Range<usize>,
        table: &PairTable,
        aligner: &A,
        bands: Option<&Bands>,
        workspace: &mut Workspace<A::Scratch>,
        tally: &mut Tally,
    ) -> Found {
        let cells: usize = self
            .originals(task)
            .map(|pair| pair.shape())
            .map(|shape| (shape.given + 1) * shape.generated)
            .sum();
        let band_count = bands.map_or(0, |bands| bands.starts.len());
        let mut found = Found {
            log_likelihood: 0.0,
            links: (0..band_count)
                .map(|_| Vec::with_capacity(cells / band_count * 5 / 4))
                .collect(),
            cells: Vec::with_capacity(aligner.shapes().map_or(0, |_| cells)),
        };
        self.each_original(
            task,
            table,
            workspace,
            |pair, Workspace { cells, scratch, places, .. }| {
                tally.set_copies(pair.copies);
                found.log_likelihood +=
                    aligner.expect(pair, cells, scratch, Some(tally)) * f64::from(pair.copies);
                if aligner.shapes().is_some() {
                    (0..cells.height()).for_each(|j| found.cells.extend_from_slice(cells.cells(j)));
                }
                let (Some(bands), copies) = (bands, f32::from(pair.copies)) else { return };
                cells.each_above(NEGLIGIBLE, |j, i, weight| {
                    let (band, row) = bands.of_word[pair.generated[j] as usize];
                    found.links[band as usize].push((row + places.at(j, i), weight * copies));
                });
            },
        );
        found
    }

    pub fn log_likelihood<A: Aligner>(&self, table: &PairTable, aligner: &A) -> f64 {
        let of_task = |workspace: &mut Workspace<A::Scratch>, task: &Range<usize>| {
            let mut sum = 0.0;
            self.each_original(task, table, workspace, |pair, Workspace { cells, scratch, .. }| {
                sum += aligner.expect(pair, cells, scratch, None) * f64::from(pair.copies);
            });
            sum
        };
        Workers::new().map(&self.tasks(), Workspace::default, of_task).iter().sum()
    }

    pub fn decode<A: Aligner>(&self, table: &PairTable, aligner: &A) -> Vec<Partner> {
        let generated = self.sides().generated;
        let of_task = |workspace: &mut Workspace<A::Scratch>, task: &Range<usize>| {
            let first = generated.bounds[task.start];
            let mut links = vec![0; (generated.bounds[task.end] - first) as usize];
            self.each_original(task, table, workspace, |pair, Workspace { cells, scratch, .. }| {
                let links = &mut links[(generated.bounds[pair.index] - first) as usize..];
                aligner.decode(pair, cells, scratch, &mut links[..pair.generated.len()]);
            });
            links
        };
        let mut links = Workers::new().map(&self.tasks(), Workspace::default, of_task).concat();
        for (pair, &original) in self.copies().originals.iter().enumerate() {
            links.copy_within(generated.span(original), generated.span(pair).start);
        }
        links
    }
}

/// The rows of a table, cut into runs with about as many tokens each, one for each thread.
struct Bands {
    /// The first entry of each band.
    starts: Vec<usize>,
    /// Each generated word's band, and where its row starts within it.
    of_word: Vec<(u32, u32)>,
}

impl Bands {
    fn new(table: &PairTable, generated: &CorpusSide) -> Self {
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
        Self { starts, of_word }
    }

    fn add(&self, round: &[Found], mut counts: &mut [f64]) {
        let split = |&start| counts.split_off_mut(start..).expect("bands lie within the table");
        let bands: Vec<_> = self.starts.iter().rev().map(split).collect();
        map_each(bands.into_iter().rev().enumerate(), |(band, counts)| {
            for links in round.iter().map(|found| &found.links[band]) {
                for (at, &(entry, weight)) in links.iter().enumerate() {
                    if let Some(&(soon, _)) = links.get(at + 16) {
                        prefetch(&counts[soon as usize]);
                    }
                    counts[entry as usize] += f64::from(weight);
                }
            }
        });
    }
}
