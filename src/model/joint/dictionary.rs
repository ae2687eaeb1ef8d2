//! Known word pairs as prior counts.

use super::{evidence::Evidence, jumps::JumpCounts};
use crate::store::{
    corpus::{Corpus, Vocabulary},
    counts::{FULL_LINK, PairCount},
};

/// The evidence of having seen each pair of `entries` linked as many times as `counts` says.
/// The words of a phrase share their links evenly.
pub fn evidence(entries: &Corpus, counts: &[f64]) -> Evidence {
    let mut frequencies = entries.vocabularies().map(|words| vec![0; words.len()]);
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
    let swept = frequencies.map(Into::into);
    let vocabularies = [0, 1].map(|side| Vocabulary {
        frequencies: Clone::clone(&swept[side]),
        ..entries.sides[side].vocabulary.clone()
    });
    let jumps = vocabularies.each_ref().map(JumpCounts::for_vocabulary);
    Evidence { vocabularies, links: links.into(), swept, jumps }
}
