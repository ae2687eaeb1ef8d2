//! Word classes by exchange clustering, as mkcls makes them: they maximise the likelihood of the
//! bigram model p(class | previous class) · p(word | class).

use rayon::prelude::*;

use crate::{
    error::Result,
    parallel::{on_both_sides, sort_keys},
    sides::{BySide, Side},
    store::{array::Array, corpus::CorpusSide, state::State},
};

/// How many classes clustering makes. Classes from a file may be more: see [`count`].
pub const CLUSTERS: usize = 50;
const MAX_PASSES: usize = 20;
/// The sentence boundary has a class to itself, after the others.
const WITH_BOUNDARY: usize = CLUSTERS + 1;

/// The class of each word id. They are computed once and kept in `state`.
pub fn of(state: &mut State) -> Result<BySide<Array<u8>>> {
    let of_side = |side: Side| {
        let name = section(side);
        let words = &state.corpus.sides[side];
        if state.sections.contains(&name) {
            state.sections.get_exact(&name, words.vocabulary.len())
        } else {
            Ok(cluster(words).into())
        }
    };
    let classes = on_both_sides(of_side).transpose()?;
    for side in Side::BOTH {
        state.sections.put(&section(side), classes[side].clone());
    }
    Ok(classes)
}

/// One more than the highest of `classes`, and at least 1.
pub fn count(classes: &[u8]) -> usize {
    usize::from(classes.iter().copied().max().unwrap_or(0)) + 1
}

/// The class of `word`. A word that the corpus lacks is treated as its rarest one.
#[inline]
pub fn of_word(classes: &[u8], word: u32) -> usize {
    classes.get(word as usize).or(classes.last()).map_or(0, |&class| class.into())
}

/// Gives one side classes from elsewhere.
pub fn set(state: &mut State, side: Side, classes: Vec<u8>) {
    state.sections.put(&section(side), classes);
}

fn section(side: Side) -> String {
    format!("classes.{}", side.name())
}

fn cluster(side: &CorpusSide) -> Vec<u8> {
    let mut exchange = Exchange::new(side);
    for _ in 0..MAX_PASSES {
        if exchange.pass() == 0 {
            break;
        }
    }
    exchange.classes.pop();
    exchange.classes
}

/// For each word, the words on one side of it and how often they stand there.
struct Neighbours {
    starts: Vec<usize>,
    counted: Vec<(u32, u64)>,
}

impl Neighbours {
    /// `bigrams` are `([word, neighbour], count)`, sorted.
    fn new(bigrams: &[([u32; 2], u64)], words: u32) -> Self {
        let start = |word| bigrams.partition_point(|&([first, _], _)| first < word);
        let counted = bigrams.iter().map(|&([_, neighbour], count)| (neighbour, count)).collect();
        Self { starts: (0..=words).map(start).collect(), counted }
    }

    /// Totals the neighbours of `word` by class. Returns how often it is its own neighbour,
    /// which is left out of the totals.
    fn by_class(&self, word: usize, classes: &[u8], totals: &mut [u64; WITH_BOUNDARY]) -> u64 {
        totals.fill(0);
        let mut doubled = 0;
        for &(neighbour, count) in &self.counted[self.starts[word]..self.starts[word + 1]] {
            if neighbour as usize == word {
                doubled = count;
            } else {
                totals[usize::from(classes[neighbour as usize])] += count;
            }
        }
        doubled
    }
}

/// One word's bigrams, by the class of the other word.
struct Profile {
    left: [u64; WITH_BOUNDARY],
    right: [u64; WITH_BOUNDARY],
    doubled: u64,
    frequency: u64,
}

struct Exchange {
    /// By word id; the boundary is one more word, the last.
    classes: Vec<u8>,
    left: Neighbours,
    right: Neighbours,
    /// `bigrams[x][y]` counts class x followed by class y.
    bigrams: Vec<[u64; WITH_BOUNDARY]>,
    /// Each token starts one bigram and ends one, so these are both the row and column sums.
    sizes: [u64; WITH_BOUNDARY],
    /// n · ln n for small n.
    entropies: Vec<f64>,
}

impl Exchange {
    fn new(side: &CorpusSide) -> Self {
        let boundary = side.vocabulary.len() as u32;
        let mut keys = Vec::with_capacity(side.tokens.len() + side.bounds.len());
        for pair in 0..side.bounds.len() - 1 {
            let mut previous = boundary;
            for &word in side.sentence(pair).iter().chain(&[boundary]) {
                keys.push(u64::from(previous) << 32 | u64::from(word));
                previous = word;
            }
        }
        sort_keys(&mut keys);
        let mut counted: Vec<_> = (keys.chunk_by(u64::eq))
            .map(|run| ([(run[0] >> 32) as u32, run[0] as u32], run.len() as u64))
            .collect();
        let entropies = (0..keys.len().min(1 << 18) as u64).map(n_ln_n).collect();
        drop(keys);

        let mut classes: Vec<u8> = (0..boundary as usize).map(|id| (id % CLUSTERS) as u8).collect();
        classes.push(CLUSTERS as u8);
        let mut bigrams = vec![[0; WITH_BOUNDARY]; WITH_BOUNDARY];
        let mut sizes = [0; WITH_BOUNDARY];
        for &(words, count) in &counted {
            let [first, second] = words.map(|word| usize::from(classes[word as usize]));
            bigrams[first][second] += count;
            sizes[first] += count;
        }
        let right = Neighbours::new(&counted, boundary);
        counted.iter_mut().for_each(|(words, _)| words.reverse());
        counted.par_sort_unstable();
        let left = Neighbours::new(&counted, boundary);
        Self { classes, left, right, bigrams, sizes, entropies }
    }

    /// Puts each word in turn into its best class, and returns how many moved.
    fn pass(&mut self) -> usize {
        let left = [0; WITH_BOUNDARY];
        let right = [0; WITH_BOUNDARY];
        let mut profile = Profile { left, right, doubled: 0, frequency: 0 };
        let mut moved = 0;
        for word in 0..self.classes.len() - 1 {
            self.left.by_class(word, &self.classes, &mut profile.left);
            profile.doubled = self.right.by_class(word, &self.classes, &mut profile.right);
            profile.frequency = profile.right.iter().sum::<u64>() + profile.doubled;
            let old = usize::from(self.classes[word]);
            self.update(old, &profile, u64::wrapping_sub);
            let gains = self.gains(&profile);
            // The margin keeps rounding from moving a word between equally good classes.
            let better = |best: usize, class: usize| gains[class] > gains[best] + 1e-6;
            let new = (0..CLUSTERS)
                .fold(old, |best, class| if better(best, class) { class } else { best });
            self.update(new, &profile, u64::wrapping_add);
            self.classes[word] = new as u8;
            moved += usize::from(new != old);
        }
        moved
    }

    fn update(&mut self, class: usize, word: &Profile, change: impl Fn(u64, u64) -> u64) {
        for other in 0..WITH_BOUNDARY {
            self.bigrams[other][class] = change(self.bigrams[other][class], word.left[other]);
            self.bigrams[class][other] = change(self.bigrams[class][other], word.right[other]);
        }
        self.bigrams[class][class] = change(self.bigrams[class][class], word.doubled);
        self.sizes[class] = change(self.sizes[class], word.frequency);
    }

    /// What each class would add to the log likelihood by taking in a word that is in none.
    fn gains(&self, word: &Profile) -> [f64; CLUSTERS] {
        let entropy = |n: u64| self.entropies.get(n as usize).copied().unwrap_or_else(|| n_ln_n(n));
        let growth = |count: u64, added: u64| entropy(count + added) - entropy(count);
        let mut gains = std::array::from_fn(|class| {
            // The loops below treat the diagonal as two cells, but it grows once, by the sum.
            let own = self.bigrams[class][class];
            let left = word.left[class];
            let right = word.right[class];
            let diagonal = match (left.min(right), word.doubled) {
                (0, 0) => 0.0,
                (_, doubled) => growth(own + left, right + doubled) - growth(own, right),
            };
            diagonal - 2.0 * growth(self.sizes[class], word.frequency)
        });
        for other in 0..WITH_BOUNDARY {
            if word.left[other] > 0 {
                for (gain, &count) in gains.iter_mut().zip(&self.bigrams[other]) {
                    *gain += growth(count, word.left[other]);
                }
            }
            if word.right[other] > 0 {
                for (gain, row) in gains.iter_mut().zip(&self.bigrams) {
                    *gain += growth(row[other], word.right[other]);
                }
            }
        }
        gains
    }
}

fn n_ln_n(n: u64) -> f64 {
    n as f64 * libm::log(n.max(1) as f64)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::{
        papers::ibm::tests::{random_text, text_of},
        prob::streams::stream,
    };

    /// The log likelihood, but for a constant, counted afresh from the text.
    fn objective(side: &CorpusSide, classes: &[u8]) -> f64 {
        let [mut bigrams, mut firsts, mut seconds] = [(); 3].map(|()| BTreeMap::new());
        for pair in 0..side.bounds.len() - 1 {
            let words = side.sentence(pair).iter().map(|&word| classes[word as usize]);
            let padded: Vec<_> = [u8::MAX].into_iter().chain(words).chain([u8::MAX]).collect();
            for two in padded.windows(2) {
                *bigrams.entry([two[0], two[1]]).or_insert(0) += 1;
                *firsts.entry([two[0]; 2]).or_insert(0) += 1;
                *seconds.entry([two[1]; 2]).or_insert(0) += 1;
            }
        }
        let sum = |counts: BTreeMap<_, u64>| counts.into_values().map(n_ln_n).sum::<f64>();
        sum(bigrams) - sum(firsts) - sum(seconds)
    }

    #[test]
    fn passes_raise_the_likelihood_until_no_move_of_one_word_can() {
        let text = random_text(&mut stream(&[1]), 80, 120.0, 10);
        let (side, mut exchange) = (text.sides().given, Exchange::new(text.sides().given));
        let mut history = vec![objective(side, &exchange.classes)];
        while exchange.pass() > 0 {
            history.push(objective(side, &exchange.classes));
        }
        assert!(history.len() > 2 && history.is_sorted_by(|old, new| old < new), "{history:?}");
        for word in 0..side.vocabulary.len() {
            let mut classes = exchange.classes.clone();
            for class in 0..CLUSTERS as u8 {
                classes[word] = class;
                assert!(objective(side, &classes) <= history[history.len() - 1] + 1e-5);
            }
        }
    }

    #[test]
    fn words_of_different_roles_never_share_a_class() {
        let sentence = |n| [format!("noun{} verb{}", n % 41, n / 41), "x".into()];
        let text = text_of(&(0..41 * 41).map(sentence).collect::<Vec<_>>());
        let (side, mut roles) = (text.sides().given, BTreeMap::new());
        for (word, class) in side.vocabulary.words.iter().zip(cluster(side)) {
            assert_eq!(*roles.entry(class).or_insert(word[0]), word[0]);
        }
    }
}
