//! The frozen counts that a sweep reads, built from evidence or mapped from a counts file.

use std::sync::Arc;

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::{
    evidence::Evidence,
    index::IndexedVocabulary,
    jumps::{JumpCounts, JumpTable, classifier},
    levels::{Levels, Word, Words},
    schedule::Effort,
    spelling::{End, WORD_LEVEL, sketch},
};
use crate::{
    error::Result,
    store::{
        array::Array,
        container::Container,
        corpus::{Corpus, SIDE_NAMES, Vocabulary},
        sections::Sections,
        strings::Strings,
    },
};

/// Both vocabularies, indexed for each of some tables' ends. Sweeps do not change them.
pub type Indexed = Vec<[IndexedVocabulary; 2]>;

/// A text's words on both sides, for each of some tables' ends.
pub type Text = Vec<[Words; 2]>;

pub struct Tables {
    /// Prefixes and whole words; then, for a thorough model, suffixes.
    pub ends: Vec<Levels>,
    /// By word, its tokens in the pairs that have links.
    pub swept: [Array<u64>; 2],
    /// By the side that is generated.
    pub jumps: [JumpTable; 2],
    /// The words that have a jump class of their own.
    pub frequent: [Strings; 2],
    pub tokens: [u64; 2],
    /// Where the tables lie, if they have yet to be verified.
    file: Option<Arc<Container>>,
}

pub fn index(vocabularies: &[Vocabulary; 2], effort: Effort) -> Indexed {
    let both_sides = |&end: &End| {
        let index = |side: usize| IndexedVocabulary::new(&vocabularies[side], end);
        rayon::join(|| index(0), || index(1)).into()
    };
    effort.ends().iter().map(both_sides).collect()
}

/// Starts to load the words of `pair`, if there is one, while the pair before it is worked on.
#[inline]
pub fn prefetch_pair(text: &Text, corpus: &Corpus, pair: usize) {
    if pair < corpus.len() {
        for sides in text {
            sides
                .iter()
                .zip(corpus.pair(pair))
                .for_each(|(words, sentence)| words.prefetch(sentence));
        }
    }
}

impl Tables {
    pub fn new(evidence: &Evidence, indexed: &Indexed) -> Self {
        let (ends, jumps) = rayon::join(
            || indexed.par_iter().map(|indexed| Levels::new(&evidence.links, indexed)).collect(),
            || evidence.jumps.each_ref().map(JumpTable::new),
        );
        Self {
            ends,
            swept: evidence.swept.clone(),
            jumps,
            frequent: evidence.jumps.each_ref().map(|jumps| jumps.frequent.clone()),
            tokens: evidence.vocabularies.each_ref().map(Vocabulary::tokens),
            file: None,
        }
    }

    /// Maps the tables of a counts file, at a cost that does not grow with them.
    pub fn open(file: Arc<Container>, effort: Effort) -> Result<Self> {
        let model = file.unchecked_sections().under("model");
        let (tables, jumps) = (model.under("tables"), model.under("jumps"));
        jumps.iter().try_for_each(|(_, bytes)| file.check(bytes))?;
        file.check(&tables.get::<u8>("tokens")?)?;
        let jumps = JumpCounts::load(&jumps)?;
        let levels = |&end: &End| Levels::load_unchecked(end, &tables.under(end.name()));
        let [source, target] = SIDE_NAMES.map(|side| model.get(&format!("swept.{side}")));
        Ok(Self {
            ends: effort.ends().iter().map(levels).collect::<Result<_>>()?,
            swept: [source?, target?],
            jumps: jumps.each_ref().map(JumpTable::new),
            frequent: jumps.map(|jumps| jumps.frequent),
            tokens: tables.get_json("tokens")?,
            file: Some(file),
        })
    }

    /// What [`Self::open`] needs beyond the evidence's own sections.
    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        sections.put_json("tokens", &self.tokens);
        for levels in &self.ends {
            sections.put_under(levels.end.name(), &levels.sections());
        }
        sections
    }

    /// Looks up the words of a text, and verifies whatever part of a file they lead to.
    pub fn text(&self, vocabularies: [&Vocabulary; 2]) -> Result<Text> {
        let look_up = |levels: &Levels, side: usize| -> Result<Words> {
            let (texts, class_of) = (&vocabularies[side].words, classifier(&self.frequent[side]));
            let mut words = vec![Word::zeroed(); texts.len()];
            let each = words.par_iter_mut().enumerate().with_min_len(512);
            each.try_for_each(|(id, word)| {
                word.jump_class = class_of(texts.get(id as u32)).into();
                self.look_up(levels, side, texts.get(id as u32), word)
            })?;
            Ok(Words { words, spans: vec![Default::default(); texts.len()] })
        };
        let mut text = Text::new();
        for levels in &self.ends {
            let (source, target) = rayon::join(|| look_up(levels, 0), || look_up(levels, 1));
            text.push([source?, target?]);
        }
        self.refresh(&mut text);
        Ok(text)
    }

    /// Updates a text that was looked up in earlier tables of the same vocabularies.
    pub fn refresh(&self, text: &mut Text) {
        for (levels, sides) in self.ends.iter().zip(text) {
            sides.par_iter_mut().enumerate().for_each(|(side, Words { words, spans })| {
                words.par_iter_mut().zip(spans).with_min_len(4096).for_each(|(word, spans)| {
                    levels.refresh(side, word, spans);
                    word.swept = self.swept_of(levels.end, side, word).iter().sum::<u64>() as f32;
                });
            });
        }
    }

    /// The one count of a known whole word, or nothing.
    fn swept_of(&self, end: End, side: usize, word: &Word) -> &[u64] {
        let id = word.ids[WORD_LEVEL] as usize;
        self.swept[side].get(id..=id).filter(|_| end == End::Front).unwrap_or_default()
    }

    fn look_up(&self, levels: &Levels, side: usize, text: &[u8], word: &mut Word) -> Result<()> {
        let file = self.file.as_deref();
        levels.look_up(side, text, self.tokens[side], file, word)?;
        if levels.end == End::Front {
            word.sketch = sketch(text);
            word.sketch_size = word.sketch.iter().map(|part| part.count_ones() as f32).sum();
        }
        file.map_or(Ok(()), |file| file.check(self.swept_of(levels.end, side, word)))
    }
}
