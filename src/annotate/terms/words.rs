//! What is known of the words of one side.

use super::{inflection::Inflections, linked::LinkedCorpus, usage::Usage};
use crate::sides::Side;

pub struct Words {
    pub inflections: Inflections,
    pub usage: Usage,
}

impl Words {
    pub fn new(linked: &LinkedCorpus, side: Side) -> Self {
        let corpus = &linked.corpus;
        let inflections = Inflections::new(corpus.vocabularies()[side], corpus.tokenising);
        Self { usage: Usage::new(linked, side, &inflections), inflections }
    }

    /// In characters.
    pub fn length(&self, word: u32) -> f32 {
        self.inflections.words.get(word).iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as f32
    }

    /// The number of letters in a `phrase`.
    pub fn letters_in(&self, phrase: &[u32]) -> usize {
        phrase.iter().map(|&word| self.inflections.letters(word).chars().count()).sum()
    }

    /// The number of its tokens that are no marks.
    pub fn words_in(&self, phrase: &[u32]) -> usize {
        phrase.iter().filter(|&&word| !self.usage.kind(word).is_mark()).count()
    }

    /// Whether two phrases may be forms of one, word for word.
    pub fn are_alike(&self, one: &[u32], other: &[u32]) -> bool {
        let letters = |&word: &u32| self.inflections.letters(word);
        one.len() == other.len()
            && one.iter().zip(other).all(|(one, other)| {
                one == other || self.inflections.are_alike(letters(one), letters(other))
            })
    }
}
