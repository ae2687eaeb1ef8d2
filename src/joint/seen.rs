//! A sample of the pairs that a model counts, by which it knows its own text again.

use bytemuck::cast_slice;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::{learned::Learned, repeats::Keys};
use crate::{
    error::Result,
    store::{array::Array, corpus::Corpus, sections::Sections},
};

const SAMPLE: usize = 1 << 15;

/// The least of the pairs' `[key, hash of links]`, sorted, so that a union is a sample too.
#[derive(Clone, Default)]
pub struct Seen(Array<[u64; 2]>);

impl Seen {
    pub fn of(corpus: &Corpus, learned: &Learned) -> Self {
        let (keys, mut least) = (Keys::new(corpus), Vec::new());
        for first in (0..corpus.len()).step_by(4 * SAMPLE) {
            let pairs = (first..corpus.len().min(first + 4 * SAMPLE)).into_par_iter();
            let limit = limit(&least);
            least.par_extend(pairs.with_min_len(1024).filter_map(|pair| {
                let key = (!learned.repeats.role(pair).is_copy()).then(|| keys.of(pair))?;
                (key <= limit).then(|| [key, xxh3_64(cast_slice(learned.links.of(pair)))])
            }));
            keep_least(&mut least);
        }
        Self(least.into())
    }

    pub fn add(&mut self, other: &Self) {
        let mut least = [&*self.0, &*other.0].concat();
        keep_least(&mut least);
        self.0 = least.into();
    }

    pub fn load(model: &Sections) -> Result<Option<Self>> {
        model.contains("seen").then(|| model.get("seen").map(Self)).transpose()
    }

    pub fn save(&self, model: &mut Sections) {
        model.put("seen", self.0.clone());
    }

    /// Whether all that can be checked of `part` is here, with the same links.
    pub fn includes(&self, part: &Self) -> bool {
        let mut checkable = part.0.iter().take_while(|record| record[0] < limit(&self.0));
        checkable.all(|record| self.0.binary_search(record).is_ok())
    }

    /// Whether a good share of the sentences of `corpus` are here. Short lines recur in any text.
    pub fn has_much_of(&self, corpus: &Corpus) -> bool {
        let keys = Keys::new(corpus);
        let long =
            (0..corpus.len()).filter(|&pair| corpus.lengths(pair).iter().all(|&len| len >= 5));
        let checkable = long.map(|pair| keys.of(pair)).filter(|&key| key <= limit(&self.0));
        let (mut checked, mut found) = (0, 0);
        for key in checkable.take(SAMPLE) {
            checked += 1;
            found += usize::from(self.0.binary_search_by_key(&key, |record| record[0]).is_ok());
        }
        found >= 5 && 3 * found >= checked
    }
}

/// The greatest key that a sorted sample speaks for.
fn limit(sample: &[[u64; 2]]) -> u64 {
    sample.get(SAMPLE - 1).map_or(u64::MAX, |last| last[0])
}

fn keep_least(sample: &mut Vec<[u64; 2]>) {
    sample.par_sort_unstable();
    sample.dedup();
    sample.truncate(SAMPLE);
}
