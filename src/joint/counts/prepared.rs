//! A corpus with all that the model needs to know of its pairs. Training and decoding both read it.

use super::{look_up::CorpusWords, soft_links::SoftLinks};
use crate::{
    embedding::Embedding,
    joint::{model::pair::Pair, repeats::roles::Repeats},
    sides::BySide,
    store::corpus::Corpus,
};

pub struct PreparedCorpus {
    pub corpus: Corpus,
    pub words: CorpusWords,
    /// The links that the frozen counts hold. New text has none.
    pub old_links: SoftLinks,
    pub repeats: Repeats,
    pub embedding: Option<Embedding>,
}

impl PreparedCorpus {
    /// The pair with this `index`. Its word ids are unpacked into `room`.
    #[inline]
    pub fn pair<'a>(&'a self, index: usize, room: &'a mut BySide<Vec<u32>>) -> Pair<'a> {
        Pair {
            ids: self.corpus.read(index, room),
            words: &self.words.tables,
            old_links: self.old_links.of(self.repeats.original(index)),
            given_links: &[],
            has_near_repeats: self.repeats.role(index).group_size > 1,
            similarities: self.embedding.as_ref().map(|embedding| embedding.of_pair(index)),
        }
    }

    /// Starts to load the words of a pair, while the pair before it is worked on.
    #[inline]
    pub fn prefetch(&self, index: usize) {
        for tables in self.words.tables.iter() {
            for (table, side) in tables.iter().zip(&self.corpus.sides) {
                side.words(index).for_each(|id| table.prefetch(id));
            }
        }
    }
}
