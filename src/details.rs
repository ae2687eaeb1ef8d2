//! What is known of an error beyond its message: the advice for it, and the pair that it is about.
//!
//! Programs match on `Error::Input(message)`, as the first release let them. That variant has no
//! room for more, and wrapping it in another would break them. So the details are kept here, by
//! message. Only those of the latest few thousand messages are kept.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Mutex, PoisonError},
};

use xxhash_rust::xxh3::xxh3_64;

use crate::advice::Advice;

const GENERATION: usize = 4096;

#[derive(Clone, Copy, Default)]
pub struct Details {
    pub advice: Option<&'static Advice>,
    pub pair: Option<u64>,
}

struct Table {
    /// By the hash of the message. When the first is full, it takes the place of the second.
    generations: [BTreeMap<u64, Details>; 2],
    /// Each distinct advice is stored once, for good.
    advice: BTreeSet<&'static Advice>,
}

static TABLE: Mutex<Table> =
    Mutex::new(Table { generations: [const { BTreeMap::new() }; 2], advice: BTreeSet::new() });

impl Details {
    pub fn of(message: &str) -> Self {
        let key = xxh3_64(message.as_bytes());
        let table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        table.generations.iter().find_map(|known| known.get(&key)).copied().unwrap_or_default()
    }

    /// Adds to what is known of `message`.
    pub fn record(message: &str, advice: Option<Advice>, pair: Option<u64>) {
        let known = Self::of(message);
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        let advice = advice.map(|advice| {
            let stored = table.advice.get(&advice).copied();
            let stored = stored.unwrap_or_else(|| Box::leak(Box::new(advice)));
            table.advice.insert(stored);
            stored
        });
        if table.generations[0].len() == GENERATION {
            table.generations[1] = std::mem::take(&mut table.generations[0]);
        }
        let details = Self { advice: advice.or(known.advice), pair: pair.or(known.pair) };
        table.generations[0].insert(xxh3_64(message.as_bytes()), details);
    }
}
