//! For each generated word, the given sentences that it stands opposite.

use crate::{memory::prefetch, store::corpus::Side, text::tokens::MAX_SIDE_TOKENS};

const LENGTH_BITS: u32 = MAX_SIDE_TOKENS.ilog2() + 1;

pub struct Occurrences {
    starts: Vec<usize>,
    /// A sentence's first token and its length, packed.
    sentences: Vec<u64>,
}

impl Occurrences {
    pub fn new(given: &Side, generated: &Side) -> Self {
        let mut starts = vec![0; generated.vocabulary.len() + 2];
        generated.tokens.iter().for_each(|&word| starts[word as usize + 2] += 1);
        (1..starts.len()).for_each(|word| starts[word] += starts[word - 1]);
        // Each word's cursor ends where the next word starts.
        let mut sentences = vec![0; generated.tokens.len()];
        for pair in 0..generated.bounds.len() - 1 {
            let span = given.span(pair);
            for &word in generated.sentence(pair) {
                let cursor = &mut starts[word as usize + 1];
                sentences[*cursor] = (span.start as u64) << LENGTH_BITS | span.len() as u64;
                *cursor += 1;
            }
        }
        Self { starts, sentences }
    }

    /// The sentence of `given` for each token of `word`, in corpus order.
    #[inline]
    pub fn of<'a>(
        &'a self,
        word: usize,
        given: &'a Side,
    ) -> impl ExactSizeIterator<Item = &'a [u32]> {
        let sentence = |packed: u64| {
            let (start, len) = (packed >> LENGTH_BITS, packed % (1 << LENGTH_BITS));
            &given.tokens[start as usize..][..len as usize]
        };
        (self.starts[word]..self.starts[word + 1]).map(move |at| {
            if let Some([first, .., last]) = self.sentences.get(at + 6).map(|&it| sentence(it)) {
                prefetch(first);
                prefetch(last);
            }
            sentence(self.sentences[at])
        })
    }
}
