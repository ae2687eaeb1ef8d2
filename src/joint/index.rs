//! Finds a word's id and frequency at each level, in constant time and without loading anything.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::affixes::{End, LEVELS};
use crate::{
    error::Result,
    kernel::link_table::UNKNOWN,
    store::{
        array::Array, container::Container, counts::FULL_LINK, sections::Sections, strings::Strings,
    },
};

/// A word or prefix, known by its 64-bit hash. A frequency of 0 marks a free slot.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Slot {
    hash: u64,
    pub id: u32,
    pub frequency: f32,
}

/// One language's hash tables, with linear probing; each has a power of two of slots.
#[derive(Clone)]
pub struct Index {
    levels: [Array<Slot>; LEVELS],
}

/// An [`Index`] with what building tables of counts needs besides.
#[derive(Clone)]
pub struct IndexedVocabulary {
    pub end: End,
    pub index: Index,
    /// By level, the id there of each word. At every level, ids are in order of frequency.
    pub ids: [Array<u32>; LEVELS],
}

impl IndexedVocabulary {
    /// `frequencies` are in 255ths of a token.
    pub fn new(words: &Strings, frequencies: &[u64], end: End) -> Self {
        let each = (0..words.len() as u32).into_par_iter().with_min_len(4096);
        let hashes: Vec<_> = each.map(|id| end.levels(words.get(id)).map(xxh3_64)).collect();
        let mut built: [(Array<Slot>, Array<u32>); LEVELS] = Default::default();
        built.par_iter_mut().enumerate().for_each(|(level, built)| {
            *built = index_level(hashes.iter().map(|hashes| hashes[level]), frequencies);
        });
        let index = Index { levels: built.each_ref().map(|(slots, _)| slots.clone()) };
        Self { end, index, ids: built.map(|(_, ids)| ids) }
    }
}

pub fn whole_tokens(in_255ths: u64) -> f32 {
    (in_255ths as f64 / FULL_LINK as f64) as f32
}

fn index_level(
    hashes: impl Iterator<Item = u64>,
    frequencies: &[u64],
) -> (Array<Slot>, Array<u32>) {
    let mut slots = vec![Slot::zeroed(); (frequencies.len() * 3 / 2 + 1).next_power_of_two()];
    let mask = slots.len() - 1;
    // The frequency and slot of each distinct prefix, in order of first sight.
    let mut distinct: Vec<(u64, usize)> = Vec::with_capacity(frequencies.len());
    let mut slot_of_word = Vec::with_capacity(frequencies.len());
    for (hash, &frequency) in hashes.zip(frequencies) {
        let mut at = hash as usize & mask;
        while slots[at].frequency > 0.0 && slots[at].hash != hash {
            at = (at + 1) & mask;
        }
        if slots[at].frequency == 0.0 {
            slots[at] = Slot { hash, id: distinct.len() as u32, frequency: 1.0 };
            distinct.push((0, at));
        }
        let sum = &mut distinct[slots[at].id as usize].0;
        *sum = sum.saturating_add(frequency);
        slot_of_word.push(at);
    }
    distinct.sort_by_key(|&(frequency, _)| std::cmp::Reverse(frequency));
    for (id, &(frequency, at)) in (0..).zip(&distinct) {
        (slots[at].id, slots[at].frequency) = (id, whole_tokens(frequency.max(FULL_LINK)));
    }
    let ids: Vec<u32> = slot_of_word.iter().map(|&at| slots[at].id).collect();
    (slots.into(), ids.into())
}

impl Index {
    pub fn load_unchecked(sections: &Sections) -> Result<Self> {
        let [coarse, fine, word] = [0, 1, 2].map(|level| sections.get(&level.to_string()));
        Ok(Self { levels: [coarse?, fine?, word?] })
    }

    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        for (level, slots) in self.levels.iter().enumerate() {
            sections.put(&level.to_string(), slots.clone());
        }
        sections
    }

    /// What is unseen has the id [`UNKNOWN`] and frequency 1. Slots that lie in `file` are
    /// verified as they are read.
    pub fn find(&self, text: &[u8], level: usize, file: Option<&Container>) -> Result<Slot> {
        let (slots, hash) = (&self.levels[level], xxh3_64(text));
        for probe in 0..slots.len() {
            let slot = &slots[(hash as usize).wrapping_add(probe) & (slots.len() - 1)];
            file.map_or(Ok(()), |file| file.check(std::slice::from_ref(slot)))?;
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
