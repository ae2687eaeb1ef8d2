//! A census lists the distinct pairs of all the shards of a corpus. From it, each shard learns
//! which of its pairs have repeats in the others.

use bytemuck::{Pod, Zeroable};

use super::{
    BATCH,
    duplicates::DuplicateFinder,
    groups::{Groups, weight_in_group},
    identity::{PairKey, PairKeys},
    min_hash::{BANDS, bands},
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    links::FULL_LINK,
    parallel::{Workers, map_indices},
    sides::{BySide, Side},
    store::sorter::{Record, Sorter, find},
    store::{array::Array, sections::Sections, spool::Spool},
};

pub struct Census {
    /// One for each distinct pair, sorted by key. Only a further sum reads them.
    signatures: Array<Signature>,
    /// The pairs that have exact or near repeats, sorted by key. They are few enough to search.
    repeated: Array<Repeated>,
    /// The id of each shard, sorted.
    shards: Array<u64>,
    /// The whole tokens of all shards, at their pairs' weights.
    pub tokens: BySide<u64>,
    /// The file that it came from, for messages.
    origin: String,
}

/// All that is needed to find a pair's repeats without its text.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Signature {
    key: PairKey,
    /// The least id of a shard that has the pair. That shard counts it.
    shard: u64,
    bands: [u64; BANDS],
    lengths: BySide<u16>,
    /// How often the pair was met.
    copies: u32,
}

/// What a census says of a pair that has repeats.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Repeated {
    key: PairKey,
    /// The id of the shard that counts it.
    pub shard: u64,
    copies: u32,
    /// The number of its near-repeats, itself included.
    pub group_size: u32,
}

/// What a census says of a shard.
#[derive(Clone, Copy)]
pub struct Shard {
    pub id: u64,
    /// Whether another shard is the same text, and so has the same id.
    pub has_twin: bool,
}

impl Signature {
    fn new(keys: &PairKeys, pair: usize, shard: u64) -> Self {
        let bands = bands(keys, pair);
        let key = keys.of_sentences(pair, BySide::new(bands[0], bands[1]));
        let lengths = keys.corpus.lengths(pair).map(|len| len as u16);
        Self { key, shard, bands, lengths, copies: 1 }
    }
}

impl Record for Signature {
    fn key(&self) -> u64 {
        self.key.0
    }

    fn merge(&mut self, other: &Self) {
        let copies = self.copies.saturating_add(other.copies);
        if other.shard < self.shard {
            *self = *other;
        }
        self.copies = copies;
    }
}

/// Adds shards and censuses, in any order and grouping.
#[derive(Default)]
pub struct CensusSum {
    signatures: Sorter<Signature>,
    shards: Vec<u64>,
}

impl CensusSum {
    pub fn add_shard(&mut self, keys: &PairKeys) -> Result<()> {
        let id = keys.of_corpus();
        self.shards.push(id);

        for first in (0..keys.corpus.len()).step_by(BATCH / 4) {
            let len = (keys.corpus.len() - first).min(BATCH / 4);
            let batch = map_indices(len, 256, |place| Signature::new(keys, first + place, id));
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
            DuplicateFinder::new(signatures.len())?,
            |pair| Some(signatures[pair].key),
            |pair, number| Some(signatures[pair].bands[number]),
        )?;
        let (repeated, tokens) = list_repeated(&signatures, &groups)?;
        self.shards.sort_unstable();
        Ok(Census {
            signatures,
            repeated,
            shards: self.shards.into(),
            tokens,
            origin: String::new(),
        })
    }
}

/// The pairs that have repeats, and the whole tokens of all pairs at their weights.
fn list_repeated(
    signatures: &[Signature],
    groups: &Groups,
) -> Result<(Array<Repeated>, BySide<u64>)> {
    const TASK_PAIRS: usize = 1024;
    let list_task = |(): &mut (), &(first, signatures): &(usize, &[Signature])| {
        let mut repeated = Vec::new();
        let mut tokens = BySide::both(0);
        for (pair, &Signature { key, shard, copies, lengths, .. }) in (first..).zip(signatures) {
            let size = groups.size(pair);
            for side in Side::BOTH {
                tokens[side] += u64::from(lengths[side]) * u64::from(weight_in_group(key, size));
            }
            if copies > 1 || size > 1 {
                repeated.push(Repeated { key, shard, copies, group_size: size.into() });
            }
        }
        (repeated, tokens)
    };
    let mut all_repeated = Spool::default();
    let mut all_tokens = BySide::both(0u64);
    let tasks = (0..).step_by(TASK_PAIRS).zip(signatures.chunks(TASK_PAIRS));
    Workers::new().for_each_in_order(
        tasks,
        || (),
        list_task,
        |_, (repeated, tokens)| {
            for side in Side::BOTH {
                all_tokens[side] = all_tokens[side].saturating_add(tokens[side]);
            }
            all_repeated.extend(&repeated)
        },
    )?;
    Ok((all_repeated.snapshot()?, all_tokens.map(|in_255ths| in_255ths / FULL_LINK)))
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

    pub fn distinct_pairs(&self) -> u64 {
        self.signatures.len() as u64
    }

    /// `None` for a pair that has no repeats.
    #[inline]
    pub fn find(&self, key: PairKey) -> Option<&Repeated> {
        find(&self.repeated, key.0, |repeated| repeated.key.0)
    }

    /// The shard whose pairs have these `keys`. It is an error if there is none.
    pub fn shard(&self, keys: &PairKeys) -> Result<Shard> {
        let id = keys.of_corpus();
        let with_id = self.shards.iter().filter(|&&shard| shard == id).count();
        if with_id == 0 {
            let origin = &self.origin;
            bail!(advice: Advice::SumShards, "the state is not among the shards that were summed into {origin}");
        }
        Ok(Shard { id, has_twin: with_id > 1 })
    }
}
