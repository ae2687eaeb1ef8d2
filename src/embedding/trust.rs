//! How far the encoder knows a corpus's languages, judged without labels or links.
//!
//! If it knows them, a few cells of a pair stand far above the rest, so the similarities are
//! skewed. If it does not, they scatter evenly to both sides. Skewness has no scale, so one rule
//! serves every encoder and layer.

use bytemuck::{Pod, Zeroable};

use crate::{
    error::Result,
    sides::BySide,
    store::{corpus::Corpus, sections::Sections},
};

/// Trust rises from 0 to 1 as the mean skewness goes from the first to the second. Enciphered text
/// has about 0.2, Japanese against English 0.9, and European languages 1.5.
const SKEWNESS: [f64; 2] = [0.35, 0.75];
/// So many imagined pairs have a skewness of 1, so that a corpus of a few lines gets trust.
const PRIOR_PAIRS: f64 = 2.0;
/// A smaller table cannot be skewed by much.
const FEWEST_WORDS: usize = 4;
const SAMPLE_PAIRS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Observation {
    /// A hash of the pair as it is spelt.
    key: u64,
    /// In thousandths.
    skewness: i64,
}

/// The distinct pairs with the least keys: a bottom-k sample, whose sum with another is the sample
/// of the two texts together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sample(Vec<Observation>);

impl Sample {
    pub fn load(sections: &Sections) -> Result<Self> {
        Ok(Self(sections.get("sample")?.to_vec()))
    }

    pub fn save(&self, sections: &mut Sections) {
        sections.put("sample", self.0.clone());
    }

    pub fn extend(&mut self, more: impl IntoIterator<Item = Observation>) {
        self.0.extend(more);
        self.0.sort_unstable();
        self.0.dedup_by_key(|observation| observation.key);
        self.0.truncate(SAMPLE_PAIRS);
    }

    pub fn add(&mut self, other: &Self) {
        self.extend(other.0.iter().copied());
    }

    pub fn trust(&self) -> f32 {
        let sum = self.0.iter().map(|observation| observation.skewness as f64 / 1e3).sum::<f64>();
        let mean = (sum + PRIOR_PAIRS) / (self.0.len() as f64 + PRIOR_PAIRS);
        ((mean - SKEWNESS[0]) / (SKEWNESS[1] - SKEWNESS[0])).clamp(0.0, 1.0) as f32
    }
}

/// The skewness of a pair's `cells`, less the means of their rows and columns. Words that have no
/// letter or stand on both sides match in any language, and are left out.
pub fn observe(corpus: &Corpus, pair: usize, key: u64, cells: &[f32]) -> Option<Observation> {
    let words = corpus
        .sides
        .each_ref()
        .map(|side| Vec::from_iter(side.words(pair).map(|id| side.vocabulary.words.get(id))));
    let BySide { source: rows, target: columns } = BySide::from_fn(|side| {
        let tells = |word: &[u8]| {
            String::from_utf8_lossy(word).contains(char::is_alphabetic)
                && !words[side.other()].contains(&word)
        };
        Vec::from_iter((0..words[side].len()).filter(|&at| tells(words[side][at])))
    });
    if rows.len().min(columns.len()) < FEWEST_WORDS {
        return None;
    }
    let cell = |i: usize, j: usize| f64::from(cells[i * words.target.len() + j]);
    let row_means = Vec::from_iter(rows.iter().map(|&i| mean(columns.iter().map(|&j| cell(i, j)))));
    let overall = mean(row_means.iter().copied());
    let mut squares = 0.0;
    let mut cubes = 0.0;
    for &j in &columns {
        let column_mean = mean(rows.iter().map(|&i| cell(i, j)));
        for (&i, row_mean) in rows.iter().zip(&row_means) {
            let x = cell(i, j) - row_mean - column_mean + overall;
            (squares, cubes) = (squares + x * x, cubes + x * x * x);
        }
    }
    let count = (rows.len() * columns.len()) as f64;
    let variance = squares / count + 1e-9;
    let skewness = cubes / count / (variance * variance.sqrt());
    Some(Observation { key, skewness: (1e3 * skewness) as i64 })
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prob::streams::mix;

    #[test]
    fn samples_of_parts_that_overlap_add_up_to_that_of_the_whole() {
        let sample = |pairs: std::ops::Range<u64>| {
            let mut sample = Sample::default();
            sample.extend(
                pairs.map(|pair| Observation { key: mix(1, pair), skewness: pair as i64 / 5 }),
            );
            sample
        };
        let mut sum = sample(3000..5000);
        [0..10, 0..3500, 0..0].into_iter().for_each(|part| sum.add(&sample(part)));
        assert_eq!(sum, sample(0..5000));
        assert!((sum.trust() - 0.375).abs() < 0.1 && sample(0..0).trust() == 1.0);
    }
}
