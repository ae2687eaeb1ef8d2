//! Collects one side's sentences under working ids, and gives them their final ones at the end.

use super::{
    spellings::{Run, Spellings},
    vocabulary::{Renumbering, vocabulary},
};
use crate::{
    error::Result,
    parallel::{Workers, map_each},
    store::{
        corpus::{
            CorpusSide, Vocabulary,
            tokens::{Ids, TokensWriter, bits_for, pack},
        },
        spool::Spool,
        strings::Strings,
    },
    text::tokens::Tokenising,
};

/// One side of a task's good lines.
#[derive(Default)]
pub struct Sentences<'a> {
    pub tokens: Run,
    /// Where each ends in `tokens`.
    pub ends: Vec<u64>,
    /// As they were given, if the corpus keeps them.
    pub texts: Vec<&'a [u8]>,
}

#[derive(Default)]
pub struct SideBuilder {
    pub spellings: Spellings,
    /// The ids that `spellings` gave, packed task by task.
    packed: Spool<u8>,
    /// For each task: its first byte there, the tokens before it, its own, and the bits of each.
    tasks: Spool<[usize; 4]>,
    tokens: usize,
    bounds: Bounds,
    text: Spool<u8>,
    text_bounds: Bounds,
}

/// The ends of consecutive ranges, after a first 0.
struct Bounds(Spool<u64>);

impl Default for Bounds {
    fn default() -> Self {
        let mut bounds = Spool::default();
        bounds.push(0).expect("one item fits on the heap");
        Self(bounds)
    }
}

impl SideBuilder {
    pub fn append(&mut self, mut tasks: Vec<Sentences>) -> Result<()> {
        self.spellings.absorb(&mut Vec::from_iter(tasks.iter_mut().map(|task| &mut task.tokens)));
        let bits = bits_for(self.spellings.id_bound());
        let packed = map_each(&tasks, |task| pack(&task.tokens.ids, bits, 0));
        for (Sentences { tokens, mut ends, texts }, packed) in tasks.into_iter().zip(packed) {
            ends.iter_mut().for_each(|end| *end += self.tokens as u64);
            self.bounds.0.extend(&ends)?;
            self.tasks.push([self.packed.len(), self.tokens, tokens.ids.len(), bits])?;
            self.packed.extend(&packed)?;
            self.tokens += tokens.ids.len();
            for text in texts {
                self.text.extend(text)?;
                self.text_bounds.0.push(self.text.len() as u64)?;
            }
        }
        Ok(())
    }

    /// What [`Self::finish`] needs, once all the text is in.
    pub fn vocabulary(&mut self, tokenising: Tokenising) -> (Vocabulary, Renumbering) {
        vocabulary(std::mem::take(&mut self.spellings), tokenising)
    }

    pub fn finish(
        mut self,
        (vocabulary, renumbering): (Vocabulary, Renumbering),
        tokenising: Tokenising,
    ) -> Result<CorpusSide> {
        let packed = self.packed.snapshot()?;
        let bits = bits_for(vocabulary.len());
        let renumber = |ids: &mut Vec<u32>, &[start, before, len, old_bits]: &[usize; 4]| {
            Ids::new(&packed[start..], old_bits, len).read(ids);
            let mut respelt = Vec::new();
            for (at, id) in (before as u64..).zip(ids.iter_mut()) {
                let [word, spelling] = renumbering.get(*id);
                if spelling != word {
                    respelt.push([at, spelling.into()]);
                }
                *id = word;
            }
            (pack(ids, bits, before), respelt)
        };
        let mut tokens = TokensWriter::new(bits);
        let mut respelt = Spool::default();
        Workers::new().for_each_in_order(
            self.tasks.snapshot()?.iter().copied(),
            Vec::new,
            renumber,
            |[_, _, len, _], (ids, rarer)| {
                tokens.append(ids, len).and_then(|()| respelt.extend(&rarer))
            },
        )?;
        let sentences =
            Strings { text: self.text.snapshot()?, bounds: self.text_bounds.0.snapshot()? };
        Ok(CorpusSide {
            vocabulary,
            tokens: tokens.finish()?,
            bounds: self.bounds.0.snapshot()?,
            respelt: respelt.snapshot()?,
            sentences: tokenising.needs_sentences().then_some(sentences),
        })
    }
}
