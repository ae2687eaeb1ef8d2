//! Customers and tables by a hashed key.
//!
//! The Pitman-Yor samplers mostly wait for these look-ups. With linear probing, one misses the
//! cache once, at a place that can be fetched ahead; a general hash table misses it twice.

/// The customers and tables of a restaurant, or of one of its dishes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occupancy {
    pub customers: u32,
    pub tables: u32,
}

impl Occupancy {
    /// `[size, tables]` if the two numbers leave the tables only one size, as they mostly do.
    #[inline]
    pub fn only_size(self) -> Option<[u32; 2]> {
        if self.tables <= 1 {
            Some([self.customers, self.tables])
        } else {
            (self.tables == self.customers).then_some([1, self.tables])
        }
    }
}

/// A key and its occupancy. A slot without customers is free, and all zeros.
pub type Slot = (u64, Occupancy);

#[derive(Clone)]
pub struct Occupancies {
    /// A power of two, of which at most five eighths are taken.
    slots: Vec<Slot>,
    taken: usize,
}

impl Default for Occupancies {
    fn default() -> Self {
        Self { slots: vec![Slot::default(); 8], taken: 0 }
    }
}

impl Occupancies {
    #[inline]
    fn wrapped(&self, index: usize) -> usize {
        index & (self.slots.len() - 1)
    }

    /// The slot of `key`, or the free one that it would take.
    #[inline]
    fn find(&self, key: u64) -> usize {
        let mut at = self.wrapped(key as usize);
        while (self.slots[at].0 != key) & (self.slots[at].1.customers > 0) {
            at = self.wrapped(at + 1);
        }
        at
    }

    /// Where the search for `key` starts.
    #[inline]
    pub fn home(&self, key: u64) -> &Slot {
        &self.slots[self.wrapped(key as usize)]
    }

    #[inline]
    pub fn get(&self, key: u64) -> Occupancy {
        self.slots[self.find(key)].1
    }

    pub fn iter(&self) -> impl Iterator<Item = Slot> {
        self.slots.iter().copied().filter(|slot| slot.1.customers > 0)
    }

    /// Every slot's occupancy, which is quicker to sum over than the taken ones alone.
    pub fn with_zeros(&self) -> impl Iterator<Item = Occupancy> {
        self.slots.iter().map(|slot| slot.1)
    }

    /// Changes the size of one table, where 0 is none. Returns the occupancy before and after.
    #[inline]
    pub fn resize(&mut self, key: u64, from: u32, to: u32) -> [Occupancy; 2] {
        let at = self.find(key);
        let old = self.slots[at].1;
        let new = Occupancy {
            customers: old.customers.saturating_add(to).saturating_sub(from),
            tables: (old.tables + u32::from(from == 0)).saturating_sub(u32::from(to == 0)),
        };
        if new.customers > 0 {
            self.slots[at] = (key, new);
            self.taken += usize::from(old.customers == 0);
            if 8 * self.taken > 5 * self.slots.len() {
                self.grow();
            }
        } else if old.customers > 0 {
            self.free(at);
        }
        [old, new]
    }

    /// Moves back whatever a search would no longer reach.
    fn free(&mut self, mut gap: usize) {
        let mut at = self.wrapped(gap + 1);
        while self.slots[at].1.customers > 0 {
            let from_home = self.wrapped(at.wrapping_sub(self.slots[at].0 as usize));
            if from_home >= self.wrapped(at.wrapping_sub(gap)) {
                (self.slots[gap], gap) = (self.slots[at], at);
            }
            at = self.wrapped(at + 1);
        }
        self.slots[gap] = Slot::default();
        self.taken -= 1;
    }

    #[cold]
    fn grow(&mut self) {
        let mut larger = Self { slots: vec![Slot::default(); 2 * self.slots.len()], ..*self };
        for slot in self.iter() {
            let at = larger.find(slot.0);
            larger.slots[at] = slot;
        }
        *self = larger;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        /// The keys crowd both ends of the table, so that searches are long and wrap around.
        #[test]
        fn it_holds_what_an_ordered_map_holds(
            changes in prop::collection::vec((0..12u64, -2..2i64, any::<bool>()), 0..300),
        ) {
            let (mut table, mut plain) = (Occupancies::default(), BTreeMap::new());
            for (high, low, opens) in changes {
                let key = (high << 32).wrapping_add_signed(low);
                let tables: &mut u32 = plain.entry(key).or_default();
                *tables = if opens { *tables + 1 } else { tables.saturating_sub(1) };
                table.resize(key, (!opens).into(), opens.into());
                for (&key, &tables) in &plain {
                    prop_assert_eq!(table.get(key), Occupancy { customers: tables, tables });
                }
                prop_assert_eq!(table.taken, table.iter().count());
            }
        }
    }
}
