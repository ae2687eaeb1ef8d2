//! What each pair of a corpus counts for, given its repeats.

use bytemuck::{Pod, Zeroable};

use super::{
    BATCH,
    census::Census,
    duplicates::DuplicateFinder,
    groups::{Exact, ExactRepeats, Groups, weight_in_group},
    identity::PairKeys,
};
use crate::{
    error::Result,
    links::FULL_LINK,
    parallel::{map_indices, map_runs},
    sides::{BySide, Side},
    store::{
        array::Array,
        corpus::{Corpus, Vocabulary},
        sections::Sections,
        spool::Spool,
        sums::{TASK_ITEMS, sum_by_word},
    },
};

/// How one pair counts.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Role {
    /// How many pairs earlier the first pair with the same words stands.
    distance: u32,
    /// The number of its near-repeats, itself included.
    pub group_size: u16,
    /// In 255ths of a pair.
    weight: u8,
    flags: u8,
}

/// The flag of a pair that another shard has too, and counts.
const COUNTED_ELSEWHERE: u8 = 1;
/// The flag of a pair that this corpus has more than once.
const RECURS: u8 = 2;
/// The flags of the members of a large group of near-repeats. A few of them stand for it in the
/// early sweeps, and the rest sit those out.
const STANDS_FOR_GROUP: u8 = 4;
const SITS_OUT: u8 = 8;

/// About so many pairs stand for a group. A large group has over twice as many.
const REPRESENTATIVES: u16 = 8;

impl Role {
    const ALONE: Self = Self { distance: 0, group_size: 1, weight: FULL_LINK as u8, flags: 0 };

    /// The role of a pair, as far as its exact repeats decide it.
    fn of_exact(exact: Exact) -> Self {
        match exact {
            Exact::Alone => Self::ALONE,
            Exact::Original => Self { flags: RECURS, ..Self::ALONE },
            Exact::Copy(distance) => Self { distance, flags: RECURS, ..Self::ALONE },
        }
    }

    #[inline(always)]
    pub fn is_copy(self) -> bool {
        self.distance > 0
    }

    #[inline(always)]
    pub fn recurs(self) -> bool {
        self.flags & RECURS != 0
    }

    /// Whether it counts for an eighth of a pair or more.
    #[inline(always)]
    pub fn counts_much(self) -> bool {
        self.weight >= 32
    }
}

/// The role of each pair of a corpus. By default, every pair stands alone.
#[derive(Clone, Default)]
pub struct Repeats {
    /// This is empty if every pair stands alone.
    roles: Array<Role>,
    /// Whether the other shards' counts are added to this corpus's.
    pub among_shards: bool,
    /// The shard's id, if another shard is the same text line for line. Neither of them can tell
    /// which one should count that text, so a sum takes only one shard with this id.
    pub twin_shard: Option<u64>,
    /// Whether the weights are those of an early sweep.
    is_early: bool,
}

impl Repeats {
    /// Finds the repeats in the corpus of `keys`. With a `census`, that corpus is a shard, and the
    /// other shards' pairs count too. Also returns the number of the corpus's distinct pairs.
    pub fn find(keys: &PairKeys, census: Option<&Census>) -> Result<(Self, u64)> {
        let pairs = keys.corpus.len();
        let shard = census.map(|census| census.shard(keys)).transpose()?;
        let mut finder = DuplicateFinder::new(pairs)?;
        let exact = ExactRepeats::find(keys, &mut finder)?;
        let groups = match census {
            Some(_) => None,
            None => Some(Groups::of_corpus(keys, &exact, finder)?),
        };
        let roles = collect_roles(pairs, &|pair| {
            let mut role = Role::of_exact(exact.of(pair));
            if let Some(groups) = &groups {
                role.group_size = groups.size(pair - role.distance as usize);
            }
            if let Some(repeated) = census.and_then(|census| census.find(keys.of(pair))) {
                role.group_size = repeated.group_size as u16;
                if shard.is_some_and(|shard| shard.id != repeated.shard) {
                    role.flags |= COUNTED_ELSEWHERE;
                }
            }
            if !exact.is_first(pair) {
                role.weight = 0;
            } else if role.group_size != 1 {
                let key = keys.of(pair);
                role.weight = weight_in_group(key, role.group_size);
                if role.group_size > 2 * REPRESENTATIVES {
                    let is_chosen =
                        (key.0 >> 32) % u64::from(role.group_size) < REPRESENTATIVES.into();
                    role.flags |= if is_chosen { STANDS_FOR_GROUP } else { SITS_OUT };
                }
            }
            role
        })?;
        let twin_shard = shard.filter(|shard| shard.has_twin).map(|shard| shard.id);
        let distinct = (0..pairs).filter(|&pair| exact.is_first(pair)).count() as u64;
        Ok((Self { roles, among_shards: census.is_some(), twin_shard, is_early: false }, distinct))
    }

    /// The exact repeats of text that is not counted. Each pair knows its original, and keeps its
    /// full weight.
    pub fn of_new_text(corpus: &Corpus) -> Result<Self> {
        // Lines that arrive one at a time should not wait for a search.
        if corpus.len() < 2 {
            return Ok(Self::default());
        }
        let mut finder = DuplicateFinder::new(corpus.len())?;
        let exact = ExactRepeats::find(&PairKeys::new(corpus), &mut finder)?;
        let roles = collect_roles(corpus.len(), &|pair| Role::of_exact(exact.of(pair)))?;
        Ok(Self { roles, ..Self::default() })
    }

    pub fn load(model: &Sections, corpus: &Corpus) -> Result<Self> {
        let mut repeats = Self::default();
        if model.contains("repeats") {
            repeats.roles = model.get_exact("repeats", corpus.len())?;
            // A copy takes its original's links, which must fit it.
            let fits = |pair: usize| {
                let role = repeats.roles[pair];
                let Some(original) = pair.checked_sub(role.distance as usize) else { return false };
                !role.is_copy() || corpus.lengths(original) == corpus.lengths(pair)
            };
            let runs_fit = map_runs(0..corpus.len(), BATCH, |mut run| run.all(fits));
            model.ensure(!runs_fit.contains(&false), "repeats")?;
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

    /// The first pair with the same words. It holds the links of them all.
    #[inline(always)]
    pub fn original(&self, pair: usize) -> usize {
        pair - self.role(pair).distance as usize
    }

    /// The same roles, for a sweep that `is_early` or is not.
    pub fn in_sweep(&self, is_early: bool) -> Self {
        Self { is_early, ..self.clone() }
    }

    /// Whether a sweep may take the pair.
    #[inline(always)]
    pub fn takes_part(&self, pair: usize) -> bool {
        let role = self.role(pair);
        !(role.is_copy() || self.is_early && role.flags & SITS_OUT != 0)
    }

    /// What the pair counts for, in 255ths.
    #[inline(always)]
    pub fn weight(&self, pair: usize) -> u8 {
        self.weight_if_early(pair, self.is_early)
    }

    /// What its jumps and scores count for. There, a few pairs always stand for a large group.
    #[inline(always)]
    pub fn weight_when_measured(&self, pair: usize) -> u8 {
        self.weight_if_early(pair, true)
    }

    #[inline(always)]
    fn weight_if_early(&self, pair: usize, is_early: bool) -> u8 {
        let role = self.role(pair);
        let has = |flag: u8| role.flags & flag != 0;
        if self.among_shards && has(COUNTED_ELSEWHERE) || is_early && has(SITS_OUT) {
            0
        } else if is_early && has(STANDS_FOR_GROUP) {
            FULL_LINK.div_ceil(REPRESENTATIVES.into()) as u8
        } else {
            role.weight
        }
    }

    /// Each word's tokens at their pairs' weights, in 255ths.
    pub fn frequencies(&self, corpus: &Corpus) -> BySide<Vec<u64>> {
        // Most pairs count in full, so it is quicker to add up what the others lose.
        let pairs = self.roles.len();
        let sizes = corpus.vocabularies().map(Vocabulary::len);
        let mut sums = sum_by_word(sizes, (0..pairs).step_by(TASK_ITEMS), |&first, adders| {
            for pair in first..pairs.min(first + TASK_ITEMS) {
                let loss = FULL_LINK - u64::from(self.weight(pair));
                if loss > 0 {
                    for side in Side::BOTH {
                        corpus.sides[side]
                            .words(pair)
                            .for_each(|word| adders[side].add(word, loss));
                    }
                }
            }
        });
        for (sums, vocabulary) in sums.iter_mut().zip(corpus.vocabularies()) {
            for (sum, tokens) in sums.iter_mut().zip(vocabulary.frequencies.iter()) {
                *sum = tokens.saturating_mul(FULL_LINK).saturating_sub(*sum);
            }
        }
        sums
    }
}

/// The role of each of so many `pairs`, off the heap. It is empty if they all stand alone.
fn collect_roles(pairs: usize, role_of: &(dyn Fn(usize) -> Role + Sync)) -> Result<Array<Role>> {
    let mut roles = Spool::default();

    let mut all_stand_alone = true;
    for first in (0..pairs).step_by(BATCH) {
        let batch = map_indices((pairs - first).min(BATCH), 1024, |place| role_of(first + place));
        all_stand_alone = all_stand_alone && batch.iter().all(|&role| role == Role::ALONE);
        roles.extend(&batch)?;
    }
    if all_stand_alone { Ok(Array::default()) } else { roles.snapshot() }
}
