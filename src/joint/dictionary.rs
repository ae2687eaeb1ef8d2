//! Known word pairs as prior counts.

use super::{
    counts::JointCounts,
    jumps::{FREQUENT_WORDS, JumpCounts},
};
use crate::store::{
    corpus::{Corpus, Vocabulary},
    counts::{FULL_LINK, PairCount},
};

/// The counts of having seen each pair of `entries` linked as many times as `counts` says.
/// The words of a phrase share their links evenly.
pub fn counts(entries: &Corpus, counts: &[f64]) -> JointCounts {
    let mut frequencies = entries.vocabularies().map(|words| vec![0u64; words.len()]);
    let mut links = Vec::new();
    for (entry, &count) in counts.iter().enumerate() {
        let sides @ [source, target] = entries.pair(entry);
        for (frequencies, words) in frequencies.iter_mut().zip(sides) {
            words.iter().for_each(|&word| frequencies[word as usize] += count.ceil() as u64);
        }
        let weight =
            (count * FULL_LINK as f64 / source.len().max(target.len()) as f64).round() as u64;
        for &source in source {
            links
                .extend(target.iter().map(|&target| PairCount { words: [source, target], weight }));
        }
    }
    let vocabularies = [0, 1].map(|side| Vocabulary {
        frequencies: frequencies[side].clone().into(),
        ..entries.sides[side].vocabulary.clone()
    });
    let frequencies = frequencies.map(|whole| {
        Vec::from_iter(whole.iter().map(|tokens| tokens.saturating_mul(FULL_LINK))).into()
    });
    let jumps = vocabularies
        .each_ref()
        .map(|it| JumpCounts::for_words(it.words.iter().take(FREQUENT_WORDS).collect()));
    let (links, swept) = (links.into(), Clone::clone(&frequencies));
    JointCounts { vocabularies, links, frequencies, swept, jumps, tally: Default::default() }
}
