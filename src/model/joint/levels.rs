//! Link counts at three levels of one end of words, with what is needed to find a word in them.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::{
    affixes::{End, LEVELS, WORD_LEVEL},
    evidence::Sketch,
    index::{Index, IndexedVocabulary},
};
use crate::{
    error::Result,
    kernel::link_table::{LinkTable, Span},
    memory::prefetch,
    store::{
        container::Container,
        corpus::SIDE_NAMES,
        counts::{FULL_LINK, PairCount},
        sections::Sections,
    },
};

/// What scoring needs to know of one word: one vector, so that transposing a sentence's words
/// gives a vector of each field.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Word {
    /// In the tables, by level.
    pub ids: [u32; LEVELS],
    pub sketch: Sketch,
    /// The number of bits in the sketch.
    pub sketch_size: f32,
    /// One over the relative frequency, by level.
    pub rarity: [f32; LEVELS],
    /// The summed link weight, by level.
    pub linked: [f32; LEVELS],
    /// Its tokens in the pairs that have links.
    pub swept: f32,
    pub jump_class: u32,
}

/// What only a pair's score needs to know of a word.
#[derive(Clone, Copy, Default)]
pub struct Traits {
    /// These two are of its first letters.
    pub bucket: u16,
    pub log_rarity: f32,
    /// The share of its links that go to the same word on the other side.
    pub copy_rate: f32,
}

/// The words of one side of a text, as some [`Levels`] know them.
pub struct Words {
    pub words: Vec<Word>,
    pub traits: Vec<Traits>,
    /// By word and level, where its rarer pairs are.
    pub spans: Vec<[Span; LEVELS]>,
}

impl Words {
    /// Starts to load the words of a sentence that is about to be scored.
    #[inline]
    pub fn prefetch(&self, sentence: &[u32]) {
        for &id in sentence {
            prefetch(&self.words[id as usize]);
            prefetch(&self.spans[id as usize]);
        }
    }
}

pub struct Levels {
    pub end: End,
    /// From coarse to fine.
    pub tables: Vec<LinkTable>,
    indices: [Index; 2],
}

impl Levels {
    pub fn new(links: &[PairCount], [source, target]: &[IndexedVocabulary; 2]) -> Self {
        let table = |level: usize| {
            let ids = [&*source.ids[level], &*target.ids[level]];
            let items = links.iter().map(|link| {
                ([ids[0][link.words[0] as usize], ids[1][link.words[1] as usize]], link.weight)
            });
            LinkTable::new([source.sizes[level], target.sizes[level]], items)
        };
        let tables = (0..LEVELS).into_par_iter().map(table).collect();
        Self { end: source.end, tables, indices: [source.index.clone(), target.index.clone()] }
    }

    /// Reads nothing; [`Self::look_up`] verifies what a word leads to.
    pub fn load_unchecked(end: End, sections: &Sections) -> Result<Self> {
        let table = |level: usize| LinkTable::load_unchecked(&sections.under(&level.to_string()));
        let [source, target] =
            SIDE_NAMES.map(|side| Index::load_unchecked(&sections.under(&format!("index.{side}"))));
        Ok(Self {
            end,
            tables: (0..LEVELS).map(table).collect::<Result<_>>()?,
            indices: [source?, target?],
        })
    }

    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        for (level, table) in self.tables.iter().enumerate() {
            sections.put_under(&level.to_string(), &table.sections());
        }
        for (side, index) in SIDE_NAMES.iter().zip(&self.indices) {
            sections.put_under(&format!("index.{side}"), &index.sections());
        }
        sections
    }

    /// Fills the ids and rarities of `word`, from a side with `tokens` in all.
    pub fn look_up(
        &self,
        side: usize,
        text: &[u8],
        tokens: u64,
        file: Option<&Container>,
        word: &mut Word,
    ) -> Result<()> {
        for (level, (table, text)) in self.tables.iter().zip(self.end.levels(text)).enumerate() {
            let slot = self.indices[side].find(text, level, file)?;
            word.ids[level] = slot.id;
            word.rarity[level] = tokens.max(1) as f32 / slot.frequency;
            file.map_or(Ok(()), |file| table.check(side, slot.id, file))?;
        }
        Ok(())
    }

    /// [`Traits::copy_rate`] for the whole word `text`, which has `id` on `side`.
    pub fn copy_rate(
        &self,
        side: usize,
        text: &[u8],
        id: u32,
        file: Option<&Container>,
    ) -> Result<f32> {
        let table = &self.tables[WORD_LEVEL];
        let mut ids = [self.indices[1 - side].find(text, WORD_LEVEL, file)?.id; 2];
        file.map_or(Ok(()), |file| table.check(1 - side, ids[1 - side], file))?;
        ids[side] = id;
        Ok(table.count(ids) / (table.total(side, id) + FULL_LINK as f32))
    }

    /// Fills what changes from sweep to sweep.
    #[inline]
    pub fn refresh(&self, side: usize, word: &mut Word, spans: &mut [Span; LEVELS]) {
        for (level, table) in self.tables.iter().enumerate() {
            word.linked[level] = table.total(side, word.ids[level]);
            spans[level] = table.span(side, word.ids[level]);
        }
    }
}
