//! Forward-backward against enumeration, and against a plain version on long sentences.

use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::{
    kernel::simd::{Kernel, Lanes, Path},
    prob::streams::stream,
};

/// One generated word, with an emission weight for each given word.
#[derive(Clone, Debug)]
pub struct PlainWord {
    pub emissions: Vec<f64>,
    pub jumps: [f64; BUCKETS],
    pub null_odds: f64,
}

#[derive(Debug)]
pub struct Inference {
    pub posteriors: Vec<Vec<f64>>,
    pub jumps: Vec<[f64; BUCKETS]>,
    pub log_weight: f64,
}

fn bucket(from: usize, to: usize) -> usize {
    (FAR + to).saturating_sub(from).min(2 * FAR)
}

fn end_weight(last: usize, len: usize) -> f64 {
    (1.0 + (len - last).min(15) as f64).powi(-2)
}

impl PlainWord {
    /// The weight of jumping from `from` to each word and emitting there.
    fn link_weights(&self, from: usize) -> Vec<f64> {
        let len = self.emissions.len();
        let weight = |to: usize| {
            let far = 2.0 / (len as f64 - 16.0).max(2.0);
            self.jumps[bucket(from, to)] * if from.abs_diff(to) >= 16 { far } else { 1.0 }
        };
        let total: f64 = (1..=len).map(weight).sum();
        (1..=len).map(|to| weight(to) / total * self.emissions[to - 1]).collect()
    }
}

fn blank(words: &[PlainWord]) -> Inference {
    let posteriors = vec![vec![0.0; words[0].emissions.len()]; words.len()];
    Inference { posteriors, jumps: vec![[0.0; BUCKETS]; words.len()], log_weight: 0.0 }
}

fn enumerate(words: &[PlainWord]) -> Inference {
    let (mut result, choices) = (blank(words), words[0].emissions.len() + 1);
    let mut alignments = Vec::new();
    for code in 0..choices.pow(words.len() as u32) {
        let (mut weight, mut from, mut links) = (1.0, 0, Vec::new());
        for (j, word) in words.iter().enumerate() {
            match code / choices.pow(j as u32) % choices {
                0 => weight *= word.null_odds,
                to => {
                    weight *= word.link_weights(from)[to - 1];
                    links.push((j, std::mem::replace(&mut from, to), to));
                }
            }
        }
        alignments.push((weight * end_weight(from, choices - 1), links));
    }
    let total: f64 = alignments.iter().map(|(weight, _)| weight).sum();
    for (weight, links) in alignments {
        for (j, from, to) in links {
            result.posteriors[j][to - 1] += weight / total;
            result.jumps[j][bucket(from, to)] += if from > 0 { weight / total } else { 0.0 };
        }
    }
    Inference { log_weight: total.ln(), ..result }
}

/// The textbook recursions in `f64`, with no scaling.
fn plain_forward_backward(words: &[PlainWord]) -> Inference {
    plain_with_ends(words, &std::array::from_fn(|left_over| end_weight(0, left_over)))
}

/// The same with a weight for each number of words that a path leaves over.
pub fn plain_with_ends(words: &[PlainWord], ends: &[f64; 16]) -> Inference {
    let (mut result, len) = (blank(words), words[0].emissions.len());
    let mut forward = vec![vec![0.0; len + 1]; words.len() + 1];
    forward[0][0] = 1.0;
    for (j, word) in words.iter().enumerate() {
        for from in 0..=len {
            forward[j + 1][from] += forward[j][from] * word.null_odds;
            for (to, weight) in (1..).zip(word.link_weights(from)) {
                forward[j + 1][to] += forward[j][from] * weight;
            }
        }
    }
    let mut after: Vec<f64> = (0..=len).map(|last| ends[(len - last).min(15)]).collect();
    let total: f64 = forward[words.len()].iter().zip(&after).map(|(mass, end)| mass * end).sum();
    for (j, word) in words.iter().enumerate().rev() {
        let mut before: Vec<f64> = after.iter().map(|mass| mass * word.null_odds).collect();
        for from in 0..=len {
            for (to, weight) in (1..).zip(word.link_weights(from)) {
                before[from] += weight * after[to];
                let share = forward[j][from] * weight * after[to] / total;
                result.posteriors[j][to - 1] += share;
                result.jumps[j][bucket(from, to)] += if from > 0 { share } else { 0.0 };
            }
        }
        after = before;
    }
    Inference { log_weight: total.ln(), ..result }
}

struct Tuned<'a>(&'a [PlainWord], &'a mut Trellis);

impl Kernel for Tuned<'_> {
    type Output = Inference;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Inference {
        let Self(words, trellis) = self;
        let mut cells = Matrix::default();
        cells.reshape(words.len(), words[0].emissions.len());
        let (flat, stride) = cells.flat_mut();
        let (mut moves, mut table) = (Vec::new(), Vec::new());
        for (j, word) in words.iter().enumerate() {
            (1..).zip(&word.emissions).for_each(|(i, &e)| flat[(j + 1) * stride + i] = e as f32);
            moves.push(Move { jumps: j, null_odds: word.null_odds as f32 });
            table.push(Jumps::new(&word.jumps.map(|weight| weight as f32)));
        }
        SideBySide(&mut [trellis.passes(&mut cells, &moves, &table, true)]).run::<V>();
        let row = |j| cells.cells(j)[1..].iter().map(|&p| f64::from(p)).collect();
        Inference {
            posteriors: (1..=words.len()).map(row).collect(),
            jumps: trellis.expected_jumps().iter().map(|row| row.map(f64::from)).collect(),
            log_weight: -trellis.scales().iter().map(|&scale| f64::from(scale).ln()).sum::<f64>(),
        }
    }
}

fn random_words(seed: u64, given: usize, generated: usize) -> Vec<PlainWord> {
    let mut random = stream(&[seed]);
    let mut between = |low: f64, high: f64| 10f64.powf(random.random_range(low..high));
    let word = |_| PlainWord {
        emissions: (0..given).map(|_| between(-6.0, 4.0)).collect(),
        jumps: std::array::from_fn(|_| between(-4.0, 0.0)),
        null_odds: between(-2.0, 0.0),
    };
    (0..generated).map(word).collect()
}

fn assert_close(found: &Inference, expected: &Inference) {
    let numbers = |it: &Inference| [it.posteriors.concat(), it.jumps.concat()].concat();
    for (found, expected) in numbers(found).into_iter().zip(numbers(expected)) {
        assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
    }
    assert!((found.log_weight - expected.log_weight).abs() < 1e-3);
}

fn assert_tuned_gives(words: &[PlainWord], expected: &Inference) {
    for path in Path::available() {
        // A longer pair first leaves the scratch space dirty.
        let mut trellis = Trellis::default();
        path.run(Tuned(&random_words(0, 90, 3), &mut trellis));
        assert_close(&path.run(Tuned(words, &mut trellis)), expected);
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn small_pairs_match_enumeration(
        seed: u64,
        (given, generated) in prop_oneof![(1..6usize, 1..6usize), (14..40usize, 1..3usize)],
    ) {
        let words = random_words(seed, given, generated);
        let expected = enumerate(&words);
        assert_close(&plain_forward_backward(&words), &expected);
        assert_tuned_gives(&words, &expected);
    }

    #[test]
    fn long_pairs_match_the_plain_recursions(seed: u64, given in 1..85usize, generated in 1..40usize) {
        let words = random_words(seed, given, generated);
        assert_tuned_gives(&words, &plain_forward_backward(&words));
    }
}
