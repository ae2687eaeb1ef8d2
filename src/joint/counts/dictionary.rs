//! Turns a dictionary into counts, which can serve as a prior.

use super::exact::{ExactCounts, in_255ths};
use crate::{
    joint::{
        model::jumps::{FREQUENT_WORDS, JumpCounts},
        score::calibration::CalibrationSums,
    },
    links::FULL_LINK,
    sides::{ByDirection, BySide, Side},
    store::{
        corpus::{Corpus, Vocabulary},
        counts::PairCount,
    },
};

/// The counts of having seen each of the `entries` linked so many `times`. The words of a phrase
/// share their links evenly.
pub fn count_entries(entries: &Corpus, times: &[f64]) -> ExactCounts {
    let mut tokens = entries.vocabularies().map(|vocabulary| vec![0u64; vocabulary.len()]);
    let mut links = Vec::new();
    for (entry, &times) in times.iter().enumerate() {
        let ids = entries.pair(entry);
        for side in Side::BOTH {
            for &word in ids[side] {
                tokens[side][word as usize] += times.ceil() as u64;
            }
        }
        let words = ids.source.len().max(ids.target.len());
        let weight = (times * FULL_LINK as f64 / words as f64).round() as u64;
        for &source in ids.source {
            for &target in ids.target {
                links.push(PairCount { words: BySide { source, target }, weight });
            }
        }
    }
    let frequencies = tokens.each_ref().map(|tokens| in_255ths(tokens));
    let vocabularies = tokens.zip(entries.vocabularies()).map(|(tokens, vocabulary)| Vocabulary {
        frequencies: tokens.into(),
        ..vocabulary.clone()
    });
    let jumps = ByDirection::from_fn(|direction| {
        let words = vocabularies[direction.generated()].words.iter();
        JumpCounts::for_words(words.take(FREQUENT_WORDS).collect())
    });
    ExactCounts {
        vocabularies,
        links: links.into(),
        swept_tokens: frequencies.clone(),
        frequencies,
        jumps,
        calibration: CalibrationSums::default(),
    }
}
