//! Which pairs repeat others, so that no pair vouches for itself through its twins.
//!
//! Exact repeats count once. A pair with k − 1 near-repeats counts 1/k, yet is left out at its
//! full weight, which leaves out its whole group.

mod census;
mod groups;
mod signature;
mod sorter;
mod twins;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

pub use self::{
    census::{Census, CensusSum},
    signature::Keys,
};
use self::{
    groups::{Exact, ExactRepeats, Groups},
    twins::TwinFinder,
};
use crate::{
    error::Result,
    store::{
        array::Array,
        corpus::{Corpus, Vocabulary},
        counts::FULL_LINK,
        sections::Sections,
        spool::Spool,
        sums::{TASK_ITEMS, sum_by_word},
    },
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
    /// The repeats in the corpus of `keys`, or with `whole`, in all the shards of which it is one.
    /// Also returns the number of the corpus's distinct pairs.
    pub fn find(keys: &Keys, whole: Option<&Census>) -> Result<(Self, u64)> {
        let corpus = keys.corpus;
        let shard = whole.map(|whole| whole.shard(keys)).transpose()?;
        let mut finder = TwinFinder::new(corpus.len())?;
        let exact = ExactRepeats::find(keys, &mut finder)?;
        let key = |pair| exact.is_first(pair).then(|| keys.of(pair));
        let band = |pair, band| exact.is_first(pair).then(|| keys.band(pair, band));
        let groups = whole.is_none().then(|| Groups::find(finder, key, band)).transpose()?;
        let role = |pair: usize| {
            let back = if let Exact::Copy(back) = exact.of(pair) { back } else { 0 };
            let found = whole.and_then(|whole| whole.find(keys.of(pair)));
            let own_group = groups.as_ref().map(|groups| groups.size(pair - back as usize));
            let group = found.map(|it| it.group as u16).or(own_group).unwrap_or(1);
            let is_elsewhere = shard.zip(found).is_some_and(|((id, _), found)| id != found.place);
            Role {
                back,
                group,
                weight: match (exact.is_first(pair), group) {
                    (false, _) => 0,
                    (true, 1) => Role::ALONE.weight,
                    (true, _) => weight(keys.of(pair), group),
                },
                flags: if is_elsewhere { ELSEWHERE } else { 0 }
                    | if exact.of(pair) != Exact::Alone { RECURS } else { 0 },
            }
        };
        let (mut roles, mut batch, mut any) = (Spool::default(), Vec::new(), false);
        for first in (0..corpus.len()).step_by(BATCH) {
            let pairs = first..corpus.len().min(first + BATCH);
            pairs.into_par_iter().with_min_len(512).map(role).collect_into_vec(&mut batch);
            any = any || batch.iter().any(|&role| role != Role::ALONE);
            roles.extend(&batch)?;
        }
        let repeats = Self {
            roles: if any { roles.snapshot()? } else { Array::default() },
            among_shards: whole.is_some(),
            twin_shard: shard.filter(|&(_, copies)| copies > 1).map(|(id, _)| id),
        };
        let pairs = (0..corpus.len()).into_par_iter().with_min_len(BATCH);
        Ok((repeats, pairs.filter(|&pair| exact.is_first(pair)).count() as u64))
    }

    pub fn load(model: &Sections, corpus: &Corpus) -> Result<Self> {
        let mut repeats = Self::default();
        if model.contains("repeats") {
            repeats.roles = model.get_exact("repeats", corpus.len())?;
            // A copy takes its original's links, which must fit it.
            let fits = |(pair, role): (usize, &Role)| {
                let original = pair.checked_sub(role.back as usize);
                !role.is_copy()
                    || original.is_some_and(|it| corpus.lengths(it) == corpus.lengths(pair))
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

    /// By side and word, its tokens at their pairs' weights.
    pub fn frequencies(&self, corpus: &Corpus) -> [Vec<u64>; 2] {
        let (vocabularies, pairs) = (corpus.vocabularies(), self.roles.len());
        let tasks = (0..pairs).step_by(TASK_ITEMS);
        let mut sums = sum_by_word(vocabularies.map(Vocabulary::len), tasks, |&first, adders| {
            for pair in first..pairs.min(first + TASK_ITEMS) {
                let discount = FULL_LINK - u64::from(self.weight(pair));
                for (adder, side) in adders.iter_mut().zip(&corpus.sides).filter(|_| discount > 0) {
                    side.words(pair).for_each(|word| adder.add(word, discount));
                }
            }
        });
        for (discounts, vocabulary) in sums.iter_mut().zip(vocabularies) {
            for (sum, whole) in discounts.iter_mut().zip(vocabulary.frequencies.iter()) {
                *sum = whole.saturating_mul(FULL_LINK).saturating_sub(*sum);
            }
        }
        sums
    }
}

/// `255 / group`, rounded up or down as the pair's `key` falls, so that a group sums to 255.
fn weight(key: u64, group: u16) -> u8 {
    let group = u64::from(group.max(1));
    ((FULL_LINK + key % group) / group) as u8
}
