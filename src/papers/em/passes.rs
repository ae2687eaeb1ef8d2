//! Passes over a corpus on all cores, with results that do not depend on how many there are.

use std::{ops::Range, sync::Mutex};

use super::{
    aligner::{Aligner, Counts, Tally},
    pair_counts::{Links, PairCounts},
    text::{DirectedCorpus, Pair},
};
use crate::{
    kernel::{
        cooccurrence::{PairTable, Places},
        matrix::Matrix,
        simd::LANES,
    },
    links::Partner,
    parallel::{Workers, lock},
};

const TASK_TOKENS: u64 = 4096;
/// Few enough for their link counts to stay in the cache until they are added up.
const TASKS_PER_THREAD: usize = 8;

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
    links: Vec<Links>,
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
            if let Some(next) = next {
                table.prefetch_rows(next.generated);
            }
            if pair.is_some() {
                table.read(&mut workspace.cells, &mut workspace.places);
            }
            if let Some(next) = next {
                table.prefetch(next.given, next.generated, &mut workspace.next_places);
            }
            if let Some(pair) = pair {
                visit(pair, workspace);
            }
        }
    }

    /// The E-step. The links are added to `pair_counts`, if it is given.
    pub fn expect<A: Aligner>(
        &self,
        table: &PairTable,
        aligner: &A,
        mut pair_counts: Option<&mut PairCounts>,
    ) -> Counts {
        let shapes = aligner.shapes();
        let mut positions = vec![0.0; shapes.map_or(0, |shapes| shapes.cells())];
        let mut workers = Workers::new();
        let mut log_likelihood = 0.0;
        for round in self.tasks().chunks(TASKS_PER_THREAD * rayon::current_num_threads()) {
            let found = workers.map(
                round,
                || (Workspace::default(), Tally::new(aligner.events())),
                |(workspace, tally), task| {
                    self.expect_task(task, table, aligner, pair_counts.as_deref(), workspace, tally)
                },
            );
            if let Some(counts) = &mut pair_counts {
                counts.add(&Vec::from_iter(found.iter().map(|found| &found.links[..])));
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
        pair_counts: Option<&PairCounts>,
        workspace: &mut Workspace<A::Scratch>,
        tally: &mut Tally,
    ) -> Found {
        let cells: usize = self
            .originals(task)
            .map(|pair| pair.shape())
            .map(|shape| (shape.given + 1) * shape.generated)
            .sum();
        let mut found = Found {
            log_likelihood: 0.0,
            links: pair_counts.map_or(Vec::new(), |counts| counts.room_for(cells)),
            cells: Vec::with_capacity(aligner.shapes().map_or(0, |_| cells + LANES)),
        };
        self.each_original(
            task,
            table,
            workspace,
            |pair, Workspace { cells, scratch, places, .. }| {
                pair_counts.inspect(|counts| counts.prefetch(pair));
                tally.set_copies(pair.copies);
                found.log_likelihood +=
                    aligner.expect(pair, cells, scratch, Some(tally)) * f64::from(pair.copies);
                if aligner.shapes().is_some() {
                    cells.append_to(&mut found.cells);
                }
                if let Some(counts) = pair_counts {
                    counts.note(pair, cells, places, &mut found.links);
                }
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
        let mut links = vec![0; generated.tokens.len()];
        let mut rest = &mut links[..];
        let with_links = |task: Range<usize>| {
            let len = (generated.bounds[task.end] - generated.bounds[task.start]) as usize;
            (task, Mutex::new(rest.split_off_mut(..len).expect("a link for each token")))
        };
        let tasks = Vec::from_iter(self.tasks().into_iter().map(with_links));
        Workers::new().map(&tasks, Workspace::default, |workspace, (task, links)| {
            let (first, mut links) = (generated.bounds[task.start], lock(links));
            self.each_original(task, table, workspace, |pair, Workspace { cells, scratch, .. }| {
                let links = &mut links[(generated.bounds[pair.index] - first) as usize..];
                aligner.decode(pair, cells, scratch, &mut links[..pair.generated.len()]);
            });
        });
        for (pair, &original) in self.copies().originals.iter().enumerate() {
            links.copy_within(generated.span(original), generated.span(pair).start);
        }
        links
    }
}
