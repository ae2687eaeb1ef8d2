//! The frozen counts that a sweep reads, built from evidence or mapped from a counts file.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    evidence::Evidence,
    index::{Index, IndexedVocabulary},
    jumps::{JumpCounts, JumpTable, class_of},
    spelling::{LEVELS, Sketch, WORD_LEVEL, sketch},
};
use crate::{
    error::Result,
    kernel::link_table::LinkTable,
    store::{
        array::Array,
        container::Container,
        corpus::{SIDE_NAMES, Vocabulary},
        sections::Sections,
        strings::Strings,
    },
};

/// What a sweep needs to know of one word of the text that it aligns.
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
pub struct Word {
    pub sketch: Sketch,
    /// The number of bits in the sketch.
    pub sketch_size: u8,
    pub jump_class: u8,
    /// In the tables, by level.
    pub ids: [u32; LEVELS],
    /// One over the relative frequency, by level.
    pub rarity: [f32; LEVELS],
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Sizes {
    tokens: [u64; 2],
}

pub struct Tables {
    pub levels: Vec<LinkTable>,
    /// By word, its tokens in the pairs that have links.
    pub swept: [Array<u64>; 2],
    /// By the side that is generated.
    pub jumps: [JumpTable; 2],
    /// The words that have a jump class of their own.
    pub frequent: [Strings; 2],
    pub tokens: [u64; 2],
    indices: [Index; 2],
    /// Where the tables lie, if they have yet to be verified.
    file: Option<Arc<Container>>,
}

/// Indexes both vocabularies. They do not change from sweep to sweep.
pub fn index(vocabularies: &[Vocabulary; 2]) -> [IndexedVocabulary; 2] {
    let index = |side: usize| IndexedVocabulary::new(&vocabularies[side]);
    rayon::join(|| index(0), || index(1)).into()
}

impl Tables {
    pub fn new(evidence: &Evidence, [source, target]: &[IndexedVocabulary; 2]) -> Self {
        let level = |level: usize| {
            let ids = [&*source.ids[level], &*target.ids[level]];
            let items = evidence.links.iter().map(|link| {
                ([ids[0][link.words[0] as usize], ids[1][link.words[1] as usize]], link.weight)
            });
            LinkTable::new([source.sizes[level], target.sizes[level]], items)
        };
        let (levels, jumps) = rayon::join(
            || (0..LEVELS).into_par_iter().map(level).collect(),
            || evidence.jumps.each_ref().map(JumpTable::new),
        );
        Self {
            levels,
            swept: evidence.swept.clone(),
            jumps,
            frequent: evidence.jumps.each_ref().map(|jumps| jumps.frequent.clone()),
            tokens: evidence.vocabularies.each_ref().map(Vocabulary::tokens),
            indices: [source.index.clone(), target.index.clone()],
            file: None,
        }
    }

    /// Maps the tables of a counts file, at a cost that does not grow with them.
    pub fn open(file: Arc<Container>) -> Result<Self> {
        let model = file.unchecked_sections().under("model");
        let (tables, jumps) = (model.under("tables"), model.under("jumps"));
        jumps.iter().try_for_each(|(_, bytes)| file.check(bytes))?;
        file.check(&tables.get::<u8>("sizes")?)?;
        let jumps = JumpCounts::load(&jumps)?;
        let level = |level| LinkTable::load_unchecked(&tables.under(&format!("level.{level}")));
        let [source, target] = SIDE_NAMES.map(|side| {
            let index = Index::load_unchecked(&tables.under(&format!("index.{side}")));
            (index, model.get(&format!("swept.{side}")))
        });
        Ok(Self {
            levels: (0..LEVELS).map(level).collect::<Result<_>>()?,
            swept: [source.1?, target.1?],
            jumps: jumps.each_ref().map(JumpTable::new),
            frequent: jumps.map(|jumps| jumps.frequent),
            tokens: tables.get_json::<Sizes>("sizes")?.tokens,
            indices: [source.0?, target.0?],
            file: Some(file),
        })
    }

    /// What [`Self::open`] needs beyond the evidence's own sections.
    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        sections.put_json("sizes", &Sizes { tokens: self.tokens });
        for (level, table) in self.levels.iter().enumerate() {
            sections.put_under(&format!("level.{level}"), &table.sections());
        }
        for (side, index) in SIDE_NAMES.iter().zip(&self.indices) {
            sections.put_under(&format!("index.{side}"), &index.sections());
        }
        sections
    }

    /// Looks up the words of a text, and verifies whatever part of a file they lead to.
    pub fn words(&self, vocabularies: [&Vocabulary; 2]) -> Result<[Vec<Word>; 2]> {
        let [source, target] = [0, 1].map(|side| {
            let words = &vocabularies[side].words;
            let mut found = vec![Word::default(); words.len()];
            let each = found.par_iter_mut().enumerate().with_min_len(512);
            each.try_for_each(|(id, word)| self.look_up(side, words.get(id as u32), word))
                .map(|()| found)
        });
        Ok([source?, target?])
    }

    fn look_up(&self, side: usize, text: &[u8], word: &mut Word) -> Result<()> {
        word.sketch = sketch(text);
        word.sketch_size = word.sketch.iter().map(|part| part.count_ones() as u8).sum();
        word.jump_class = class_of(&self.frequent[side], text);
        for level in 0..LEVELS {
            let slot = self.indices[side].find(text, level, self.file.as_deref())?;
            word.ids[level] = slot.id;
            word.rarity[level] = self.tokens[side].max(1) as f32 / slot.frequency;
        }
        let Some(file) = &self.file else { return Ok(()) };
        let id = word.ids[WORD_LEVEL] as usize;
        file.check(self.swept[side].get(id..=id).unwrap_or_default())?;
        self.levels.iter().zip(word.ids).try_for_each(|(table, id)| table.check(side, id, file))
    }
}
