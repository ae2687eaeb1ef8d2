//! The distinct pairs of a corpus, or of all its shards, and how many near-repeats each has.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::{
    BATCH,
    signature::{Keys, Signature},
    sorter::{Record, Sorter, find},
    weight,
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    memory::prefetch,
    parallel::Workers,
    store::{array::Array, counts::FULL_LINK, sections::Sections, spool::Spool},
};

/// A corpus of fewer groups than this has nothing to learn from but its templates, so its
/// near-repeats count in full.
const LEAST_GROUPS: u64 = 100;

pub struct Census {
    /// Sorted by key, each with the least place at which it was seen. Only a sum reads them.
    signatures: Array<Signature>,
    /// Those that have exact or near repeats, which are few enough to search.
    repeated: Array<Repeated>,
    /// The id of each shard, sorted.
    shards: Array<u64>,
    /// On each side, at their pairs' weights.
    pub tokens: [u64; 2],
    origin: String,
}

/// What a census says of a pair that has repeats.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Repeated {
    key: u64,
    pub place: u64,
    pub copies: u32,
    /// The number of its near-repeats, itself included.
    pub group: u32,
}

impl Record for Signature {
    fn key(&self) -> u64 {
        self.key
    }

    fn merge(&mut self, other: &Self) {
        let copies = self.copies.saturating_add(other.copies);
        *self = Self { copies, ..std::cmp::min_by_key(*self, *other, |it| it.place) };
    }
}

/// The top 48 bits of a band, and below them how many distinct pairs have it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Band(u64);

impl Band {
    fn once(band: u64) -> Self {
        Self(Self(band).key() | 1)
    }

    fn pairs(self) -> u16 {
        self.0 as u16
    }
}

impl Record for Band {
    fn key(&self) -> u64 {
        self.0 & !0xffff
    }

    fn merge(&mut self, other: &Self) {
        self.0 = self.key() | u64::from(self.pairs().saturating_add(other.pairs()));
    }
}

/// Most bands are met once. Two bits for each of many slots tell most of those from the rest,
/// at less cost than sorting them.
struct Sieve(Vec<AtomicU64>);

impl Sieve {
    /// A larger corpus fills it up, and then more bands are sorted.
    const MOST_WORDS: usize = 1 << 21;

    fn new(signatures: &[Signature]) -> Self {
        let words = signatures.len().next_power_of_two().min(Self::MOST_WORDS);
        let sieve = Self((0..words).map(|_| AtomicU64::new(0)).collect());
        signatures.par_iter().with_min_len(1024).for_each(|signature| {
            let slots = signature.bands.map(|band| sieve.slot(band));
            slots.iter().for_each(|(word, _)| prefetch(*word));
            for (word, once) in slots {
                if word.fetch_or(once, Relaxed) & once != 0 {
                    word.fetch_or(once << 1, Relaxed);
                }
            }
        });
        sieve
    }

    /// A word, and the bit in it for "met once", below that for "met again".
    #[inline]
    fn slot(&self, band: u64) -> (&AtomicU64, u64) {
        (&self.0[(band >> 16) as usize & (self.0.len() - 1)], 1 << (band >> 58 & 62))
    }

    #[inline]
    fn may_recur(&self, band: u64) -> bool {
        let (word, once) = self.slot(band);
        word.load(Relaxed) & once << 1 != 0
    }
}

/// Adds shards and censuses, in any order and grouping.
#[derive(Default)]
pub struct CensusSum {
    signatures: Sorter<Signature>,
    shards: Vec<u64>,
}

impl CensusSum {
    pub fn add_shard(&mut self, keys: &Keys) -> Result<()> {
        let id = keys.of_corpus();
        self.shards.push(id);
        self.add_pairs(keys, |_| id)
    }

    pub fn add(&mut self, census: &Census) -> Result<()> {
        self.shards.extend_from_slice(&census.shards);
        self.signatures.extend(&census.signatures)
    }

    fn add_pairs(&mut self, keys: &Keys, place: impl Fn(usize) -> u64 + Sync) -> Result<()> {
        let mut batch = Vec::new();
        for first in (0..keys.corpus.len()).step_by(BATCH / 4) {
            let pairs = (first..keys.corpus.len().min(first + BATCH / 4)).into_par_iter();
            let signatures = pairs.with_min_len(256).map(|pair| keys.signature(pair, place(pair)));
            signatures.collect_into_vec(&mut batch);
            self.signatures.extend(&batch)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Census> {
        let signatures = self.signatures.finish(|_| true)?;
        let (sieve, mut bands) = (Sieve::new(&signatures), Sorter::default());
        let candidates = |signature: &Signature| {
            signature.bands.into_iter().filter(|&band| sieve.may_recur(band))
        };
        for signatures in signatures.chunks(BATCH) {
            let each = signatures.par_iter().with_min_len(1024).flat_map_iter(candidates);
            bands.extend(&each.map(Band::once).collect::<Vec<_>>())?;
        }
        let shared = bands.finish(|band| band.pairs() > 1)?;
        // Leaving out too little lets a pair vouch for itself, so the fullest band decides.
        let group = |signature: &Signature| {
            let found =
                candidates(signature).filter_map(|band| find(&shared, Band(band).key(), Band::key));
            found.map(|band| band.pairs()).max().unwrap_or(1)
        };
        let (mut repeated, mut weighed) = group_by(&signatures, group)?;
        if weighed[2] < LEAST_GROUPS * FULL_LINK {
            (repeated, weighed) = group_by(&signatures, |_| 1)?;
        }
        self.shards.sort_unstable();
        let (shards, tokens) = (self.shards.into(), [0, 1].map(|side| weighed[side] / FULL_LINK));
        Ok(Census { signatures, repeated, shards, tokens, origin: String::new() })
    }
}

/// The pairs that have repeats; and the source tokens, the target tokens and the pairs, in 255ths.
fn group_by(
    signatures: &[Signature],
    group: impl Fn(&Signature) -> u16 + Sync,
) -> Result<(Array<Repeated>, [u64; 3])> {
    let (mut repeated, mut sums) = (Spool::default(), [0u64; 3]);
    Workers::new().for_each_in_order(
        signatures.chunks(1024),
        || (),
        |(), signatures| {
            let (mut repeated, mut sums) = (Vec::new(), [0; 3]);
            for signature @ &Signature { key, place, copies, lengths, .. } in *signatures {
                let group = group(signature);
                for (sum, count) in sums.iter_mut().zip([lengths[0], lengths[1], 1]) {
                    *sum += u64::from(count) * u64::from(weight(key, group));
                }
                if copies > 1 || group > 1 {
                    repeated.push(Repeated { key, place, copies, group: group.into() });
                }
            }
            (repeated, sums)
        },
        |_, (part, part_sums)| {
            sums = [0, 1, 2].map(|at| sums[at].saturating_add(part_sums[at]));
            repeated.extend(&part)
        },
    )?;
    Ok((repeated.snapshot()?, sums))
}

impl Census {
    /// Of one corpus, in which a pair's place is its index.
    pub fn of_pairs(keys: &Keys) -> Result<Self> {
        let mut sum = CensusSum::default();
        sum.add_pairs(keys, |pair| pair as u64)?;
        sum.finish()
    }

    /// The census in a model's sections, if it has one.
    pub fn load(model: &Sections) -> Result<Option<Self>> {
        let sections = model.under("census");
        if !sections.contains("shards") {
            return Ok(None);
        }
        Ok(Some(Self {
            signatures: model.get("signatures")?,
            repeated: sections.get("repeated")?,
            shards: sections.get("shards")?,
            tokens: sections.get_json("tokens")?,
            origin: model.origin().to_owned(),
        }))
    }

    pub fn save(&self, model: &mut Sections) {
        model.put("signatures", self.signatures.clone());
        model.put("census.repeated", self.repeated.clone());
        model.put("census.shards", self.shards.clone());
        model.put_json("census.tokens", &self.tokens);
    }

    /// The distinct ones.
    pub fn pairs(&self) -> u64 {
        self.signatures.len() as u64
    }

    #[inline]
    pub fn find(&self, key: u64) -> Option<&Repeated> {
        find(&self.repeated, key, |it| it.key)
    }

    /// The id of the shard that `keys` are of, and how many of the shards have that id.
    pub fn shard(&self, keys: &Keys) -> Result<(u64, usize)> {
        let id = keys.of_corpus();
        match self.shards.iter().filter(|&&shard| shard == id).count() {
            0 => {
                bail!(advice: Advice::SumShards, "the state is not among the shards that {} counts", self.origin)
            }
            copies => Ok((id, copies)),
        }
    }
}
