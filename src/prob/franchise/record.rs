//! A seating as a list of table sizes, and nothing else.
//!
//! Writer and reader are shown the same events in the same order. An event takes a free seat at
//! the latest table of its dish. If there is none, the next size in the list is that of a new
//! table, which is in turn an event of the level before. So any list that reads to its end
//! without a seat left free is a valid seating of those events.

use hashbrown::HashTable;

use super::{Draw, Event, Franchise};

/// The dishes that have more customers to come.
#[derive(Default)]
struct Waiting(HashTable<Dish>);

struct Dish {
    key: u64,
    free_seats: u32,
    tables_seen: u32,
}

impl Waiting {
    fn find(&mut self, key: u64) -> Option<&mut Dish> {
        self.0.find_mut(key, |dish| dish.key == key)
    }

    fn insert(&mut self, key: u64, free_seats: u32) {
        self.0.insert_unique(key, Dish { key, free_seats, tables_seen: 1 }, |dish| dish.key);
    }

    fn remove(&mut self, key: u64) {
        if let Ok(entry) = self.0.find_entry(key, |dish| dish.key == key) {
            entry.remove();
        }
    }
}

/// Walks `event` up its chain for as long as `opens` says that it opens a table.
fn walk(event: &impl Event, opens: &mut impl FnMut(&Draw, usize) -> bool) {
    let mut climb =
        |draw: &Draw| (0..usize::from(draw.levels)).rev().all(|level| opens(draw, level));
    if climb(event.draw()) {
        for part in event.parts() {
            climb(&part);
        }
    }
}

pub struct Writer<'a> {
    franchise: &'a Franchise,
    waiting: Waiting,
    sizes: Vec<u32>,
}

impl<'a> Writer<'a> {
    pub fn new(franchise: &'a Franchise) -> Self {
        Self { franchise, waiting: Waiting::default(), sizes: Vec::new() }
    }

    pub fn visit(&mut self, event: &impl Event) {
        walk(event, &mut |draw, level| {
            let key = draw.dish(level);
            let level = self.franchise.level(draw, level);
            let occupancy = level.dish(key);
            let size = |rank: u32| level.table_at(key, occupancy, f64::from(rank), |_| 1.0);
            let Some(dish) = self.waiting.find(key) else {
                self.sizes.push(size(0));
                if occupancy.customers > 1 {
                    self.waiting.insert(key, size(0) - 1);
                }
                return true;
            };
            let opens = dish.free_seats == 0;
            if opens {
                dish.free_seats = size(dish.tables_seen);
                dish.tables_seen += 1;
                self.sizes.push(dish.free_seats);
            }
            dish.free_seats -= 1;
            if dish.free_seats == 0 && dish.tables_seen == occupancy.tables {
                self.waiting.remove(key);
            }
            opens
        });
    }

    pub fn finish(self) -> Vec<u32> {
        self.sizes
    }
}

/// Seats events in an empty franchise.
pub struct Reader<'a> {
    franchise: &'a mut Franchise,
    waiting: Waiting,
    sizes: std::slice::Iter<'a, u32>,
    sound: bool,
}

impl<'a> Reader<'a> {
    pub fn new(franchise: &'a mut Franchise, sizes: &'a [u32]) -> Self {
        Self { franchise, waiting: Waiting::default(), sizes: sizes.iter(), sound: true }
    }

    pub fn visit(&mut self, event: &impl Event) {
        walk(event, &mut |draw, level| {
            let key = draw.dish(level);
            if let Some(dish) = self.waiting.find(key) {
                dish.free_seats -= 1;
                if dish.free_seats == 0 {
                    self.waiting.remove(key);
                }
                return false;
            }
            let Some(&size @ 1..) = self.sizes.next() else {
                self.sound = false;
                return false;
            };
            self.franchise.resize(draw, level, 0, size);
            if size > 1 {
                self.waiting.insert(key, size - 1);
            }
            true
        });
    }

    /// Says whether the list fitted the events. If not, the franchise is of no use.
    pub fn finish(self) -> bool {
        self.sound && self.sizes.len() == 0 && self.waiting.0.is_empty()
    }
}
