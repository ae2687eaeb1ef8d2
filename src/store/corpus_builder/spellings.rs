//! Numbers and counts the spellings of one side, on all threads.
//!
//! The first spellings to be met, which make up most of any text, share one small table. The rest
//! are divided among shards that grow side by side. Ids depend on how the text was cut into runs,
//! so nothing that is stored may depend on them.

use std::{
    ops::Range,
    sync::{
        Mutex,
        atomic::{AtomicU32, AtomicU64, Ordering::Relaxed},
    },
};

use xxhash_rust::xxh3::xxh3_64;

use crate::{
    parallel::{change_each, flat_map_runs, lock},
    store::strings::Interner,
};

const EARLY: usize = 1 << 15;
const SHARDS: usize = 64;

pub struct Spellings {
    early: Table,
    /// For each thread, its counts of the early spellings, which are too frequent to share.
    early_counts: Vec<Mutex<Vec<u64>>>,
    /// Empty until `early` is full.
    shards: Vec<Table>,
    tokens: u64,
}

#[derive(Default)]
struct Table {
    interner: Interner,
    /// By id, the index of the spelling's first token.
    firsts: Vec<u64>,
    counts: Vec<AtomicU64>,
}

pub struct Spelling<'a> {
    pub id: u32,
    pub text: &'a [u8],
    pub count: u64,
    /// The index of its first token.
    pub first: u64,
}

/// Consecutive tokens, numbered as far as their spellings were already known.
#[derive(Default)]
pub struct Run {
    pub ids: Vec<u32>,
    unknown: Vec<Unknown>,
    /// The spellings of `unknown`.
    text: Vec<u8>,
    /// The tokens before the run.
    before: u64,
}

struct Unknown {
    /// Its place in the run.
    at: usize,
    text: Range<usize>,
    shard: usize,
    id: AtomicU32,
}

impl Run {
    /// Forgets the tokens from `len` on.
    pub fn truncate(&mut self, len: usize) {
        self.ids.truncate(len);
        self.unknown.truncate(self.unknown.partition_point(|token| token.at < len));
    }

    /// The places and spellings of the tokens that were not known, in order.
    pub fn unknown(&self) -> impl Iterator<Item = (usize, &[u8])> {
        self.unknown.iter().map(|token| (token.at, &self.text[token.text.clone()]))
    }
}

impl Default for Spellings {
    fn default() -> Self {
        let early_counts = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        Self { early: Table::default(), early_counts, shards: Vec::new(), tokens: 0 }
    }
}

impl Spellings {
    /// Adds a token to `run`.
    #[inline(always)]
    pub fn look_up(&self, spelling: &[u8], run: &mut Run) {
        let id =
            self.early.interner.find(spelling).unwrap_or_else(|| self.look_further(spelling, run));
        run.ids.push(id);
    }

    #[inline(never)]
    fn look_further(&self, spelling: &[u8], run: &mut Run) -> u32 {
        let shard = xxh3_64(spelling) as usize % SHARDS;
        if let Some(id) = self.shards.get(shard).and_then(|table| table.interner.find(spelling)) {
            return id_in(shard, id);
        }
        run.text.extend_from_slice(spelling);
        let text = run.text.len() - spelling.len()..run.text.len();
        run.unknown.push(Unknown { at: run.ids.len(), text, shard, id: AtomicU32::new(0) });
        0
    }

    /// Gives the unknown tokens of the next `runs` their ids, and counts all their tokens.
    pub fn absorb(&mut self, runs: &mut [&mut Run]) {
        for run in runs.iter_mut() {
            run.before = self.tokens;
            self.tokens += run.ids.len() as u64;
        }
        if !self.add_early(runs) {
            self.shards.resize_with(SHARDS, Table::default);
            change_each(runs, 1, |_, run| run.unknown.sort_by_key(|token| token.shard));
            self.add_to_shards(runs);
        }
        change_each(runs, 1, |_, run| {
            run.unknown.iter().for_each(|token| run.ids[token.at] = token.id.load(Relaxed));
            self.count(&run.ids);
        });
    }

    /// False if the early table has no room for them all.
    fn add_early(&mut self, runs: &[&mut Run]) -> bool {
        runs.iter().all(|run| {
            run.unknown.iter().all(|token| {
                let has_room = self.early.interner.len() < EARLY;
                if has_room {
                    token.id.store(self.early.intern(run, token), Relaxed);
                }
                has_room
            })
        })
    }

    fn add_to_shards(&mut self, runs: &[&mut Run]) {
        change_each(&mut self.shards, 1, |shard, table| {
            for run in runs {
                let first = run.unknown.partition_point(|token| token.shard < shard);
                for token in run.unknown[first..].iter().take_while(|token| token.shard == shard) {
                    let early = self.early.interner.find(&run.text[token.text.clone()]);
                    token.id.store(
                        early.unwrap_or_else(|| id_in(shard, table.intern(run, token))),
                        Relaxed,
                    );
                }
            }
        });
    }

    fn count(&self, ids: &[u32]) {
        let thread = rayon::current_thread_index().unwrap_or(0) % self.early_counts.len();
        let mut early = lock(&self.early_counts[thread]);
        early.resize(self.early.interner.len(), 0);
        for &id in ids {
            match early.get_mut(id as usize) {
                Some(count) => *count += 1,
                None => {
                    let id = id as usize - EARLY;
                    self.shards[id % SHARDS].counts[id / SHARDS].fetch_add(1, Relaxed);
                }
            }
        }
    }

    /// One more than the highest id.
    pub fn id_bound(&self) -> usize {
        let longest = self.shards.iter().map(|table| table.interner.len()).max();
        self.early.interner.len() + SHARDS * longest.unwrap_or(0)
    }

    /// Every spelling, once all the text is absorbed.
    pub fn list(&mut self) -> Vec<Spelling<'_>> {
        for counts in std::mem::take(&mut self.early_counts) {
            let counts = self.early.counts.iter_mut().zip(std::mem::take(&mut *lock(&counts)));
            counts.for_each(|(total, count)| *total.get_mut() += count);
        }
        let spelling = |id: usize| {
            let (table, at) = match id.checked_sub(EARLY) {
                Some(id) => (&self.shards[id % SHARDS], id / SHARDS),
                None => (&self.early, id),
            };
            let count = table.counts.get(at)?.load(Relaxed);
            let first = table.firsts[at];
            Some(Spelling { id: id as u32, text: table.interner.get(at as u32), count, first })
        };
        flat_map_runs(0..self.id_bound(), 1 << 12, |ids| ids.filter_map(spelling).collect())
    }
}

impl Table {
    fn intern(&mut self, run: &Run, token: &Unknown) -> u32 {
        let id = self.interner.intern(&run.text[token.text.clone()]);
        if id as usize == self.firsts.len() {
            self.firsts.push(run.before + token.at as u64);
            self.counts.push(AtomicU64::new(0));
        }
        id
    }
}

fn id_in(shard: usize, id: u32) -> u32 {
    (EARLY + shard) as u32 + id * SHARDS as u32
}
