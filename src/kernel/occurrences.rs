//! For each generated word, the given sentences that it stands opposite.

use super::copies::{Copies, MOST_COPIES};
use crate::{
    memory::prefetch, sides::Oriented, store::corpus::CorpusSide, text::tokens::MAX_SIDE_TOKENS,
};

const LENGTH_BITS: u32 = MAX_SIDE_TOKENS.ilog2() + 1;
const COPIES_BITS: u32 = MOST_COPIES.ilog2() + 1;

pub struct Occurrences {
    starts: Vec<usize>,
    /// A sentence's first token, its length and its pair's copies, packed.
    sentences: Vec<u64>,
}

impl Occurrences {
    pub fn new(Oriented { given, generated }: Oriented<&CorpusSide>, copies: &Copies) -> Self {
        let originals = || copies.counts.iter().enumerate().filter(|(_, count)| **count > 0);
        let mut starts = vec![0; generated.vocabulary.len() + 2];
        for (pair, _) in originals() {
            generated.sentence(pair).iter().for_each(|&word| starts[word as usize + 2] += 1);
        }
        (1..starts.len()).for_each(|word| starts[word] += starts[word - 1]);
        // Each word's cursor ends where the next word starts.
        let mut sentences = vec![0; starts[starts.len() - 1]];
        for (pair, &count) in originals() {
            let span = given.span(pair);
            let sentence = (span.start as u64) << LENGTH_BITS | span.len() as u64;
            for &word in generated.sentence(pair) {
                let cursor = &mut starts[word as usize + 1];
                sentences[*cursor] = sentence << COPIES_BITS | u64::from(count);
                *cursor += 1;
            }
        }
        Self { starts, sentences }
    }

    /// For each token of `word`, in corpus order: the sentence of `given`, and its pair's copies.
    #[inline]
    pub fn of<'a>(
        &'a self,
        word: usize,
        given: &'a CorpusSide,
    ) -> impl ExactSizeIterator<Item = (&'a [u32], u8)> {
        let sentence = |packed: u64| {
            let packed = packed >> COPIES_BITS;
            let start = packed >> LENGTH_BITS;
            let len = packed % (1 << LENGTH_BITS);
            &given.tokens.plain()[start as usize..][..len as usize]
        };
        (self.starts[word]..self.starts[word + 1]).map(move |at| {
            if let Some([first, .., last]) =
                self.sentences.get(at + 6).map(|&index| sentence(index))
            {
                prefetch(first);
                prefetch(last);
            }
            (sentence(self.sentences[at]), (self.sentences[at] % (1 << COPIES_BITS)) as u8)
        })
    }
}
