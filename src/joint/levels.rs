//! Link counts at three levels of one end of words, with what is needed to find a word in them.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::{
    affixes::{End, LEVELS, WORD_LEVEL},
    counts::add_by_word,
    evidence::Sketch,
    index::{Index, IndexedVocabulary},
};
use crate::{
    error::Result,
    kernel::link_table::{LinkTable, Span},
    memory::prefetch_at,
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

/// By level. It lies within one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Spans(pub [Span; LEVELS]);

/// The words of one side of a text, as some [`Levels`] know them.
pub struct Words {
    pub words: Vec<Word>,
    pub traits: Vec<Traits>,
    /// By word, where its rarer pairs are.
    pub spans: Vec<Spans>,
}

impl Words {
    /// Starts to load a word that is about to be scored.
    #[inline(always)]
    pub fn prefetch(&self, id: u32) {
        prefetch_at(&self.words, id as usize);
        prefetch_at(&self.spans, id as usize);
    }
}

pub struct Levels {
    pub end: End,
    /// From coarse to fine.
    pub tables: Vec<LinkTable>,
    indices: [Index; 2],
}

impl Levels {
    /// `totals` has each word's summed `links`.
    pub fn new(
        links: &[PairCount],
        totals: &[Vec<u64>; 2],
        sides @ [source, target]: &[IndexedVocabulary; 2],
    ) -> Self {
        let table = |level: usize| {
            let ids = sides.each_ref().map(|side| &*side.ids[level]);
            let totals = [0, 1].map(|side| {
                let mut by_id = Vec::new();
                add_by_word(&mut by_id, ids[side], &totals[side]);
                by_id
            });
            LinkTable::new(links, |link| link.renumbered(ids), [&totals[0], &totals[1]])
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
    pub fn refresh(&self, side: usize, word: &mut Word, Spans(spans): &mut Spans) {
        for (level, table) in self.tables.iter().enumerate() {
            word.linked[level] = table.total(side, word.ids[level]);
            spans[level] = table.span(side, word.ids[level]);
        }
    }
}
