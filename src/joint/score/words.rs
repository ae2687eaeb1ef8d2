//! Sums over the words of each side of a pair, from which the features are made.

use super::{
    measures::{Measures, WordTraits},
    shapes::Shape,
    trigrams::WordTrigrams,
};
use crate::{
    joint::model::{affixes::WORD_LEVEL, words::Word},
    links::FULL_LINK,
    sides::{BySide, Side},
};

/// A word with fewer tokens than this is *rare*: with its own pair left out, it was never seen.
const RARE_TOKENS: f32 = 1.5;
/// A word that is explained less than this has no partner.
const LEAST_EXPLAINED: f32 = 0.2;
/// One word says no more about its language than this log ratio does.
const MOST_OTHERNESS: f32 = 3.0;

/// What the features need to know of a word.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct WordFacts {
    trigrams: WordTrigrams,
    /// The negative log of the word's relative frequency.
    information: f32,
    /// The log of how much commoner the word is on the other side than on its own.
    otherness: f32,
    /// The share of its other tokens that have a link.
    link_rate: f32,
    is_rare: bool,
}

impl WordFacts {
    /// The word's side has so many tokens in the model.
    pub fn new(word: &Word, traits: WordTraits, side_tokens: u64, trigrams: WordTrigrams) -> Self {
        let rarity = word.rarity[WORD_LEVEL];
        let tokens = side_tokens.max(1) as f32 / rarity;
        let other_links = (word.linked[WORD_LEVEL] / FULL_LINK as f32 - 1.0).max(0.0);
        let otherness = libm::logf(traits.tokens_on_other_side / tokens);
        Self {
            trigrams,
            information: libm::logf(rarity.max(2.0)),
            otherness: otherness.clamp(-MOST_OTHERNESS, MOST_OTHERNESS),
            link_rate: (other_links / (word.swept_tokens + 1.0)).min(1.0),
            is_rare: tokens < RARE_TOKENS,
        }
    }
}

/// A side's *own words* are those that have letters and are not on the other side too.
#[derive(Default)]
pub struct SideSums {
    pub tokens: f32,
    pub explained: f32,
    pub information: f32,
    pub explained_information: f32,
    /// The words that lack a link here, each by how usually it has one.
    pub missed_links: f32,

    pub own_words: f32,
    pub rare_own_words: f32,
    /// How far the own words are explained, leaving out the rare ones.
    pub explained_known_words: f32,
    pub otherness: f32,
    /// The own words that are much commoner on the other side.
    pub misplaced_words: f32,
    pub own_trigrams: WordTrigrams,

    /// The words with letters that the other side has too.
    pub shared_words: f32,
    pub shared_lower_case_words: f32,
    /// How much those belong to one language, as the size of their otherness.
    pub shared_lopsidedness: f32,
    /// The own words that the other side has in another script, as `Вариант` has `Variant`.
    pub transliterated_words: f32,

    pub capitalised: f32,
    /// The capitalised own words after the first token that have no partner.
    pub lone_names: f32,
    pub punctuation: f32,
    /// The sentences that end before the last token.
    pub inner_sentence_ends: f32,
}

impl SideSums {
    /// Adds up one side, whose tokens have these word `ids`.
    pub fn new(
        side: Side,
        ids: &[u32],
        shapes: BySide<&[Shape]>,
        facts: &[WordFacts],
        measures: &Measures,
    ) -> Self {
        let mut sums = Self { tokens: ids.len() as f32, ..Self::default() };
        let other_side_has_script_of = |word: Shape| {
            let mut others = shapes[side.other()].iter();
            others.any(|other| other.has_letter && other.is_non_latin == word.is_non_latin)
        };
        let tokens = ids.iter().zip(shapes[side]).zip(&measures.explained[side]);
        for (index, ((&id, &shape), &explained)) in tokens.enumerate() {
            let word = &facts[id as usize];
            let explained = explained.min(1.0);
            sums.explained += explained;
            sums.information += word.information;
            sums.explained_information += explained * word.information;
            sums.missed_links += (1.0 - explained) * word.link_rate * word.link_rate;
            sums.capitalised += one_if(shape.starts_in_upper_case);
            sums.punctuation += one_if(shape.is_punctuation());
            sums.inner_sentence_ends += one_if(shape.ends_sentence & (index + 1 < ids.len()));
            if !shape.has_letter {
                continue;
            }
            let has_twin = measures.is_shared(side, index);
            if has_twin && other_side_has_script_of(shape) {
                sums.shared_words += 1.0;
                sums.shared_lower_case_words += one_if(shape.starts_in_lower_case);
                sums.shared_lopsidedness += word.otherness.abs();
            } else {
                sums.add_own_word(word, explained);
                sums.transliterated_words += one_if(has_twin);
                let is_name = shape.starts_in_upper_case & (index > 0);
                sums.lone_names += one_if(is_name & (explained < LEAST_EXPLAINED));
            }
        }
        sums
    }

    #[inline]
    fn add_own_word(&mut self, word: &WordFacts, explained: f32) {
        self.own_words += 1.0;
        self.rare_own_words += one_if(word.is_rare);
        self.explained_known_words += one_if(!word.is_rare) * explained;
        self.otherness += word.otherness;
        self.misplaced_words += one_if(word.otherness > 1.0);
        self.own_trigrams.count += word.trigrams.count;
        self.own_trigrams.oddness += word.trigrams.oddness;
        self.own_trigrams.otherness += word.trigrams.otherness;
    }
}

#[inline(always)]
pub fn one_if(condition: bool) -> f32 {
    f32::from(u8::from(condition))
}
