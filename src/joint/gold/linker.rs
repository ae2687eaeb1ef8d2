//! The fitted model, which gives each candidate link its probability under a person's conventions.

use foldhash::HashMap;

use super::{
    example::WordFacts,
    features::{Grid, LEXICAL, SHARED, lexical_keys, pair_keys},
};
use crate::{
    error::Result,
    links::Link,
    model::score::logistic,
    sides::{BySide, Side},
    store::sections::Sections,
};

/// A link is kept above this. F1 is highest a little below even odds.
pub const THRESHOLD: f32 = 0.39;
/// Beyond these log-odds either way, a candidate is decided, and its word pair is not looked up.
const DECIDED: f32 = 3.0;

pub struct Linker {
    shared: [f32; SHARED],
    /// The weights of the words and word pairs of the examples, by their keys.
    named: HashMap<u64, f32>,
}

/// The summed weights of a word, its ending and its first letter.
pub type WordWeights = [f32; LEXICAL];

impl Linker {
    pub fn new(shared: [f32; SHARED], named: impl IntoIterator<Item = (u64, f32)>) -> Self {
        Self { shared, named: named.into_iter().collect() }
    }

    /// `None` if there is none.
    pub fn load(sections: &Sections) -> Result<Option<Self>> {
        if !sections.contains("linker.keys") {
            return Ok(None);
        }
        let keys = sections.get::<u64>("linker.keys")?;
        let weights = sections.get_exact::<f32>("linker.weights", SHARED + keys.len())?;
        sections.ensure(weights.iter().all(|weight| weight.abs() < 1e6), "linker.weights")?;
        let named = keys.iter().copied().zip(weights[SHARED..].iter().copied());
        Ok(Some(Self::new(std::array::from_fn(|index| weights[index]), named)))
    }

    pub fn save(&self, sections: &mut Sections) {
        let mut keys = Vec::from_iter(self.named.keys().copied());
        keys.sort_unstable();
        let weights = self.shared.iter().copied().chain(keys.iter().map(|key| self.named[key]));
        sections.put("linker.weights", Vec::from_iter(weights));
        sections.put("linker.keys", keys);
    }

    #[inline]
    fn weight(&self, key: u64) -> f32 {
        self.named.get(&key).copied().unwrap_or(0.0)
    }

    pub fn word_weights(&self, side: Side, word: &WordFacts) -> WordWeights {
        let keys = lexical_keys(side, word);
        std::array::from_fn(|feature| keys.iter().map(|keys| self.weight(keys[feature])).sum())
    }

    /// Replaces `links` by the candidates of `grid` that have a chance, sorted, with their probabilities.
    #[inline(always)]
    pub fn link(
        &self,
        grid: &Grid,
        words: BySide<&[WordFacts]>,
        weights: BySide<&[WordWeights]>,
        links: &mut Vec<(Link, f32)>,
    ) {
        links.clear();
        for candidate in grid.candidates(words) {
            let link = candidate.link();
            let at = link.positions().map(|position| position as usize);
            let pair = BySide::from_fn(|side| &words[side][at[side]]);
            let of_words = [&weights.source[at.source], &weights.target[at.target]];
            let mut log_odds = dot(&self.shared, &grid.shared_features(candidate, pair))
                + lexical_log_odds(of_words, &candidate.lexical_features());
            if log_odds > -DECIDED {
                if log_odds < DECIDED {
                    for key in pair_keys(pair) {
                        log_odds += self.weight(key);
                    }
                }
                links.push((link, logistic(log_odds)));
            }
        }
        links.sort_by_key(|&(link, _)| u64::from(link.source) << 32 | u64::from(link.target));
    }
}

/// What the weights of a candidate's two words add to its log-odds.
#[inline(always)]
pub fn lexical_log_odds([source, target]: [&WordWeights; 2], features: &[f32; LEXICAL]) -> f32 {
    (0..LEXICAL).map(|index| (source[index] + target[index]) * features[index]).sum()
}

/// Eight sums side by side let the compiler use vectors, and round alike on every processor.
#[inline(always)]
pub fn dot(weights: &[f32; SHARED], features: &[f32; SHARED]) -> f32 {
    const { assert!(SHARED.is_multiple_of(8)) };
    let mut sums = [0.0; 8];
    for (weights, features) in weights.as_chunks::<8>().0.iter().zip(features.as_chunks::<8>().0) {
        for lane in 0..8 {
            sums[lane] += weights[lane] * features[lane];
        }
    }
    sums.iter().sum()
}
