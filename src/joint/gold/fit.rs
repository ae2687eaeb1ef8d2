//! Fits the linker to examples, and measures by cross-validation what it gains.
//!
//! Each weight has a normal prior. At the priors' means, the linker gives the model's own links.
//! So it departs from those only as far as the examples bear it out.

use foldhash::HashMap;

use super::{
    example::Example,
    features::{AGREEMENT, BIAS, Grid, IS_OWN_LINK, LEXICAL, SHARED, lexical_keys, pair_keys},
    linker::{Linker, THRESHOLD, dot, lexical_log_odds},
    minimise::{add_multiple, minimise},
};
use crate::{
    parallel::map_each,
    sides::{BySide, Side},
};

/// The priors' means, for the three shared features where they are not 0.
const MEANS: [(usize, f32); 3] = [(BIAS, -3.0), (IS_OWN_LINK, 3.0), (AGREEMENT, 2.0)];
/// The priors' standard deviations.
const SHARED_DEVIATION: f32 = 2.0;
const NAMED_DEVIATION: f32 = 0.8;
/// Under so many pairs or gold links, the priors are narrower. The links of one pair are not
/// independent, and a few pairs may be unlike the rest.
const AMPLE_PAIRS: f32 = 10.0;
const AMPLE_LINKS: f32 = 120.0;
/// With no gold at all, the model's own links would have so much more in their log-odds.
const CAUTION: f32 = 2.0;
const MOST_STEPS: usize = 100;
/// Most weights of words are smaller than this. Without them, the linker is smaller and quicker.
const LEAST_WEIGHT: f32 = 0.02;
const FOLDS: usize = 4;
/// With more examples, half of them fit nearly as well as three quarters, in less time.
const MOST_FOR_ALL_FOLDS: usize = 500;

/// The AER on the examples in percent, each time of links that were made without them.
#[derive(Clone, Copy, Debug)]
pub struct Gain {
    pub pairs: usize,
    pub before: f64,
    pub after: f64,
    /// Whether the linker does worse than the model's own links, by more than chance.
    pub is_loss: bool,
}

/// The order of `examples` does not matter. There is no gain to tell from one alone.
pub fn fit(examples: &mut [Example]) -> (Linker, Option<Gain>) {
    examples.sort_unstable();
    let table = Table::new(examples);
    let folds = match examples.len() {
        ..2 => 0,
        count @ ..=MOST_FOR_ALL_FOLDS => FOLDS.min(count),
        _ => 2,
    };
    let mut fitted =
        map_each(0..=folds, |fold| table.fit(|example| fold == folds || example % folds != fold));
    let weights = fitted.pop().unwrap_or_default();
    let named = table.keys.iter().copied().zip(weights[SHARED..].iter().copied());
    let named = named.filter(|(_, weight)| weight.abs() >= LEAST_WEIGHT);
    let linker = Linker::new(std::array::from_fn(|index| weights[index]), named);
    (linker, (folds > 0).then(|| table.gain(&fitted)))
}

/// The candidates of all examples, as the regression reads them.
struct Table {
    pairs: Vec<TablePair>,
    /// The name of each weight after the shared ones.
    keys: Vec<u64>,
}

struct TablePair {
    /// For each source word and then each target word, the first of its weights of each kind.
    words: Vec<[u32; 3]>,
    rows: Vec<Row>,
    sure_links: usize,
}

struct Row {
    shared: [f32; SHARED],
    lexical: [f32; LEXICAL],
    /// Indices of `words`.
    words: [u32; 2],
    pair_weights: [u32; 5],
    /// `None` for a link that is only possible, which teaches nothing.
    is_right: Option<bool>,
}

impl Table {
    fn new(examples: &[Example]) -> Self {
        let mut keys = Vec::new();
        let mut index_of_key = HashMap::default();
        // The weights of a group lie together, and the group goes by the key of its first.
        let mut first_of = |group: &[u64]| {
            *index_of_key.entry(group[0]).or_insert_with(|| {
                keys.extend_from_slice(group);
                (SHARED + keys.len() - group.len()) as u32
            })
        };
        let mut grid = Grid::default();
        let mut pairs = Vec::new();
        for example in examples {
            let facts = example.words.each_ref().map(Vec::as_slice);
            let each_word = Side::BOTH
                .into_iter()
                .flat_map(|side| facts[side].iter().map(move |word| lexical_keys(side, word)));
            let words = each_word.map(|groups| groups.map(|group| first_of(&group))).collect();
            grid.fill(facts.map(<[_]>::len), &example.cells(), &example.own_links());
            let rows = grid.candidates(facts).map(|candidate| {
                let link = candidate.link();
                let pair = BySide::from_fn(|side| &facts[side][link.positions()[side] as usize]);
                Row {
                    shared: grid.shared_features(candidate, pair),
                    lexical: candidate.lexical_features(),
                    words: [link.source, facts.source.len() as u32 + link.target],
                    pair_weights: pair_keys(pair).map(|key| first_of(&[key])),
                    is_right: example.verdict(link),
                }
            });
            pairs.push(TablePair { words, rows: rows.collect(), sure_links: example.sure_links() });
        }
        Self { pairs, keys }
    }

    /// The likeliest weights, given the examples whose index `is_used`.
    fn fit(&self, is_used: impl Fn(usize) -> bool) -> Vec<f32> {
        let used = Vec::from_iter(
            self.pairs
                .iter()
                .enumerate()
                .filter_map(|(index, pair)| is_used(index).then_some(pair)),
        );
        let links: usize = used.iter().map(|pair| pair.sure_links).sum();
        let plenty = (used.len() as f32 / AMPLE_PAIRS).min(links as f32 / AMPLE_LINKS).min(1.0);
        let breadth = plenty * plenty;
        let mut deviations = vec![breadth * NAMED_DEVIATION; SHARED + self.keys.len()];
        deviations[..SHARED].fill(breadth * SHARED_DEVIATION);
        // The search goes by each weight's distance from its mean, in standard deviations.
        let weights_at = |distances: &[f32]| {
            let mut weights = Vec::from_iter(
                distances.iter().zip(&deviations).map(|(distance, deviation)| distance * deviation),
            );
            MEANS.iter().for_each(|&(index, mean)| weights[index] += mean);
            weights[IS_OWN_LINK] += CAUTION * (1.0 - plenty);
            weights
        };
        let mut distances = vec![0.0; deviations.len()];
        minimise(&mut distances, MOST_STEPS, |distances, gradient| {
            let weights = weights_at(distances);
            gradient.fill(0.0);
            let loss: f64 = used.iter().map(|pair| pair.loss(&weights, gradient)).sum();
            for ((slope, deviation), distance) in
                gradient.iter_mut().zip(&deviations).zip(distances)
            {
                *slope = *slope * deviation + distance;
            }
            loss + distances.iter().map(|&distance| f64::from(distance * distance)).sum::<f64>()
                / 2.0
        });
        weights_at(&distances)
    }

    /// `by_fold` has weights that were fitted without each fold.
    fn gain(&self, by_fold: &[Vec<f32>]) -> Gain {
        let least_log_odds = libm::logf(THRESHOLD / (1.0 - THRESHOLD));
        let sure_links: usize = self.pairs.iter().map(|pair| pair.sure_links).sum();
        // For the model's own links and for the linker's: the two sums of AER's fraction.
        let mut sums = [(0, sure_links); 2];
        let (mut mended, mut broken) = (0.0, 0.0);
        for (pair, weights) in self.pairs.iter().zip(by_fold.iter().cycle()) {
            for (row, log_odds) in pair.rows.iter().zip(pair.log_odds(weights)) {
                let is_linked = [row.shared[IS_OWN_LINK] > 0.0, log_odds > least_log_odds];
                for ((hits, links), _) in
                    sums.iter_mut().zip(is_linked).filter(|&(_, is_linked)| is_linked)
                {
                    *hits += row.is_right.map_or(1, |is_right| 2 * usize::from(is_right));
                    *links += 1;
                }
                if let Some(is_right) = row.is_right.filter(|_| is_linked[0] != is_linked[1]) {
                    *(if is_right == is_linked[1] { &mut mended } else { &mut broken }) += 1.0;
                }
            }
        }
        let [before, after] =
            sums.map(|(hits, links)| 100.0 * (1.0 - hits as f64 / links.max(1) as f64));
        // A sign test, at one standard deviation.
        let is_loss = after > before && broken - mended > f64::sqrt(broken + mended);
        Gain { pairs: self.pairs.len(), before, after, is_loss }
    }
}

impl TablePair {
    fn log_odds(&self, weights: &[f32]) -> impl Iterator<Item = f32> {
        let of_word = |firsts: &[u32; 3]| -> [f32; LEXICAL] {
            std::array::from_fn(|feature| {
                firsts.iter().map(|&first| weights[first as usize + feature]).sum()
            })
        };
        let of_words = Vec::from_iter(self.words.iter().map(of_word));
        let shared = std::array::from_fn(|index| weights[index]);
        self.rows.iter().map(move |row| {
            dot(&shared, &row.shared)
                + lexical_log_odds(row.words.map(|word| &of_words[word as usize]), &row.lexical)
                + row.pair_weights.iter().map(|&index| weights[index as usize]).sum::<f32>()
        })
    }

    /// The negative log likelihood of the gold links. Its slope is added to `gradient`.
    fn loss(&self, weights: &[f32], gradient: &mut [f32]) -> f64 {
        let mut loss = 0.0;
        let mut by_word = vec![[0.0; LEXICAL]; self.words.len()];
        for (row, log_odds) in self.rows.iter().zip(self.log_odds(weights)) {
            let Some(is_right) = row.is_right else { continue };
            let sign = if is_right { -1.0 } else { 1.0 };
            // The log-odds of the wrong answer, kept where their exponential is finite.
            let against = sign * log_odds;
            let odds = libm::expf(against.min(30.0));
            loss += f64::from(libm::logf(1.0 + odds).max(against));
            let slope = sign * odds / (1.0 + odds);
            add_multiple(gradient, slope, &row.shared);
            for word in row.words {
                add_multiple(&mut by_word[word as usize], slope, &row.lexical);
            }
            for index in row.pair_weights {
                gradient[index as usize] += slope;
            }
        }
        for (firsts, slopes) in self.words.iter().zip(&by_word) {
            for &first in firsts {
                add_multiple(&mut gradient[first as usize..], 1.0, slopes);
            }
        }
        loss
    }
}
