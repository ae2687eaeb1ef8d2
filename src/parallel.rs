//! Work on all cores, with results that do not depend on how many there are.
//!
//! rayon runs the threads. Each use of its generic functions adds much code to compile, so the
//! rest of the crate calls the functions here, which hand it their work as trait objects.

use std::{
    ops::Range,
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    time::{Duration, Instant},
};

use bytemuck::{Zeroable, zeroed_vec};
use rayon::prelude::*;

use crate::sides::{BySide, Side};

/// Runs `work` on each number under `tasks`.
#[inline(never)]
fn run_tasks(tasks: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..tasks).into_par_iter().for_each(work);
}

/// Runs two pieces of work at the same time.
pub fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[inline(never)]
    fn run_both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
        rayon::join(first, second);
    }
    let mut first = Some(first);
    let mut first_result = None;
    let mut second = Some(second);
    let mut second_result = None;
    run_both(&mut || first_result = first.take().map(|work| work()), &mut || {
        second_result = second.take().map(|work| work())
    });
    first_result.zip(second_result).expect("both have run")
}

/// Works on the two sides at the same time.
pub fn on_both_sides<T: Send>(work: impl Fn(Side) -> T + Sync) -> BySide<T> {
    let (source, target) = join(|| work(Side::Source), || work(Side::Target));
    BySide { source, target }
}

/// Makes each of the `items` a task, and returns the results in order.
pub fn map_each<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut slots = Vec::new();
    for item in items {
        slots.push(Mutex::new((Some(item), None)));
    }
    run_tasks(slots.len(), &|index| {
        let (item, result) = &mut *lock(&slots[index]);
        *result = item.take().map(&work);
    });
    let mut results = Vec::with_capacity(slots.len());
    for slot in &slots {
        results.push(lock(slot).1.take().expect("every task has run"));
    }
    results
}

/// An array whose items are made at the same time.
pub fn map_array<T: Send, const N: usize>(make: impl Fn(usize) -> T + Sync) -> [T; N] {
    map_each(0..N, make).try_into().ok().expect("a result for each task")
}

/// Cuts `range` into runs of `run_len`, makes each a task, and returns the results in order.
pub fn map_runs<R: Send>(
    range: Range<usize>,
    run_len: usize,
    work: impl Fn(Range<usize>) -> R + Sync,
) -> Vec<R> {
    let end = range.end;
    map_each(range.step_by(run_len), |first| work(first..end.min(first + run_len)))
}

/// As [`map_runs`], for work that gives a list. The lists are joined.
pub fn flat_map_runs<R: Send>(
    range: Range<usize>,
    run_len: usize,
    work: impl Fn(Range<usize>) -> Vec<R> + Sync,
) -> Vec<R> {
    let lists = map_runs(range, run_len, work);
    let mut all = Vec::with_capacity(lists.iter().map(Vec::len).sum());
    for mut list in lists {
        all.append(&mut list);
    }
    all
}

/// Calls `change` on each of the `items` with its index, in tasks of `run_len` items.
pub fn change_each<T: Send>(
    items: &mut [T],
    run_len: usize,
    change: impl Fn(usize, &mut T) + Sync,
) {
    map_each(items.chunks_mut(run_len).enumerate(), |(run, items)| {
        for (place, item) in items.iter_mut().enumerate() {
            change(run * run_len + place, item);
        }
    });
}

/// The `value_of` each index under `len`, in tasks of `run_len` indices.
pub fn map_indices<R: Zeroable + Send>(
    len: usize,
    run_len: usize,
    value_of: impl Fn(usize) -> R + Sync,
) -> Vec<R> {
    let mut values = zeroed_vec(len);
    change_each(&mut values, run_len, |index, value| *value = value_of(index));
    values
}

/// Runs `work` on each number under `threads`. The calling thread takes the first itself.
#[inline(never)]
fn run_on_threads(threads: usize, work: &(dyn Fn(usize) + Sync)) {
    rayon::in_place_scope(|scope| {
        for thread in 1..threads {
            scope.spawn(move |_| work(thread));
        }
        work(0);
    });
}

/// A run can be cancelled only between rounds, so a round of slow tasks is cut short.
const LONGEST_ROUND: Duration = Duration::from_millis(200);

/// One scratch value for each thread, kept from one round of work to the next.
pub struct Workers<S> {
    scratch: Vec<Mutex<Option<S>>>,
}

impl<S: Send> Workers<S> {
    pub fn new() -> Self {
        let scratch = (0..rayon::current_num_threads()).map(|_| Mutex::new(None)).collect();
        Self { scratch }
    }

    /// How many tasks make a round in which little time is lost waiting for the last one.
    pub fn round_len(&self) -> usize {
        64 * self.scratch.len()
    }

    /// Runs `work` on every task, starting them in order, and returns the results in order.
    pub fn map<T: Sync, R: Send>(
        &mut self,
        tasks: &[T],
        new_scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &T) -> R + Sync,
    ) -> Vec<R> {
        self.map_for(None, tasks, new_scratch, work)
    }

    /// As [`Self::map`], but no further task is started once any `time` is over. So there may be
    /// results for only the first tasks.
    fn map_for<T: Sync, R: Send>(
        &mut self,
        time: Option<Duration>,
        tasks: &[T],
        new_scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &T) -> R + Sync,
    ) -> Vec<R> {
        let deadline = time.map(|time| Instant::now() + time);
        let next = AtomicUsize::new(0);
        let results: Vec<Mutex<Option<R>>> = tasks.iter().map(|_| Mutex::new(None)).collect();
        let drain = |thread: usize| {
            let mut scratch = lock(&self.scratch[thread]);
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(task) = tasks.get(index) else { break };
                let result = work(scratch.get_or_insert_with(&new_scratch), task);
                *lock(&results[index]) = Some(result);
                if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                    break;
                }
            }
        };
        run_on_threads(self.scratch.len().min(tasks.len()), &drain);
        results.iter().filter_map(|result| lock(result).take()).collect()
    }

    /// As [`Self::map`] for any number of tasks: `consume` gets each round's results, in order,
    /// while the next round is worked on.
    pub fn for_each_in_order<T: Send + Sync, R: Send, E: Send>(
        &mut self,
        mut tasks: impl Iterator<Item = T>,
        new_scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &T) -> R + Sync,
        mut consume: impl FnMut(T, R) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let mut finished: Vec<(T, R)> = Vec::new();
        let mut round = Vec::new();
        loop {
            round.extend(tasks.by_ref().take(self.round_len() - round.len()));
            let (consumed, results) = join(
                || finished.drain(..).try_for_each(|(task, result)| consume(task, result)),
                || self.map_for(Some(LONGEST_ROUND), &round, &new_scratch, &work),
            );
            if consumed.is_err() || round.is_empty() {
                return consumed;
            }
            finished.extend(round.drain(..results.len()).zip(results));
        }
    }

    /// Takes the scratch values made so far. Which task went to which is arbitrary, so only
    /// exact sums (integers, not floats) may be read from them.
    pub fn take_scratch(&mut self) -> impl Iterator<Item = S> + '_ {
        self.scratch.iter().filter_map(|scratch| lock(scratch).take())
    }
}

/// Items grouped by a small number, in their order. Threads each divide some items in this way and
/// then each take one part of them all, which needs no lock.
pub struct Parted<T> {
    items: Vec<T>,
    /// Where each part starts; then the end.
    starts: Vec<usize>,
}

impl<T: Copy + Zeroable> Parted<T> {
    #[inline]
    pub fn new<'a>(
        items: impl Iterator<Item = &'a T> + Clone,
        parts: usize,
        part_of: impl Fn(&T) -> usize,
    ) -> Self
    where
        T: 'a,
    {
        let mut starts = vec![0; parts + 2];
        items.clone().for_each(|item| starts[part_of(item) + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        // Each part's cursor ends where the next part starts.
        let mut parted = zeroed_vec(starts.pop().unwrap_or(0));
        items.for_each(|item| {
            let cursor = &mut starts[part_of(item) + 1];
            parted[*cursor] = *item;
            *cursor += 1;
        });
        Self { items: parted, starts }
    }

    #[inline]
    pub fn part(&self, part: usize) -> &[T] {
        &self.items[self.starts[part]..self.starts[part + 1]]
    }

    /// Moves the items to the start of `room`, and returns where each part starts; then the end.
    pub fn move_to(self, room: &mut [T]) -> Vec<usize> {
        room[..self.items.len()].copy_from_slice(&self.items);
        self.starts
    }

    pub fn parts(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }
}

/// The items of all `parts`, back to back, copied on all cores.
pub fn concat<T: Zeroable + Send>(parts: Vec<impl ExactSizeIterator<Item = T> + Send>) -> Vec<T> {
    let mut all = zeroed_vec(parts.iter().map(ExactSizeIterator::len).sum());
    let mut rest = &mut all[..];
    let rooms = parts.iter().map(|part| rest.split_off_mut(..part.len()).unwrap_or_default());
    map_each(Vec::from_iter(rooms).into_iter().zip(parts), |(room, part)| {
        room.iter_mut().zip(part).for_each(|(slot, item)| *slot = item);
    });
    all
}

pub fn sort_keys(keys: &mut [u64]) {
    keys.par_sort_unstable();
}

/// Locks a mutex. A panic in another thread already ends the run, so poison is ignored.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
