//! A pair as it was given: the tokens that printed links count, and where they lie.

use std::ops::Range;

use super::corpus::Corpus;
use crate::{
    links::Link,
    sides::{BySide, Side},
    text::tokens::locate,
};

#[derive(Default)]
pub struct PairTokens<'a> {
    /// The words, or their pieces.
    pub sides: BySide<Vec<&'a [u8]>>,
    /// Raw sentences, of which the tokens are slices.
    sentences: Option<BySide<&'a [u8]>>,
    /// For each word, its pieces. A piece of raw text may lie in several words.
    pub pieces: Option<BySide<Vec<Range<u32>>>>,
}

impl Corpus {
    pub fn tokens(&self, pair: usize) -> PairTokens<'_> {
        let Some(sentences) = self.sides.each_ref().map(|side| side.sentences.as_ref()).complete()
        else {
            let sides = self.sides.each_ref().map(|side| side.spelt(pair).collect());
            return PairTokens { sides, sentences: None, pieces: None };
        };
        let sentences = sentences.map(|sentences| sentences.get(pair as u32));
        let words = |side: Side, text: &[u8]| {
            locate(self.sides[side].spelt(pair), text, self.tokenising.raw)
        };
        let pieces = self.tokenising.pieces.map(|kind| {
            BySide::from_fn(|side| {
                let mut joined = Vec::new();
                let mut pieces = Vec::new();
                kind.join(sentences[side], &mut joined, |piece| pieces.push(piece));
                pieces_of_words(&words(side, &joined), &pieces)
            })
        });
        let sides = BySide::from_fn(|side| match pieces {
            Some(_) => self.tokenising.tokens(sentences[side]),
            None => words(side, sentences[side])
                .into_iter()
                .map(|word| &sentences[side][word])
                .collect(),
        });
        PairTokens { sides, sentences: self.tokenising.raw.then_some(sentences), pieces }
    }
}

/// The pieces that overlap each word. A piece that is only a space goes with the next word.
fn pieces_of_words(words: &[Range<usize>], pieces: &[Range<usize>]) -> Vec<Range<u32>> {
    let mut end = 0;
    let of_word = |word: &Range<usize>| {
        let first = end.min(pieces.partition_point(|piece| piece.end <= word.start));
        end = pieces.partition_point(|piece| piece.start < word.end);
        first as u32..end as u32
    };
    words.iter().map(of_word).collect()
}

impl PairTokens<'_> {
    /// For raw text, each token's `[start, end]` in the code points of its sentence.
    pub fn spans(&self, side: Side) -> Option<Vec<[usize; 2]>> {
        let sentence = self.sentences?[side];
        let (mut bytes, mut letters) = (0, 0);
        let mut letters_before = |byte: usize| {
            letters += String::from_utf8_lossy(&sentence[bytes..byte]).chars().count();
            bytes = byte;
            letters
        };
        let span = |token: &&[u8]| {
            let start = token.as_ptr().addr() - sentence.as_ptr().addr();
            [letters_before(start), letters_before(start + token.len())]
        };
        Some(self.sides[side].iter().map(span).collect())
    }

    /// Turns sorted links between words, with their probabilities, into sorted links between
    /// tokens: every piece of a word to every piece of its partner.
    pub fn links(&self, between_words: impl IntoIterator<Item = (Link, f32)>) -> Vec<(Link, f32)> {
        let Some(BySide { source: sources, target: targets }) = &self.pieces else {
            return Vec::from_iter(between_words);
        };
        let mut links = Vec::new();
        for (link, probability) in between_words {
            for source in sources[link.source as usize].clone() {
                let targets = targets[link.target as usize].clone();
                links.extend(targets.map(|target| (Link { source, target }, probability)));
            }
        }
        links.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        links.dedup_by_key(|link| link.0);
        links
    }
}
