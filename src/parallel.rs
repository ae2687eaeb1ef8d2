//! Work on all cores, with results that do not depend on how many there are.

use std::sync::{
    Mutex, MutexGuard, PoisonError,
    atomic::{AtomicUsize, Ordering},
};

use bytemuck::{Zeroable, zeroed_vec};
use rayon::prelude::*;

use crate::sides::{BySide, Side};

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
        let next = AtomicUsize::new(0);
        let results: Vec<Mutex<Option<R>>> = tasks.iter().map(|_| Mutex::new(None)).collect();
        let drain = |scratch: &Mutex<Option<S>>| {
            let mut scratch = lock(scratch);
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(task) = tasks.get(index) else { break };
                let result = work(scratch.get_or_insert_with(&new_scratch), task);
                *lock(&results[index]) = Some(result);
            }
        };
        rayon::in_place_scope(|scope| {
            for scratch in self.scratch.iter().take(tasks.len()).skip(1) {
                scope.spawn(|_| drain(scratch));
            }
            drain(&self.scratch[0]);
        });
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
        loop {
            let round: Vec<T> = tasks.by_ref().take(self.round_len()).collect();
            let (consumed, results) = rayon::join(
                || finished.drain(..).try_for_each(|(task, result)| consume(task, result)),
                || self.map(&round, &new_scratch, &work),
            );
            if consumed.is_err() || round.is_empty() {
                return consumed;
            }
            finished.extend(round.into_iter().zip(results));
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
    Vec::from_iter(rooms).into_par_iter().zip(parts).for_each(|(room, part)| {
        room.iter_mut().zip(part).for_each(|(slot, item)| *slot = item);
    });
    all
}

/// Locks a mutex. A panic in another thread already ends the run, so poison is ignored.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An array whose items are made at the same time.
pub fn map_array<T: Send, const N: usize>(make: impl Fn(usize) -> T + Sync) -> [T; N] {
    let mut items = [const { None }; N];
    rayon::scope(|scope| {
        for (index, item) in items.iter_mut().enumerate() {
            let make = &make;
            scope.spawn(move |_| *item = Some(make(index)));
        }
    });
    items.map(|item| item.expect("the scope has ended"))
}

/// Works on the two sides at the same time.
pub fn on_both_sides<T: Send>(work: impl Fn(Side) -> T + Sync) -> BySide<T> {
    let (source, target) = rayon::join(|| work(Side::Source), || work(Side::Target));
    BySide { source, target }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_tasks_and_every_task_runs_once() {
        let tasks: Vec<u64> = (0..1000).collect();
        let mut workers = Workers::new();
        let doubled = workers.map(
            &tasks,
            || 0,
            |sum, task| {
                *sum += task;
                2 * task
            },
        );
        assert_eq!(doubled, tasks.iter().map(|task| 2 * task).collect::<Vec<_>>());
        assert_eq!(workers.take_scratch().sum::<u64>(), 499_500);
    }
}
