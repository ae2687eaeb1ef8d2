//! The distinct pairs of all the shards of a corpus, and how many near-repeats each has.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::{
    BATCH,
    groups::Groups,
    signature::{Keys, Signature},
    sorter::{Record, Sorter, find},
    twins::TwinFinder,
    weight,
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    parallel::Workers,
    store::{array::Array, counts::FULL_LINK, sections::Sections, spool::Spool},
};

pub struct Census {
    /// Sorted by key, each with the least id of a shard that has it. Only a sum reads them.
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
        let mut batch = Vec::new();
        for first in (0..keys.corpus.len()).step_by(BATCH / 4) {
            let pairs = (first..keys.corpus.len().min(first + BATCH / 4)).into_par_iter();
            pairs
                .with_min_len(256)
                .map(|pair| keys.signature(pair, id))
                .collect_into_vec(&mut batch);
            self.signatures.extend(&batch)?;
        }
        Ok(())
    }

    pub fn add(&mut self, census: &Census) -> Result<()> {
        self.shards.extend_from_slice(&census.shards);
        self.signatures.extend(&census.signatures)
    }

    pub fn finish(mut self) -> Result<Census> {
        let signatures = self.signatures.finish()?;
        let groups = Groups::find(
            TwinFinder::new(signatures.len())?,
            |at| Some(signatures[at].key),
            |at, band| Some(signatures[at].bands[band]),
        )?;
        let (repeated, weighed) = list_repeated(&signatures, &groups)?;
        self.shards.sort_unstable();
        let (shards, tokens) = (self.shards.into(), weighed.map(|tokens| tokens / FULL_LINK));
        Ok(Census { signatures, repeated, shards, tokens, origin: String::new() })
    }
}

/// The pairs that have repeats, and each side's tokens in 255ths.
fn list_repeated(signatures: &[Signature], groups: &Groups) -> Result<(Array<Repeated>, [u64; 2])> {
    let (mut repeated, mut sums) = (Spool::default(), [0u64; 2]);
    Workers::new().for_each_in_order(
        (0..).step_by(1024).zip(signatures.chunks(1024)),
        || (),
        |(), &(first, signatures)| {
            let (mut repeated, mut sums) = (Vec::new(), [0; 2]);
            for (at, &Signature { key, place, copies, lengths, .. }) in (first..).zip(signatures) {
                let group = groups.size(at);
                for (sum, length) in sums.iter_mut().zip(lengths) {
                    *sum += u64::from(length) * u64::from(weight(key, group));
                }
                if copies > 1 || group > 1 {
                    repeated.push(Repeated { key, place, copies, group: group.into() });
                }
            }
            (repeated, sums)
        },
        |_, (part, part_sums)| {
            sums = [0, 1].map(|side| sums[side].saturating_add(part_sums[side]));
            repeated.extend(&part)
        },
    )?;
    Ok((repeated.snapshot()?, sums))
}

impl Census {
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
