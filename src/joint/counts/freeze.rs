//! Builds a frozen model from exact counts. Counts of whole words become counts at every level.

use super::{
    exact::{ExactCounts, renumbered, total_tokens},
    look_up::hash_levels,
};
use crate::{
    joint::model::{
        affixes::{Affix, ByAffix, LEVELS, WORD_LEVEL},
        frozen::{FrozenModel, Levels},
        jumps::Purpose,
        settings::Settings,
        word_index::WordIndex,
    },
    kernel::link_table::LinkTable,
    parallel::{join, map_array, on_both_sides},
    sides::BySide,
    store::{corpus::Vocabulary, counts::PairCount, strings::Strings, sums::word_totals},
};

/// Both vocabularies, indexed at every level. Sweeps change neither the words nor their
/// frequencies, so training makes this once.
pub struct IndexedVocabularies(ByAffix<BySide<IndexedVocabulary>>);

struct IndexedVocabulary {
    affix: Affix,
    indices: [WordIndex; LEVELS],
    /// For each level, the id that each word has there.
    ids: [Vec<u32>; LEVELS],
}

impl IndexedVocabularies {
    pub fn new(counts: &ExactCounts, settings: &Settings) -> Self {
        Self(settings.affixes().map(|&affix| {
            on_both_sides(|side| {
                IndexedVocabulary::new(
                    &counts.vocabularies[side].words,
                    &counts.frequencies[side],
                    affix,
                )
            })
        }))
    }

    /// The frozen form of `counts`, which must have these vocabularies.
    pub fn freeze(
        &self,
        counts: &ExactCounts,
        settings: Settings,
        purpose: Purpose,
    ) -> FrozenModel {
        let Self(indexed) = self;
        let totals =
            word_totals(counts.vocabularies.each_ref().map(Vocabulary::len), &counts.links);
        let levels_of = |vocabularies| build_levels(&counts.links, &totals, vocabularies);
        let (prefixes, suffixes) =
            join(|| levels_of(&indexed.prefixes), || indexed.suffixes.as_ref().map(levels_of));
        let swept_tokens = BySide::from_fn(|side| {
            renumbered(&indexed.prefixes[side].ids[WORD_LEVEL], &counts.swept_tokens[side]).into()
        });
        let tokens = total_tokens(&counts.frequencies);
        let levels = ByAffix { prefixes, suffixes };
        FrozenModel::new(settings, levels, swept_tokens, tokens, counts.jumps.clone(), purpose)
    }
}

/// The frozen form of `counts` that will not change again.
pub fn freeze_for_decoding(counts: &ExactCounts, settings: Settings) -> FrozenModel {
    IndexedVocabularies::new(counts, &settings).freeze(counts, settings, Purpose::Decoding)
}

impl IndexedVocabulary {
    fn new(words: &Strings, frequencies: &[u64], affix: Affix) -> Self {
        let hashes = hash_levels(affix, words);
        let levels: [_; LEVELS] = map_array(|level| {
            WordIndex::new(hashes.iter().map(|hashes| hashes[level]), frequencies)
        });
        Self {
            affix,
            indices: levels.each_ref().map(|(index, _)| index.clone()),
            ids: levels.map(|(_, ids)| ids),
        }
    }
}

/// `totals` has the summed `links` of each whole word.
fn build_levels(
    links: &[PairCount],
    totals: &BySide<Vec<u64>>,
    vocabularies: &BySide<IndexedVocabulary>,
) -> Levels {
    let tables = map_array(|level| {
        let ids = vocabularies.each_ref().map(|vocabulary| vocabulary.ids[level].as_slice());
        let totals = BySide::from_fn(|side| renumbered(ids[side], &totals[side]));
        LinkTable::new(links, |link| link.renumbered(ids), totals.each_ref().map(Vec::as_slice))
    });
    let indices = vocabularies.each_ref().map(|vocabulary| vocabulary.indices.clone());
    Levels { affix: vocabularies.source.affix, tables, indices }
}
