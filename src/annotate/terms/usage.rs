//! Where in a sentence each word tends to stand.
//!
//! A word that often opens or closes a phrase, or stands in a heading, is in its plain form there.
//! One that seldom does is inflected, or is a function word.

use foldhash::HashMap;

use super::{inflection::Inflections, linked::LinkedCorpus};
use crate::{
    annotate::projector::script::{APOSTROPHES, Class, HYPHENS},
    sides::Side,
};

/// A sentence of no more tokens than this is a heading or a label.
const HEADING_TOKENS: usize = 3;
/// A word's own counts are smoothed by so many tokens like it.
const SMOOTHING: f32 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    /// A number, a placeholder or an address.
    Code,
    /// A hyphen or an apostrophe, which may stand inside a phrase.
    Joiner,
    Punctuation,
}

impl Kind {
    fn of(token: &str) -> Self {
        let joins = |it: char| HYPHENS.contains(it) || APOSTROPHES.contains(it);
        let is_in_word = |it: char| Class::of(it) != Class::Symbol || joins(it);
        if token.chars().count() == 1 && token.starts_with(joins) {
            Self::Joiner
        } else if !token.contains(char::is_alphanumeric) {
            Self::Punctuation
        } else if token.trim_start_matches(joins).starts_with(char::is_alphabetic)
            && token.chars().all(is_in_word)
        {
            Self::Word
        } else {
            Self::Code
        }
    }

    pub fn is_mark(self) -> bool {
        matches!(self, Self::Joiner | Self::Punctuation)
    }
}

/// How often a word has no word before it, has none after it, and stands in a heading.
#[derive(Clone, Copy, Default)]
pub struct Places<T> {
    pub opens: T,
    pub closes: T,
    pub in_heading: T,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    tokens: u32,
    places: Places<u32>,
}

impl Counts {
    fn add(&mut self, more: Self) {
        let Places { opens, closes, in_heading } = &mut self.places;
        let Places { opens: more_opens, closes: more_closes, in_heading: more_headings } =
            more.places;
        for (sum, more) in [
            (&mut self.tokens, more.tokens),
            (opens, more_opens),
            (closes, more_closes),
            (in_heading, more_headings),
        ] {
            *sum = sum.saturating_add(more);
        }
    }
}

/// The words of one side, in the pairs that vote.
pub struct Usage {
    pub kinds: Vec<Kind>,
    /// By word.
    pub tokens: Vec<u32>,
    /// The log of the share of each word's tokens that stand so.
    pub log_shares: Vec<Places<f32>>,
    /// Of all the words together.
    pub total: u64,
}

impl Usage {
    pub fn new(linked: &LinkedCorpus, side: Side, inflections: &Inflections) -> Self {
        let words = 0..inflections.words.len() as u32;
        let kinds = Vec::from_iter(words.clone().map(|word| Kind::of(inflections.letters(word))));
        let counts = count(linked, side, &kinds);

        // Words that end alike are mostly in the same case.
        let ending = |word: u32| {
            let letters = inflections.letters(word);
            &letters[letters.char_indices().nth_back(1).map_or(0, |(at, _)| at)..]
        };
        let mut by_ending: HashMap<&str, Counts> = HashMap::default();
        for word in words.clone() {
            by_ending.entry(ending(word)).or_default().add(counts[word as usize]);
        }
        let log_shares = |word: u32| {
            let (own, usual) = (counts[word as usize], by_ending[ending(word)]);
            let log_share = |of: fn(Places<u32>) -> u32| {
                let usual = (of(usual.places) as f32 + 0.2) / (usual.tokens as f32 + 1.0);
                let smoothed = of(own.places) as f32 + SMOOTHING * usual;
                libm::logf(smoothed / (own.tokens as f32 + SMOOTHING))
            };
            Places {
                opens: log_share(|it| it.opens),
                closes: log_share(|it| it.closes),
                in_heading: log_share(|it| it.in_heading),
            }
        };
        let tokens = Vec::from_iter(counts.iter().map(|counts| counts.tokens));
        let total = tokens.iter().copied().map(u64::from).sum();
        Self { log_shares: words.map(log_shares).collect(), kinds, tokens, total }
    }

    pub fn kind(&self, word: u32) -> Kind {
        self.kinds[word as usize]
    }

    /// Whether `sentence` has no word at this `position`, which may lie outside it.
    pub fn is_gap(&self, sentence: &[u32], position: usize) -> bool {
        is_gap(&self.kinds, sentence, position)
    }
}

fn is_gap(kinds: &[Kind], sentence: &[u32], position: usize) -> bool {
    sentence.get(position).is_none_or(|&word| kinds[word as usize].is_mark())
}

fn count(linked: &LinkedCorpus, side: Side, kinds: &[Kind]) -> Vec<Counts> {
    let mut counts = vec![Counts::default(); kinds.len()];
    let mut room = Vec::new();
    for pair in (0..linked.corpus.len()).filter(|&pair| linked.votes(pair)) {
        let sentence = linked.corpus.sides[side].words(pair).read(&mut room);
        for (position, &word) in sentence.iter().enumerate() {
            let places = Places {
                opens: is_gap(kinds, sentence, position.wrapping_sub(1)).into(),
                closes: is_gap(kinds, sentence, position + 1).into(),
                in_heading: (sentence.len() <= HEADING_TOKENS).into(),
            };
            counts[word as usize].add(Counts { tokens: 1, places });
        }
    }
    counts
}
