//! What has a say in a pair's symmetric links besides its cells: a person's links, and the sides' sizes.

use std::sync::Arc;

use crate::{
    joint::{
        counts::prepared::PreparedCorpus,
        gold::{
            example::WordFacts,
            features::Grid,
            linker::{Linker, THRESHOLD, WordWeights},
        },
        model::{affixes::WORD_LEVEL, frozen::FrozenModel, settings::ExtraWordSettings},
    },
    kernel::simd::{Kernel, Lanes, dispatch},
    links::Link,
    model::decoding::{Decoded, extra_words::ExtraWords},
    parallel::{flat_map_runs, on_both_sides},
    sides::{BySide, Side},
};

/// A linker, with what it needs of each word of one corpus.
pub struct CorpusLinker {
    linker: Arc<Linker>,
    words: BySide<Vec<(WordFacts, WordWeights)>>,
}

/// One thread's buffers.
#[derive(Default)]
pub struct LinkingBuffers {
    grid: Grid,
    own: Vec<Link>,
    facts: BySide<Vec<WordFacts>>,
    weights: BySide<Vec<WordWeights>>,
}

pub fn facts_of(pairs: &PreparedCorpus, side: Side, id: u32) -> WordFacts {
    let rarity = pairs.words.tables.prefixes[side].words[id as usize].rarity[WORD_LEVEL];
    WordFacts::new(pairs.corpus.sides[side].vocabulary.words.get(id), rarity)
}

impl CorpusLinker {
    pub fn new(linker: Arc<Linker>, pairs: &PreparedCorpus) -> Self {
        let words = on_both_sides(|side| {
            let of_word = |id: usize| {
                let facts = facts_of(pairs, side, id as u32);
                (facts, linker.word_weights(side, &facts))
            };
            flat_map_runs(0..pairs.corpus.sides[side].vocabulary.len(), 4096, |ids| {
                ids.map(of_word).collect()
            })
        });
        Self { linker, words }
    }

    /// Gives `out`, which has its cells, the linker's links for the pair with these word `ids`.
    pub fn link(&self, ids: BySide<&[u32]>, buffers: &mut LinkingBuffers, out: &mut Decoded) {
        let LinkingBuffers { grid, own, facts, weights } = buffers;
        for side in Side::BOTH {
            let words = ids[side].iter().map(|&id| &self.words[side][id as usize]);
            facts[side].clear();
            facts[side].extend(words.clone().map(|word| word.0));
            weights[side].clear();
            weights[side].extend(words.map(|word| word.1));
        }
        let lengths = ids.map(<[u32]>::len);
        out.joint_links(lengths, None, own);
        grid.fill(lengths, &out.cells, own);
        let (facts, weights) =
            (facts.each_ref().map(Vec::as_slice), weights.each_ref().map(Vec::as_slice));
        dispatch(ChooseLinks {
            linker: &self.linker,
            grid,
            facts,
            weights,
            links: out.choose_links(),
        });
        out.threshold = Some(THRESHOLD);
    }
}

/// The arguments of [`Linker::link`], which is compiled once for each instruction set.
struct ChooseLinks<'a> {
    linker: &'a Linker,
    grid: &'a Grid,
    facts: BySide<&'a [WordFacts]>,
    weights: BySide<&'a [WordWeights]>,
    links: &'a mut Vec<(Link, f32)>,
}

impl Kernel for ChooseLinks<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        self.linker.link(self.grid, self.facts, self.weights, self.links);
    }
}

/// Makes the `given` links certain. They are the only ones if they `are_all`.
pub fn keep_given(given: &[Link], are_all: bool, lengths: BySide<usize>, out: &mut Decoded) {
    let mut own = Vec::new();
    if !are_all {
        out.joint_links(lengths, None, &mut own);
    }
    let own = Vec::from_iter(own.into_iter().map(|link| (link, out.probability(link, None))));
    let links = out.choose_links();
    links.extend(given.iter().map(|&link| (link, 1.0)).chain(own));
    links.sort_by_key(|&(link, _)| link);
    links.dedup_by_key(|&mut (link, _)| link);
}

/// How words are attached, if one side has many more of them than the other.
pub fn extra_words_of(model: &FrozenModel) -> Option<ExtraWords> {
    let ExtraWordSettings { ratios, supports, neighbour, least_tokens } =
        model.settings.extra_words?;
    let side = if model.tokens.source > model.tokens.target { Side::Source } else { Side::Target };
    let fewer = Some(model.tokens[side.other()]).filter(|&tokens| tokens >= least_tokens.into())?;
    let share = (model.tokens[side] as f32 / fewer as f32 - ratios[0]) / (ratios[1] - ratios[0]);
    let least_support = supports[0] + share.min(1.0) * (supports[1] - supports[0]);
    (share > 0.0).then_some(ExtraWords { side, least_support, neighbour })
}
