//! Finds the articles, prepositions and pronouns of any language, from how the corpus uses them.
//!
//! The weights are those of a logistic regression on lists of stop words in twelve languages.

use super::{
    linked::LinkedCorpus,
    usage::{Kind, Usage},
    words::Words,
};
use crate::{
    model::score::logistic,
    sides::{BySide, Side},
};

/// Only the most frequent words can be function words.
const FREQUENT: usize = 512;
/// About so many pairs, from all over the corpus, are looked at.
const SAMPLE_PAIRS: usize = 30_000;

const BIAS: f32 = -2.06;
// A function word is frequent and short, and so is its translation.
const LOG_FREQUENCY_PER_THOUSAND: f32 = 0.45;
const LOG_LENGTH_RATIO: f32 = -1.18;
const LOG_PARTNER_LENGTH_RATIO: f32 = -2.0;
// It seldom ends a phrase, has no capital within one, and often has no link.
const LOG_CLOSING_SHARE: f32 = -0.51;
const CAPITALISED_SHARE: f32 = -3.38;
const LINKED_SHARE: f32 = -2.93;
// It stands beside any word, where a part of a term has its usual neighbours.
const LOG_SAME_NEIGHBOUR: [f32; 2] = [-0.38, -0.28];

pub struct FunctionWords(Vec<f32>);

/// What the sample shows of one frequent word.
#[derive(Clone, Default)]
struct Profile {
    tokens: f32,
    closes: f32,
    /// Its tokens that follow a word, and those of them that have a capital.
    within: f32,
    capitalised: f32,
    /// The summed probability of each token's best link, and that times the partner's length.
    linked: f32,
    partner_length: f32,
}

impl FunctionWords {
    pub fn new(linked: &LinkedCorpus, words: &BySide<Words>, side: Side) -> Self {
        let (profiles, bigrams) = sample(linked, words, side);
        let mean_lengths = words.each_ref().map(mean_length);
        let Words { usage, .. } = &words[side];
        let probability = |(word, profile): (usize, &Profile)| {
            let Profile { tokens, closes, within, capitalised, linked, partner_length } = *profile;
            if usage.kinds[word] != Kind::Word || tokens == 0.0 {
                return 0.0;
            }
            let same_neighbour = |count_with: &dyn Fn(usize) -> u32, with_any: f32| {
                let counts = (0..FREQUENT).map(|other| count_with(other) as f32);
                let same: f32 = counts.map(|count| count * (count - 1.0)).sum();
                (same + 0.01 * tokens + 0.1) / (with_any * (with_any - 1.0) + tokens)
            };
            let before = same_neighbour(&|other| bigrams[other * FREQUENT + word], within);
            let after = same_neighbour(&|other| bigrams[word * FREQUENT + other], tokens - closes);
            let other_mean = mean_lengths[side.other()];
            let ratios = [
                (
                    LOG_FREQUENCY_PER_THOUSAND,
                    1000.0 * usage.tokens[word] as f32 / usage.total as f32,
                ),
                (LOG_LENGTH_RATIO, words[side].length(word as u32) / mean_lengths[side]),
                (LOG_PARTNER_LENGTH_RATIO, (partner_length / other_mean + 1.0) / (linked + 1.0)),
                (LOG_CLOSING_SHARE, (closes + 0.5) / (tokens + 2.0)),
                (LOG_SAME_NEIGHBOUR[0], before),
                (LOG_SAME_NEIGHBOUR[1], after),
            ];
            let logs: f32 = ratios.iter().map(|&(weight, ratio)| weight * libm::logf(ratio)).sum();
            let shares =
                CAPITALISED_SHARE * capitalised / (within + 1.0) + LINKED_SHARE * linked / tokens;
            logistic(BIAS + logs + shares)
        };
        Self(profiles.iter().enumerate().map(probability).collect())
    }

    /// The probability that `word` is one.
    pub fn probability(&self, word: u32) -> f32 {
        self.0.get(word as usize).copied().unwrap_or(0.0)
    }

    pub fn contains(&self, word: u32) -> bool {
        self.probability(word) > 0.5
    }
}

fn mean_length(words: &Words) -> f32 {
    let Usage { kinds, tokens, .. } = &words.usage;
    let (mut letters, mut count) = (1.0, 1.0);
    for word in (0..kinds.len()).filter(|&word| kinds[word] == Kind::Word) {
        letters += f64::from(tokens[word]) * f64::from(words.length(word as u32));
        count += f64::from(tokens[word]);
    }
    (letters / count) as f32
}

/// Also returns how often each frequent word stands before each other one.
fn sample(linked: &LinkedCorpus, words: &BySide<Words>, side: Side) -> (Vec<Profile>, Vec<u32>) {
    let corpus = &linked.corpus;
    let usage = &words[side].usage;
    let mut profiles = vec![Profile::default(); FREQUENT.min(usage.kinds.len())];
    let mut bigrams = vec![0; FREQUENT * FREQUENT];
    let mut room = BySide::default();
    let mut best_links = Vec::new();
    let pairs = (0..corpus.len()).filter(|&pair| linked.votes(pair));
    for pair in pairs.step_by(corpus.len().div_ceil(SAMPLE_PAIRS).max(1)) {
        let sentences = corpus.read(pair, &mut room);
        let sentence = sentences[side];
        best_links.clear();
        best_links.resize(sentence.len(), (0.0, 0));
        for link in linked.links(pair) {
            let positions = BySide::new(link.source(), link.target());
            let best = &mut best_links[positions[side]];
            if link.mass().agreed > best.0 {
                *best = (link.mass().agreed, sentences[side.other()][positions[side.other()]]);
            }
        }
        for (position, (&word, spelling)) in
            sentence.iter().zip(corpus.sides[side].spelt(pair)).enumerate()
        {
            let Some(profile) = profiles.get_mut(word as usize) else { continue };
            profile.tokens += 1.0;
            if !usage.is_gap(sentence, position.wrapping_sub(1)) {
                profile.within += 1.0;
                profile.capitalised += f32::from(starts_with_capital(spelling));
            }
            if usage.is_gap(sentence, position + 1) {
                profile.closes += 1.0;
            } else if (sentence[position + 1] as usize) < FREQUENT && !usage.kind(word).is_mark() {
                bigrams[word as usize * FREQUENT + sentence[position + 1] as usize] += 1;
            }
            let (probability, partner) = best_links[position];
            profile.linked += probability;
            profile.partner_length += probability * words[side.other()].length(partner);
        }
    }
    (profiles, bigrams)
}

fn starts_with_capital(spelling: &[u8]) -> bool {
    spelling.utf8_chunks().next().is_some_and(|it| it.valid().starts_with(char::is_uppercase))
}
