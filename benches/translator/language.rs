//! A trigram language model with interpolated Kneser-Ney smoothing (Chen and Goodman, 1998).

use foldhash::HashMap;

use crate::text::{BOUNDARY, Word};

/// The two words before, the nearer one last.
pub type History = [Word; 2];

/// Fills the start of a history that is shorter than two words.
pub const UNKNOWN: Word = Word::MAX;

pub const START: History = [UNKNOWN, BOUNDARY];

pub struct LanguageModel {
    /// The log probability of each n-gram that was seen. Short ones start with `UNKNOWN`.
    seen: HashMap<(History, Word), f32>,
    /// The log of the share that each history leaves to the shorter one.
    back_off: HashMap<History, f32>,
    uniform: f32,
}

fn shorter([first, last]: History) -> Option<History> {
    (last != UNKNOWN).then_some([UNKNOWN, if first == UNKNOWN { UNKNOWN } else { last }])
}

impl LanguageModel {
    pub fn new<'a>(sentences: impl Iterator<Item = &'a [Word]>, vocabulary: usize) -> Self {
        // By the length of the history. A shorter n-gram counts the words that it was seen after.
        let mut counts: [HashMap<(History, Word), u32>; 3] = Default::default();
        for sentence in sentences {
            let mut history = START;
            for &word in sentence.iter().chain(&[BOUNDARY]) {
                for history in std::iter::successors(Some(history), |&history| shorter(history)) {
                    let length = history.iter().filter(|&&word| word != UNKNOWN).count();
                    let count = counts[length].entry((history, word)).or_default();
                    *count += 1;
                    if *count > 1 {
                        break;
                    }
                }
                history = [history[1], word];
            }
        }
        let (seen, back_off) = Default::default();
        let mut model = Self { seen, back_off, uniform: -(vocabulary as f32).ln() };
        counts.iter().for_each(|counts| model.add_order(counts));
        model
    }

    fn add_order(&mut self, counts: &HashMap<(History, Word), u32>) {
        let with_count = |n| counts.values().filter(|&&count| count == n).count().max(1) as f32;
        let discount = with_count(1) / (with_count(1) + 2.0 * with_count(2));
        let mut totals: HashMap<History, (u32, u32)> = HashMap::default();
        for (&(history, _), &count) in counts {
            let (tokens, types) = totals.entry(history).or_default();
            (*tokens, *types) = (*tokens + count, *types + 1);
        }
        for (&history, &(tokens, types)) in &totals {
            self.back_off.insert(history, (discount * types as f32 / tokens as f32).ln());
        }
        for (&(history, word), &count) in counts {
            let own = (count as f32 - discount) / totals[&history].0 as f32;
            let backed_off = self.log_probability(history, word).exp();
            self.seen.insert((history, word), (own + backed_off).ln());
        }
    }

    pub fn log_probability(&self, history: History, word: Word) -> f32 {
        self.seen.get(&(history, word)).copied().unwrap_or_else(|| {
            let rest = shorter(history).map_or(self.uniform, |it| self.log_probability(it, word));
            self.back_off.get(&history).unwrap_or(&0.0) + rest
        })
    }

    /// The log probability of `words` after `history`, which moves on past them.
    pub fn score(&self, history: &mut History, words: &[Word]) -> f32 {
        let mut sum = 0.0;
        for &word in words {
            sum += self.log_probability(*history, word);
            *history = [history[1], word];
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;

    proptest! {
        #[test]
        fn every_history_has_probabilities_that_sum_to_one(
            sentences in vec(vec(1..5u32, 0..6), 1..12),
            history in prop::array::uniform2(prop_oneof![0..6u32, Just(UNKNOWN)]),
        ) {
            let model = LanguageModel::new(sentences.iter().map(Vec::as_slice), 6);
            let sum: f32 = (0..6).map(|word| model.log_probability(history, word).exp()).sum();
            prop_assert!((sum - 1.0).abs() < 1e-4, "{sum}");
        }
    }
}
