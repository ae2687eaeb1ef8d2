//! A sample of the pairs that a counts file counts. By it, a model knows its own text again.
//!
//! The sample is the pairs with the least keys. So the samples of two texts can be merged into
//! that of both, and any other pair with a key that low is known not to be among them.

use bytemuck::{Pod, Zeroable, cast_slice};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use crate::{
    error::Result,
    joint::{
        counts::state::TrainingState,
        repeats::identity::{PairKey, PairKeys},
    },
    parallel::flat_map_runs,
    store::{array::Array, corpus::Corpus, sections::Sections},
};

const SAMPLE_SIZE: usize = 1 << 15;
/// Shorter sentences recur in any text.
const LEAST_TELLING_WORDS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct SampledPair {
    key: PairKey,
    hash_of_links: u64,
}

/// Its pairs are sorted.
#[derive(Clone, Default)]
pub struct PairSample(Array<SampledPair>);

impl PairSample {
    pub fn of(state: &TrainingState) -> Self {
        const BATCH: usize = 4 * SAMPLE_SIZE;
        let keys = PairKeys::new(&state.corpus);
        let mut sample = Vec::new();
        for first in (0..state.corpus.len()).step_by(BATCH) {
            let highest = highest_key(&sample);
            let sampled = |pair: usize| {
                let key = (!state.repeats.role(pair).is_copy()).then(|| keys.of(pair))?;
                let hash_links = || xxh3_64(cast_slice(state.links.of(pair)));
                (key <= highest).then(|| SampledPair { key, hash_of_links: hash_links() })
            };
            let pairs = first..state.corpus.len().min(first + BATCH);
            sample.append(&mut flat_map_runs(pairs, 1024, |run| run.filter_map(sampled).collect()));
            keep_least(&mut sample);
        }
        Self(sample.into())
    }

    pub fn add(&mut self, other: &Self) {
        let mut sample = [&*self.0, &*other.0].concat();
        keep_least(&mut sample);
        self.0 = sample.into();
    }

    pub fn load(model: &Sections) -> Result<Option<Self>> {
        model.contains("seen").then(|| model.get("seen").map(Self)).transpose()
    }

    pub fn save(&self, model: &mut Sections) {
        model.put("seen", self.0.clone());
    }

    /// Whether each pair of `part` is here with the same links, as far as that can be checked.
    pub fn includes(&self, part: &Self) -> bool {
        let highest = highest_key(&self.0);
        let mut checkable = part.0.iter().take_while(|pair| pair.key < highest);
        checkable.all(|pair| self.0.binary_search(pair).is_ok())
    }

    /// Whether a third or more of the longer pairs of `corpus` were counted.
    pub fn has_much_of(&self, corpus: &Corpus) -> bool {
        let keys = PairKeys::new(corpus);
        let highest = highest_key(&self.0);
        let is_telling =
            |&pair: &usize| corpus.lengths(pair).iter().all(|&len| len >= LEAST_TELLING_WORDS);
        let telling = (0..corpus.len()).filter(is_telling).map(|pair| keys.of(pair));
        let mut checked = 0;
        let mut found = 0;
        for key in telling.filter(|&key| key <= highest).take(SAMPLE_SIZE) {
            checked += 1;
            found += usize::from(self.0.binary_search_by_key(&key, |pair| pair.key).is_ok());
        }
        found >= 5 && 3 * found >= checked
    }
}

/// The highest key that a sorted sample can speak for. One that is not full speaks for all.
fn highest_key(sample: &[SampledPair]) -> PairKey {
    sample.get(SAMPLE_SIZE - 1).map_or(PairKey(u64::MAX), |last| last.key)
}

fn keep_least(sample: &mut Vec<SampledPair>) {
    sample.par_sort_unstable();
    sample.dedup();
    sample.truncate(SAMPLE_SIZE);
}
