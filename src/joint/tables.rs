//! The frozen counts that a sweep reads, built from exact ones or mapped from a counts file.

use std::{array::from_fn, sync::Arc};

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::{
    affixes::{End, LEVELS, WORD_LEVEL},
    counts::{JointCounts, add_by_word, tokens},
    evidence::sketch,
    index::{IndexedVocabulary, whole_tokens},
    jumps::{JumpCounts, JumpTable, classifier},
    levels::{Levels, Traits, Word, Words},
    quality::prefix_bucket,
    settings::{Order, Settings},
};
use crate::{
    error::Result,
    store::{
        array::Array,
        container::Container,
        corpus::{Corpus, SIDE_NAMES, Vocabulary},
        sections::Sections,
        sums::word_totals,
    },
};

/// Both vocabularies, indexed for each of some tables' ends. Sweeps do not change them.
pub type Indexed = Vec<[IndexedVocabulary; 2]>;

/// A text's words on both sides, for each of some tables' ends.
pub type Text = Vec<[Words; 2]>;

pub struct Tables {
    pub settings: Settings,
    /// Prefixes and whole words; then, for a thorough model, suffixes.
    pub ends: Vec<Levels>,
    /// By a whole word's id, its tokens in the pairs that have links.
    swept: [Array<u64>; 2],
    /// Whether those are in 255ths, and not whole tokens as in format 1.
    swept_is_weighted: bool,
    /// By the side that is generated.
    pub jumps: [JumpCounts; 2],
    pub tokens: [u64; 2],
    /// Those of the settings, for this many tokens.
    concentrations: [f32; LEVELS],
    /// Where the tables lie, if they have yet to be verified.
    file: Option<Arc<Container>>,
}

pub fn index(counts: &JointCounts, settings: &Settings) -> Indexed {
    let both_sides = |&end: &End| {
        let index = |side: usize| {
            IndexedVocabulary::new(&counts.vocabularies[side].words, &counts.frequencies[side], end)
        };
        rayon::join(|| index(0), || index(1)).into()
    };
    settings.ends().iter().map(both_sides).collect()
}

/// Starts to load the words of `pair`, if there is one, while the pair before it is worked on.
#[inline]
pub fn prefetch_pair(text: &Text, corpus: &Corpus, pair: usize) {
    if pair < corpus.len() {
        for sides in text {
            for (words, side) in sides.iter().zip(&corpus.sides) {
                side.words(pair).for_each(|id| words.prefetch(id));
            }
        }
    }
}

impl Tables {
    pub fn new(counts: &JointCounts, indexed: &Indexed, settings: Settings) -> Self {
        let totals =
            word_totals(counts.vocabularies.each_ref().map(Vocabulary::len), &counts.links);
        let ends = indexed.par_iter().map(|it| Levels::new(&counts.links, &totals, it)).collect();
        let swept = [0, 1].map(|side| {
            let mut by_id = Vec::new();
            add_by_word(&mut by_id, &indexed[0][side].ids[WORD_LEVEL], &counts.swept[side]);
            by_id.into()
        });
        let tokens = counts.frequencies.each_ref().map(|frequencies| tokens(frequencies));
        Self {
            settings,
            ends,
            swept,
            swept_is_weighted: true,
            jumps: counts.jumps.clone(),
            tokens,
            concentrations: settings.grown_concentrations(tokens[0].saturating_add(tokens[1])),
            file: None,
        }
    }

    /// Maps the tables of a counts file, at a cost that does not grow with them.
    pub fn open(file: Arc<Container>, settings: Settings) -> Result<Self> {
        let model = file.unchecked_sections().under("model");
        let (tables, jumps) = (model.under("tables"), model.under("jumps"));
        jumps.iter().try_for_each(|(_, bytes)| file.check(bytes))?;
        file.check(&tables.get::<u8>("tokens")?)?;
        let jumps = JumpCounts::load(&jumps)?;
        let levels = |&end: &End| Levels::load_unchecked(end, &tables.under(end.name()));
        let swept_is_weighted = tables.contains("swept.source");
        let swept = if swept_is_weighted { &tables } else { &model }.under("swept");
        let [source, target] = SIDE_NAMES.map(|side| swept.get(side));
        let tokens: [u64; 2] = tables.get_json("tokens")?;
        Ok(Self {
            settings,
            ends: settings.ends().iter().map(levels).collect::<Result<_>>()?,
            swept: [source?, target?],
            swept_is_weighted,
            jumps,
            tokens,
            concentrations: settings.grown_concentrations(tokens[0].saturating_add(tokens[1])),
            file: Some(file),
        })
    }

    /// `trust` is the encoder's, or 0 without one.
    #[inline]
    pub fn concentrations(&self, end: End, trust: f32) -> [f32; LEVELS] {
        let Settings { concentrations, suffix_concentrations, encoder, .. } = &self.settings;
        let factor = 1.0 + trust * (encoder.concentration - 1.0);
        match end {
            End::Front => from_fn(|at| self.concentrations[at].max(concentrations[at] * factor)),
            End::Back => *suffix_concentrations,
        }
    }

    pub fn jump_tables(&self, order: &Order, is_tempered: bool) -> [JumpTable; 2] {
        self.jumps.each_ref().map(|jumps| JumpTable::new(jumps, order, is_tempered))
    }

    /// What [`Self::open`] needs beyond the sections of the exact counts.
    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        sections.put_json("tokens", &self.tokens);
        for (side, swept) in SIDE_NAMES.iter().zip(&self.swept) {
            sections.put(&format!("swept.{side}"), swept.clone());
        }
        for levels in &self.ends {
            sections.put_under(levels.end.name(), &levels.sections());
        }
        sections
    }

    /// Looks up the words of a text, and verifies whatever part of a file they lead to.
    pub fn text(&self, vocabularies: [&Vocabulary; 2]) -> Result<Text> {
        let look_up = |levels: &Levels, side: usize| -> Result<Words> {
            let (texts, class_of) =
                (&vocabularies[side].words, classifier(&self.jumps[side].frequent));
            let mut words = vec![Word::zeroed(); texts.len()];
            let mut traits = vec![Traits::default(); texts.len()];
            let each = words.par_iter_mut().zip(&mut traits).enumerate().with_min_len(512);
            each.try_for_each(|(id, (word, traits))| {
                let text = texts.get(id as u32);
                self.look_up(levels, side, text, word)?;
                if levels.end == End::Front {
                    word.jump_class = class_of(text).into();
                    *traits = Traits {
                        bucket: prefix_bucket(text),
                        log_rarity: libm::logf(word.rarity[0]),
                        copy_rate: levels.copy_rate(
                            side,
                            text,
                            word.ids[WORD_LEVEL],
                            self.file.as_deref(),
                        )?,
                    };
                }
                Ok::<_, crate::Error>(())
            })?;
            Ok(Words { words, traits, spans: vec![Default::default(); texts.len()] })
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
            sides.par_iter_mut().enumerate().for_each(|(side, Words { words, spans, .. })| {
                words.par_iter_mut().zip(spans).with_min_len(4096).for_each(|(word, spans)| {
                    levels.refresh(side, word, spans);
                    let swept = self.swept_of(levels.end, side, word).iter().sum();
                    word.swept =
                        if self.swept_is_weighted { whole_tokens(swept) } else { swept as f32 };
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
