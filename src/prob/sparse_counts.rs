//! How often each outcome was seen in each context, where most never are.

use super::{
    buckets::Buckets,
    ceilings::Ceilings,
    dirichlet::Evidence,
    rough_counts::{ROUGHNESS, RoughCounts, from_byte},
};

/// For each context and each outcome. More would miss the cache, and fewer would loosen the bounds.
const CEILINGS_EACH: usize = 8;

#[derive(Clone)]
pub struct SparseCounts {
    /// The slot of each count that is not zero.
    cells: Buckets,
    totals: Vec<u32>,
    /// The cells' counts, packed close. Slot 0 stays zero, for all that was never seen.
    slots: RoughCounts,
    free_slots: Vec<u32>,
    ceilings: Ceilings,
    /// Where in `ceilings` each slot has its bound.
    places: Vec<u32>,
}

/// A hash that is different for each pair.
#[inline(always)]
fn key(context: u32, outcome: u32) -> u64 {
    (u64::from(context) << 32 | u64::from(outcome)).wrapping_mul(0x9e37_79b9_7f4a_7c15).swap_bytes()
}

impl SparseCounts {
    pub fn new(contexts: usize, outcomes: usize) -> Self {
        Self {
            cells: Buckets::default(),
            totals: vec![0; contexts],
            slots: RoughCounts::zeros(1),
            free_slots: Vec::new(),
            ceilings: Ceilings::new(CEILINGS_EACH * (contexts + outcomes)),
            places: vec![0],
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, context: u32, outcome: u32) {
        self.cells.prefetch(key(context, outcome));
    }

    #[inline(always)]
    pub fn count(&self, context: u32, outcome: u32) -> u32 {
        self.slots.exact()[self.cells.get(key(context, outcome)) as usize]
    }

    /// A bound on the count, which is much quicker to read.
    #[inline(always)]
    pub fn at_most(&self, context: u32, outcome: u32) -> f32 {
        let byte = self.ceilings.bytes()[self.ceilings.place(context, outcome) as usize];
        from_byte(byte.into()) * ROUGHNESS
    }

    #[inline(always)]
    pub fn ceilings(&self) -> &Ceilings {
        &self.ceilings
    }

    /// The bounds rise with their counts, but only this brings them down.
    pub fn lower_ceilings(&mut self) {
        self.ceilings.clear();
        for (&place, &byte) in self.places.iter().zip(self.slots.bytes()) {
            self.ceilings.raise(place, byte);
        }
    }

    #[inline]
    pub fn total(&self, context: u32) -> u32 {
        self.totals[context as usize]
    }

    #[inline]
    pub fn totals(&self) -> &[u32] {
        &self.totals
    }

    /// The counts by slot, which is several times faster when the table outgrows the cache.
    #[inline]
    pub fn slots(&self) -> &RoughCounts {
        &self.slots
    }

    /// Adds a sighting. Returns the count's slot, which stays the same until it falls to zero.
    pub fn add(&mut self, context: u32, outcome: u32) -> u32 {
        let place = self.ceilings.place(context, outcome);
        let mut slot = self.cells.get(key(context, outcome)) as u32;
        if slot == 0 {
            slot = self.free_slots.pop().unwrap_or_else(|| {
                self.slots.push_zero();
                self.places.push(0);
                self.places.len() as u32 - 1
            });
            self.places[slot as usize] = place;
            self.cells.change(key(context, outcome), |_| slot.into());
        }
        self.totals[context as usize] += 1;
        self.slots.add(slot, 1);
        self.ceilings.raise(place, self.slots.bytes()[slot as usize]);
        slot
    }

    /// Takes back a sighting for which [`Self::add`] gave `slot`.
    #[inline]
    pub fn remove(&mut self, context: u32, outcome: u32, slot: u32) {
        self.totals[context as usize] -= 1;
        if self.slots.add(slot, -1) == 0 {
            self.cells.change(key(context, outcome), |_| 0);
            self.free_slots.push(slot);
        }
    }

    pub fn evidence(&self, outcomes: usize) -> Evidence {
        Evidence::new(self.slots.exact().iter().copied(), self.totals.iter().copied(), outcomes)
    }
}
