//! Which pairs repeat others, so that no pair vouches for itself through its twins.
//!
//! Exact repeats count once. A pair with k − 1 near-repeats counts 1/k, yet is left out at its
//! full weight, which leaves out its whole group.

mod census;
mod signature;
mod sorter;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

pub use self::{
    census::{Census, CensusSum},
    signature::Keys,
};
use crate::{
    error::Result,
    store::{array::Array, corpus::Corpus, counts::FULL_LINK, sections::Sections, spool::Spool},
};

/// How many pairs are worked on together, on all cores.
const BATCH: usize = 1 << 16;

/// How one pair counts.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Role {
    /// How many pairs back the first with the same words stands.
    back: u32,
    /// The number of its near-repeats, itself included.
    pub group: u16,
    /// In 255ths.
    weight: u8,
    flags: u8,
}

/// Another shard has the same pair, and counts it.
const ELSEWHERE: u8 = 1;
/// This corpus has the same pair more than once.
const RECURS: u8 = 2;

impl Role {
    const ALONE: Self = Self { back: 0, group: 1, weight: FULL_LINK as u8, flags: 0 };

    #[inline(always)]
    pub fn is_copy(self) -> bool {
        self.back > 0
    }

    /// Whether it is no copy, and has few near-repeats.
    #[inline(always)]
    pub fn counts_much(self) -> bool {
        self.weight >= 32
    }
}

/// The role of each pair of a corpus. By default every pair stands alone.
#[derive(Clone, Default)]
pub struct Repeats {
    /// Empty if every pair stands alone.
    roles: Array<Role>,
    /// Whether the other shards' counts are added to this corpus's.
    pub among_shards: bool,
    /// If another shard is the same text, line for line, what they are both known by. Neither can
    /// tell which should count it, so a sum takes one of them.
    pub twin_shard: Option<u64>,
}

impl Repeats {
    /// The repeats in the corpus of `keys`, whose census is `own`; or with `whole`, in all the
    /// shards of which it is one.
    pub fn find(keys: &Keys, own: &Census, whole: Option<&Census>) -> Result<Self> {
        let corpus = keys.corpus;
        let shard = whole.map(|whole| whole.shard(keys)).transpose()?;
        let role = |pair: usize| {
            let key = keys.of(pair);
            let here = own.find(key);
            let Some(found) = whole.map_or(here, |whole| whole.find(key)) else {
                return Role::ALONE;
            };
            let (first, copies) = here.map_or((pair, 1), |it| (it.place as usize, it.copies));
            // Two pairs may share a key by chance.
            let is_same = first == pair || corpus.pair(first) == corpus.pair(pair);
            let is_elsewhere = shard.is_some_and(|(id, _)| id != found.place);
            let group = found.group as u16;
            Role {
                back: u32::try_from(pair - first).ok().filter(|_| is_same).unwrap_or(0),
                group,
                weight: if first == pair { weight(key, group) } else { 0 },
                flags: if is_elsewhere { ELSEWHERE } else { 0 }
                    | if copies > 1 { RECURS } else { 0 },
            }
        };
        let (mut roles, mut batch, mut any) = (Spool::default(), Vec::new(), false);
        for first in (0..corpus.len()).step_by(BATCH) {
            let pairs = first..corpus.len().min(first + BATCH);
            pairs.into_par_iter().with_min_len(512).map(role).collect_into_vec(&mut batch);
            any = any || batch.iter().any(|&role| role != Role::ALONE);
            roles.extend(&batch)?;
        }
        Ok(Self {
            roles: if any { roles.snapshot()? } else { Array::default() },
            among_shards: whole.is_some(),
            twin_shard: shard.filter(|&(_, copies)| copies > 1).map(|(id, _)| id),
        })
    }

    pub fn load(model: &Sections, corpus: &Corpus) -> Result<Self> {
        let mut repeats = Self::default();
        if model.contains("repeats") {
            repeats.roles = model.get_exact("repeats", corpus.len())?;
            // A copy takes its original's links, which must fit it.
            let fits = |(pair, role): (usize, &Role)| {
                let lengths = |pair| corpus.pair(pair).map(<[u32]>::len);
                let original = pair.checked_sub(role.back as usize);
                !role.is_copy() || original.is_some_and(|it| lengths(it) == lengths(pair))
            };
            model.ensure(repeats.roles.par_iter().enumerate().all(fits), "repeats")?;
        }
        if model.contains("twin-shard") {
            repeats.twin_shard = Some(model.get_json("twin-shard")?);
        }
        Ok(repeats)
    }

    pub fn save(&self, model: &mut Sections) {
        if !self.roles.is_empty() {
            model.put("repeats", self.roles.clone());
        }
        if let Some(id) = self.twin_shard {
            model.put_json("twin-shard", &id);
        }
    }

    #[inline(always)]
    pub fn role(&self, pair: usize) -> Role {
        self.roles.get(pair).copied().unwrap_or(Role::ALONE)
    }

    /// Whether the same pair may stand elsewhere in this corpus.
    #[inline(always)]
    pub fn may_recur(&self, pair: usize) -> bool {
        self.roles.get(pair).is_none_or(|role| role.flags & RECURS != 0)
    }

    /// The first pair with the same words, which holds the links of them all.
    #[inline(always)]
    pub fn original(&self, pair: usize) -> usize {
        pair - self.role(pair).back as usize
    }

    /// What the pair counts for, in 255ths.
    #[inline(always)]
    pub fn weight(&self, pair: usize) -> u8 {
        let role = self.role(pair);
        if self.among_shards && role.flags & ELSEWHERE != 0 { 0 } else { role.weight }
    }

    /// By word, its tokens on `side` at their pairs' weights.
    pub fn frequencies(&self, corpus: &Corpus, side: usize) -> Vec<u64> {
        let side = &corpus.sides[side];
        let raw = side.vocabulary.frequencies.iter();
        let mut frequencies = Vec::from_iter(raw.map(|count| count.saturating_mul(FULL_LINK)));
        for pair in 0..self.roles.len() {
            let discount = FULL_LINK - u64::from(self.weight(pair));
            for &word in if discount > 0 { side.sentence(pair) } else { &[] } {
                frequencies[word as usize] = frequencies[word as usize].saturating_sub(discount);
            }
        }
        frequencies
    }
}

/// `255 / group`, rounded up or down as the pair's `key` falls, so that a group sums to 255.
fn weight(key: u64, group: u16) -> u8 {
    let group = u64::from(group.max(1));
    ((FULL_LINK + key % group) / group) as u8
}
