//! The sizes of the tables, for each dish whose occupancy does not imply them.

use smallvec::SmallVec;

use super::{buckets::Buckets, occupancy::Tables};
use crate::memory::prefetch;

/// A dish's tables, largest first, with one entry for each size. Most lists fit in a cache line.
#[derive(Clone, Default)]
#[repr(align(64))]
struct List(SmallVec<[Tables; 7]>);

#[derive(Clone)]
pub struct TableSizes {
    /// The number of each dish's list. List 0 stays empty, for the dishes that have none.
    numbers: Buckets,
    lists: Vec<List>,
    unused: Vec<u64>,
}

impl Default for TableSizes {
    fn default() -> Self {
        Self { numbers: Buckets::default(), lists: vec![List::default()], unused: Vec::new() }
    }
}

impl TableSizes {
    #[inline]
    pub fn of(&self, dish: u64) -> &[Tables] {
        &self.lists[self.numbers.get(dish) as usize].0
    }

    pub fn all(&self) -> impl Iterator<Item = Tables> {
        self.lists.iter().flat_map(|list| list.0.iter().copied())
    }

    /// Reading a list misses the cache twice. This starts the first load.
    #[inline]
    pub fn prefetch_number(&self, dish: u64) {
        self.numbers.prefetch(dish);
    }

    /// This starts the second.
    #[inline]
    pub fn prefetch_list(&self, dish: u64) {
        prefetch(&self.lists[self.numbers.get(dish) as usize]);
    }

    pub fn forget(&mut self, dish: u64) {
        let [number, _] = self.numbers.change(dish, |_| 0);
        if number > 0 {
            self.lists[number as usize] = List::default();
            self.unused.push(number);
        }
    }

    /// Changes the size of one table, where 0 is no table. If the dish has no list yet, it starts
    /// with the tables that were `implied`.
    pub fn resize(&mut self, dish: u64, implied: Option<[Tables; 2]>, from: u32, to: u32) {
        let mut number = self.numbers.get(dish);
        if number == 0 {
            number = self.unused.pop().unwrap_or_else(|| {
                self.lists.push(List::default());
                self.lists.len() as u64 - 1
            });
            self.numbers.change(dish, |_| number);
            let list = &mut self.lists[number as usize];
            implied.into_iter().flatten().for_each(|[size, tables]| list.add(size, tables));
        }
        self.lists[number as usize].resize(from, to);
    }
}

impl List {
    /// Where `size` is, or else where it belongs. Lists are too short for a binary search to pay.
    #[inline(always)]
    fn place(&self, size: u32) -> usize {
        self.0.iter().position(|entry| entry[0] <= size).unwrap_or(self.0.len())
    }

    #[inline(always)]
    fn add(&mut self, size: u32, tables: u32) {
        if size == 0 || tables == 0 {
            return;
        }
        let at = self.place(size);
        match self.0.get_mut(at) {
            Some(entry) if entry[0] == size => entry[1] += tables,
            _ => self.0.insert(at, [size, tables]),
        }
    }

    #[inline(always)]
    fn resize(&mut self, from: u32, to: u32) {
        let at = self.place(from);
        let sizes = &mut self.0[..];
        if sizes.get(at) == Some(&[from, 1]) {
            // A large table is mostly alone in its size, and keeps its place in the order.
            let above = sizes.get(at.wrapping_sub(1)).map_or(u32::MAX, |entry| entry[0]);
            let below = sizes.get(at + 1).map_or(0, |entry| entry[0]);
            if (below < to) & (to < above) {
                return sizes[at][0] = to;
            }
            self.0.remove(at);
        } else if let Some(entry) = sizes.get_mut(at).filter(|entry| entry[0] == from) {
            entry[1] -= 1;
        }
        self.add(to, 1);
    }
}
