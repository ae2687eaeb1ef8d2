//! A model of each side's language: how often each trigram of letters occurs there.
//!
//! It tells a rare word of the right language from a foreign word or gibberish, which the counts of
//! whole words cannot do.

use crate::{
    error::Result,
    joint::model::word_index::whole_tokens,
    parallel::on_both_sides,
    prob::streams::mix,
    sides::{BySide, Side},
    store::{array::Array, corpus::Vocabulary, sections::Sections},
};

/// Trigrams are hashed into a table whose size follows the vocabulary's, within these bounds.
const LEAST_BUCKETS: usize = 1 << 10;
const MOST_BUCKETS: usize = 1 << 16;
/// A surprisal is stored in one byte, as a multiple of this.
const STEP: f32 = 0.1;

/// A *surprisal* is the negative log of a trigram's share of its side's trigrams.
pub struct Trigrams {
    /// By bucket. Both sides have the same number of buckets.
    surprisals: BySide<Array<u8>>,
    /// The mean surprisal in the text that was counted.
    entropies: BySide<f32>,
}

/// Sums over the trigrams of one word.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub struct WordTrigrams {
    pub count: f32,
    /// By how much their surprisals on the word's own side exceed the usual one.
    pub oddness: f32,
    /// By how much they are less surprising on the other side than on the word's own.
    pub otherness: f32,
}

impl Trigrams {
    /// Counts the trigrams of words that have these `frequencies`, in 255ths of a token.
    pub fn count(vocabularies: &BySide<Vocabulary>, frequencies: &BySide<Array<u64>>) -> Self {
        let words = vocabularies.source.len() + vocabularies.target.len();
        let buckets = (4 * words).next_power_of_two().clamp(LEAST_BUCKETS, MOST_BUCKETS);
        let sides = on_both_sides(|side| {
            let mut counts = vec![0u64; buckets];
            for (word, &frequency) in vocabularies[side].words.iter().zip(&*frequencies[side]) {
                for_each_trigram(word, buckets, |bucket| {
                    counts[bucket] = counts[bucket].saturating_add(frequency);
                });
            }
            surprisals_and_entropy(&counts)
        });
        let (surprisals, entropies) = sides.unzip();
        Self { surprisals, entropies }
    }

    pub fn of_word(&self, word: &[u8], side: Side) -> WordTrigrams {
        let own = &*self.surprisals[side];
        let other = &*self.surprisals[side.other()];
        let mut sums = WordTrigrams::default();
        for_each_trigram(word, own.len(), |bucket| {
            let surprisal = STEP * f32::from(own[bucket]);
            sums.count += 1.0;
            sums.oddness += surprisal - self.entropies[side];
            sums.otherness += surprisal - STEP * f32::from(other[bucket]);
        });
        sums
    }

    pub fn load(sections: &Sections) -> Result<Self> {
        let source = sections.get::<u8>("source")?;
        sections.ensure(source.len().is_power_of_two(), "trigrams")?;
        let target = sections.get_exact("target", source.len())?;
        Ok(Self {
            surprisals: BySide { source, target },
            entropies: sections.get_json("entropies")?,
        })
    }

    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        for side in Side::BOTH {
            sections.put(side.name(), self.surprisals[side].clone());
        }
        sections.put_json("entropies", &self.entropies);
        sections
    }
}

/// An unseen trigram counts as if it had been seen once. So a word of new text looks as it would
/// have if the model had counted it.
fn surprisals_and_entropy(counts: &[u64]) -> (Array<u8>, f32) {
    let total = whole_tokens(counts.iter().copied().fold(0, u64::saturating_add)).max(1.0);
    let of_unseen = libm::logf(total);
    let mut entropy = 0.0;
    let mut surprisals = Vec::with_capacity(counts.len());
    for &count in counts {
        let count = whole_tokens(count);
        let surprisal = if count > 1.0 { libm::logf(total / count) } else { of_unseen };
        entropy += count / total * surprisal;
        surprisals.push((surprisal / STEP + 0.5) as u8);
    }
    (surprisals.into(), entropy)
}

/// Visits the bucket of each trigram of the word's letters, with a space at each end. A word
/// without letters has none.
#[inline]
fn for_each_trigram(word: &[u8], buckets: usize, mut visit: impl FnMut(usize)) {
    // The last three letters, in 21 bits each.
    let mut window = u64::from(b' ');
    let mut letters = 0;
    let mut push = |letter: char, is_complete: bool| {
        window = (window << 21 | u64::from(letter)) & (u64::MAX >> 1);
        if is_complete {
            visit(mix(0, window) as usize & (buckets - 1));
        }
    };
    for letter in String::from_utf8_lossy(word).chars().filter(|letter| letter.is_alphabetic()) {
        push(letter, letters > 0);
        letters += 1;
    }
    push(' ', letters > 0);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::joint::counts::exact::in_255ths;

    fn vocabulary(text: &str) -> Vocabulary {
        let words: crate::store::strings::Strings = text.split(' ').map(str::as_bytes).collect();
        Vocabulary { frequencies: vec![9; words.len()].into(), spellings: words.clone(), words }
    }

    #[test]
    fn an_unseen_word_is_known_by_its_letters() {
        let texts = BySide::new("the thing with nothing there", "der die das nicht sicher");
        let vocabularies = texts.map(vocabulary);
        let frequencies = vocabularies.each_ref().map(|side| in_255ths(&side.frequencies));
        let trigrams = Trigrams::count(&vocabularies, &frequencies);
        let as_source = |word: &str| trigrams.of_word(word.as_bytes(), Side::Source);

        assert!(as_source("within").otherness < 0.0 && as_source("dicht").otherness > 0.0);
        assert!(as_source("within").oddness < as_source("qzxvkj").oddness);
        assert_eq!(
            [as_source("a").count, as_source("über").count, as_source("12.").count],
            [1.0, 4.0, 0.0]
        );
    }
}
