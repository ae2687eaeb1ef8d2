//! A hash table from a word or an affix to its id and frequency. It can be used where it lies.

use std::cmp::Reverse;

use bytemuck::{Pod, Zeroable};

use crate::{
    kernel::link_table::UNKNOWN, links::FULL_LINK, memory::prefetch_at, store::array::Array,
};

/// A large table is in no cache, so slots are loaded so many words before they are needed.
pub const LOOK_AHEAD: usize = 8;

/// A word or an affix, which is known by its 64-bit hash alone.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Slot {
    hash: u64,
    pub id: u32,
    /// In whole tokens, and at least 1. A frequency of 0 marks a free slot.
    pub frequency: f32,
}

/// The table uses linear probing, and its number of slots is a power of two.
#[derive(Clone, Default)]
pub struct WordIndex {
    pub slots: Array<Slot>,
}

impl WordIndex {
    /// Indexes words with these `hashes`, whose `frequencies` are in 255ths of a token. Words with
    /// the same hash share an entry. Also returns each word's id; the lowest is the most frequent.
    pub fn new(hashes: impl Iterator<Item = u64> + Clone, frequencies: &[u64]) -> (Self, Vec<u32>) {
        let mut slots = vec![Slot::zeroed(); (frequencies.len() * 3 / 2 + 1).next_power_of_two()];
        let mask = slots.len() - 1;
        // The summed frequency and the slot of each entry, in the order in which they are met.
        let mut entries: Vec<(u64, usize)> = Vec::with_capacity(frequencies.len());
        let mut slot_of_word = Vec::with_capacity(frequencies.len());
        let mut ahead = hashes.clone().skip(LOOK_AHEAD);
        for (hash, &frequency) in hashes.zip(frequencies) {
            prefetch_at(&slots, ahead.next().unwrap_or(0) as usize & mask);
            let mut place = hash as usize & mask;
            while slots[place].frequency > 0.0 && slots[place].hash != hash {
                place = (place + 1) & mask;
            }
            if slots[place].frequency == 0.0 {
                slots[place] = Slot { hash, id: entries.len() as u32, frequency: 1.0 };
                entries.push((0, place));
            }
            let (sum, _) = &mut entries[slots[place].id as usize];
            *sum = sum.saturating_add(frequency);
            slot_of_word.push(place);
        }
        entries.sort_by_key(|&(frequency, _)| Reverse(frequency));
        for (id, &(frequency, place)) in (0..).zip(&entries) {
            slots[place].id = id;
            slots[place].frequency = whole_tokens(frequency.max(FULL_LINK));
        }
        let ids = slot_of_word.iter().map(|&place| slots[place].id).collect();
        (Self { slots: slots.into() }, ids)
    }

    /// Starts to load where [`Self::find`] will look first.
    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        prefetch_at(&self.slots, hash as usize & self.slots.len().wrapping_sub(1));
    }

    /// The entry with `hash`. If there is none, its id is [`UNKNOWN`] and its frequency is 1.
    /// Each slot is handed to `verify` before it is read.
    pub fn find<E>(&self, hash: u64, verify: impl Fn(&Slot) -> Result<(), E>) -> Result<Slot, E> {
        for probe in 0..self.slots.len() {
            let slot = &self.slots[(hash as usize).wrapping_add(probe) & (self.slots.len() - 1)];
            verify(slot)?;
            if slot.frequency == 0.0 {
                break;
            }
            if slot.hash == hash {
                return Ok(*slot);
            }
        }
        Ok(Slot { hash, id: UNKNOWN, frequency: 1.0 })
    }
}

pub fn whole_tokens(in_255ths: u64) -> f32 {
    (in_255ths as f64 / FULL_LINK as f64) as f32
}
