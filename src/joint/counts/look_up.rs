//! Finds the words of a corpus in a frozen model.
//!
//! A model may lie in a large file, of which one text needs little. So its bytes are not verified
//! when it is opened. They are verified here, as far as the corpus's words can lead to them.

use std::slice;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::xxh3_64;

use crate::{
    error::Result,
    joint::{
        model::{
            affixes::{Affix, ByAffix, LEVELS, WORD_LEVEL},
            evidence::spelling::sketch,
            frozen::{FrozenModel, Levels},
            word_index::{LOOK_AHEAD, Slot, whole_tokens},
            words::{RowSpans, Word, WordTable},
        },
        score::measures::WordTraits,
    },
    links::FULL_LINK,
    parallel::{join, map_each, map_indices, on_both_sides},
    sides::{BySide, Side},
    store::{container::Container, corpus::Corpus, strings::Strings},
};

/// What a model knows of each word of one corpus.
pub struct CorpusWords {
    pub tables: ByAffix<BySide<WordTable>>,
    pub traits: BySide<Vec<WordTraits>>,
}

impl CorpusWords {
    /// `file` is where the model lies, if its bytes have yet to be verified.
    pub fn look_up(corpus: &Corpus, model: &FrozenModel, file: Option<&Container>) -> Result<Self> {
        let texts = corpus.vocabularies().map(|vocabulary| &vocabulary.words);
        let hashes =
            model.levels.map(|levels| on_both_sides(|side| hash_levels(levels.affix, texts[side])));
        let finder = |levels, side| Finder { model, levels, side, file };
        let look_up = |levels, hashes: &BySide<Vec<_>>| {
            on_both_sides(|side| finder(levels, side).words(texts[side], &hashes[side])).transpose()
        };
        let suffixes = model.levels.suffixes.as_ref().zip(hashes.suffixes.as_ref());
        let tables = ByAffix {
            prefixes: look_up(&model.levels.prefixes, &hashes.prefixes),
            suffixes: suffixes.map(|(levels, hashes)| look_up(levels, hashes)),
        };
        let tables = tables.transpose()?;
        let traits = on_both_sides(|side| {
            finder(&model.levels.prefixes, side)
                .traits(&hashes.prefixes[side], &tables.prefixes[side].words)
        });
        let mut words = Self { tables, traits: traits.transpose()? };
        words.update(model);
        Ok(words)
    }

    /// Takes over what changes from sweep to sweep, from a model with the same vocabularies.
    pub fn update(&mut self, model: &FrozenModel) {
        for (levels, BySide { source, target }) in model.levels.iter().zip(self.tables.iter_mut()) {
            join(
                || update_table(model, levels, Side::Source, source),
                || update_table(model, levels, Side::Target, target),
            );
        }
    }
}

/// For each of the `words`, the hash of what stands for it at each level.
pub(super) fn hash_levels(affix: Affix, words: &Strings) -> Vec<[u64; LEVELS]> {
    map_indices(words.len(), 4096, |id| affix.levels(words.get(id as u32)).map(xxh3_64))
}

fn update_table(model: &FrozenModel, levels: &Levels, side: Side, table: &mut WordTable) {
    let update = |word: &mut Word, RowSpans(spans): &mut RowSpans| {
        for (level, counts) in levels.tables.iter().enumerate() {
            word.linked[level] = counts.total(side, word.ids[level]);
            spans[level] = counts.span(side, word.ids[level]);
        }
        if levels.affix == Affix::Prefix {
            word.swept_tokens = swept_tokens(model, side, word).copied().map_or(0.0, whole_tokens);
        }
    };
    map_each(table.words.chunks_mut(4096).zip(table.rows.chunks_mut(4096)), |(words, rows)| {
        words.iter_mut().zip(rows).for_each(|(word, rows)| update(word, rows));
    });
}

/// `None` for a word that the model does not know.
fn swept_tokens<'a>(model: &'a FrozenModel, side: Side, word: &Word) -> Option<&'a u64> {
    model.swept_tokens[side].get(word.ids[WORD_LEVEL] as usize)
}

/// Finds the words of one side among the levels of one kind of affix.
#[derive(Clone, Copy)]
struct Finder<'a> {
    model: &'a FrozenModel,
    levels: &'a Levels,
    side: Side,
    file: Option<&'a Container>,
}

impl Finder<'_> {
    /// Fills in what no sweep changes.
    fn words(self, texts: &Strings, hashes: &[[u64; LEVELS]]) -> Result<WordTable> {
        let class_of = self.model.jump_counts[self.side.generated_by()].classifier();
        let tokens = self.model.tokens[self.side].max(1) as f32;
        let mut words = vec![Word::zeroed(); texts.len()];
        try_change_each(&mut words, |id, word| {
            let text = texts.get(id as u32);
            for level in 0..LEVELS {
                let slot = self.find(level, hashes, id)?;
                word.ids[level] = slot.id;
                word.rarity[level] = tokens / slot.frequency;
            }
            if self.levels.affix == Affix::Suffix {
                return Ok(());
            }
            word.sketch = sketch(text);
            word.sketch_size = word.sketch.iter().map(|part| part.count_ones() as f32).sum();
            word.jump_class = class_of(text).into();
            swept_tokens(self.model, self.side, word).map_or(Ok(()), |count| self.verify(count))
        })?;
        Ok(WordTable { words, rows: vec![RowSpans::default(); texts.len()] })
    }

    fn traits(self, hashes: &[[u64; LEVELS]], words: &[Word]) -> Result<Vec<WordTraits>> {
        let table = &self.levels.tables[WORD_LEVEL];
        let other_side = Self { side: self.side.other(), ..self };
        let mut traits = vec![WordTraits::default(); words.len()];
        try_change_each(&mut traits, |id, traits| {
            let word = &words[id];
            let mut ids = BySide::both(word.ids[WORD_LEVEL]);
            let twin = other_side.find(WORD_LEVEL, hashes, id)?;
            ids[other_side.side] = twin.id;
            let all_links = table.total(self.side, ids[self.side]);
            let copy_rate = table.count(ids) / (all_links + FULL_LINK as f32);
            *traits = WordTraits::new(hashes[id][0], word, copy_rate, twin.frequency);
            Ok(())
        })?;
        Ok(traits)
    }

    /// The entry at one level of the word with this `id`. Its row of counts may be read afterwards.
    #[inline]
    fn find(self, level: usize, hashes: &[[u64; LEVELS]], id: usize) -> Result<Slot> {
        let index = &self.levels.indices[self.side][level];
        if let Some(later) = hashes.get(id + LOOK_AHEAD) {
            index.prefetch(later[level]);
        }
        let slot = index.find(hashes[id][level], |slot| self.verify(slot))?;
        if let Some(file) = self.file {
            self.levels.tables[level].check(self.side, slot.id, file)?;
        }
        Ok(slot)
    }

    fn verify<T: Pod>(self, item: &T) -> Result<()> {
        self.file.map_or(Ok(()), |file| file.check(slice::from_ref(item)))
    }
}

/// Calls `change` on each of the `items` with its index, on all cores, and returns the first error.
fn try_change_each<T: Send>(
    items: &mut [T],
    change: impl Fn(usize, &mut T) -> Result<()> + Sync,
) -> Result<()> {
    const RUN: usize = 512;
    let outcomes = map_each(items.chunks_mut(RUN).enumerate(), |(run, items)| {
        (run * RUN..).zip(items).try_for_each(|(index, item)| change(index, item))
    });
    outcomes.into_iter().collect()
}
