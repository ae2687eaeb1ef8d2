//! The model's exact counts: what is summed from soft links, and what adds up across shards.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::{
    jumps::{FREQUENT_WORDS, JumpCounts},
    learned::Learned,
    quality::Tally,
    repeats::Repeats,
    soft_links::SoftLinks,
};
use crate::{
    error::Result,
    store::{
        array::Array,
        corpus::{Corpus, SIDE_NAMES, Vocabulary},
        counts::{Counts, FULL_LINK, PairCount, Summary},
        sections::Sections,
        sums::{PairSums, TASK_ITEMS, WordSums, sum_by_word},
    },
};

/// Links and tokens are in 255ths, at their pairs' weights.
#[derive(Clone)]
pub struct JointCounts {
    pub vocabularies: [Vocabulary; 2],
    /// In any order.
    pub links: Array<PairCount>,
    /// By side and word, its tokens.
    pub frequencies: [Array<u64>; 2],
    /// The same in the pairs that have links.
    pub swept: [Array<u64>; 2],
    /// By the side that is generated.
    pub jumps: [JumpCounts; 2],
    pub tally: Tally,
}

impl JointCounts {
    pub fn count(corpus: &Corpus, learned: &Learned, frequencies: [Array<u64>; 2]) -> Self {
        let Learned { repeats, links, .. } = learned;
        let (sums, swept) = rayon::join(
            || sum_links(corpus, repeats, links).finish(),
            || count_swept(corpus, repeats, links),
        );
        Self {
            vocabularies: corpus.sides.each_ref().map(|side| side.vocabulary.clone()),
            links: sums.into(),
            swept: swept.map(Array::from),
            frequencies,
            jumps: learned.jumps.clone(),
            tally: learned.tally.clone(),
        }
    }

    pub fn load(counts: &Counts) -> Result<Self> {
        let by_word = |side: usize| -> Result<[Array<u64>; 2]> {
            let (vocabulary, name) = (&counts.vocabularies[side], SIDE_NAMES[side]);
            let get =
                |section| counts.model.get_exact(&format!("{section}.{name}"), vocabulary.len());
            if counts.model.contains(&format!("weighted.swept.{name}")) {
                return Ok([get("weighted.frequencies")?, get("weighted.swept")?]);
            }
            // Format 1 counts whole tokens, each pair's in full.
            let weighted = |whole: Array<u64>| {
                Vec::from_iter(whole.iter().map(|tokens| tokens.saturating_mul(FULL_LINK))).into()
            };
            Ok([vocabulary.frequencies.clone(), get("swept")?].map(weighted))
        };
        let ([source_frequencies, source_swept], [target_frequencies, target_swept]) =
            (by_word(0)?, by_word(1)?);
        Ok(Self {
            vocabularies: counts.vocabularies.clone(),
            links: counts.links.clone(),
            frequencies: [source_frequencies, target_frequencies],
            swept: [source_swept, target_swept],
            jumps: JumpCounts::load(&counts.model.under("jumps"))?,
            tally: Tally::load(&counts.model)?,
        })
    }

    /// What [`Self::load`] reads.
    pub fn into_file(self, summary: Summary) -> Counts {
        let mut model = Sections::default();
        for (side, name) in SIDE_NAMES.iter().enumerate() {
            model.put(&format!("weighted.frequencies.{name}"), self.frequencies[side].clone());
            model.put(&format!("weighted.swept.{name}"), self.swept[side].clone());
        }
        model.put_under("jumps", &JumpCounts::sections(&self.jumps));
        self.tally.save(&mut model);
        let mut links = self.links;
        if !links.is_sorted() {
            let mut sorted = links.to_vec();
            sorted.par_sort_unstable();
            links = sorted.into();
        }
        Counts { summary, vocabularies: self.vocabularies, links, model }
    }

    /// Gives the most frequent words jump classes, unless some have them already.
    pub fn with_jump_classes(mut self) -> Self {
        for side in 0..2 {
            if self.jumps[side].frequent.len() == 0 {
                self.jumps[side] = self.classed(side, std::slice::from_ref(&self.jumps[side]));
            }
        }
        self
    }

    /// The sum of `parts`, by the most frequent words of `side`.
    fn classed(&self, side: usize, parts: &[JumpCounts]) -> JumpCounts {
        let (words, frequencies) = (&self.vocabularies[side].words, &self.frequencies[side]);
        let rank = |&id: &u32| (Reverse(frequencies[id as usize]), words.get(id));
        let mut ids = Vec::from_iter(0..words.len() as u32);
        if ids.len() > FREQUENT_WORDS {
            ids.select_nth_unstable_by_key(FREQUENT_WORDS, rank);
            ids.truncate(FREQUENT_WORDS);
        }
        ids.sort_unstable_by_key(rank);
        let mut sum = JumpCounts::for_words(ids.iter().map(|&id| words.get(id)).collect());
        parts.iter().for_each(|part| sum.add(part));
        sum
    }
}

/// By side and word, the tokens that the links of `counts` are of, in 255ths, if the model says.
pub fn swept_tokens(counts: &Counts) -> Result<Option<[Array<u64>; 2]>> {
    let says = counts.model.contains("weighted.swept.source");
    says.then(|| JointCounts::load(counts).map(|counts| counts.swept)).transpose()
}

/// The whole tokens in some `frequencies`.
pub fn tokens(frequencies: &[u64]) -> u64 {
    frequencies.iter().fold(0u64, |sum, &frequency| sum.saturating_add(frequency)) / FULL_LINK
}

fn sum_links(corpus: &Corpus, repeats: &Repeats, links: &SoftLinks) -> PairSums {
    // In a small corpus, about half of the links join a pair of words for the first time.
    let mut sums = PairSums::with_capacity(links.len().min(200_000) / 2);
    sums.add(links.chunks(TASK_ITEMS), |pairs, listed| {
        let mut room = Default::default();
        for (pair, links) in links.within(pairs.clone()) {
            let ([source, target], share) =
                (corpus.read(pair, &mut room), u64::from(repeats.weight(pair)));
            listed.extend(links.iter().map(|link| {
                let [i, j] = link.positions();
                let weight = (u64::from(link.weight()) * share + FULL_LINK / 2) / FULL_LINK;
                PairCount { words: [source[i - 1], target[j - 1]], weight }
            }));
        }
        listed.retain(|link| link.weight > 0);
    });
    sums
}

/// By side and word, its tokens in the pairs that have links.
fn count_swept(corpus: &Corpus, repeats: &Repeats, links: &SoftLinks) -> [Vec<u64>; 2] {
    let sizes = corpus.vocabularies().map(Vocabulary::len);
    sum_by_word(sizes, links.chunks(TASK_ITEMS), |pairs, adders| {
        for (pair, _) in links.within(pairs.clone()) {
            for (adder, side) in adders.iter_mut().zip(&corpus.sides) {
                let weight = repeats.weight(pair).into();
                side.words(pair).for_each(|word| adder.add(word, weight));
            }
        }
    })
}

/// Adds counts by word. The order of the parts does not matter.
#[derive(Default)]
pub struct CountsSum {
    words: [WordSums; 2],
    links: PairSums,
    frequencies: [Vec<u64>; 2],
    swept: [Vec<u64>; 2],
    /// One for each list of frequent words met.
    jumps: [Vec<JumpCounts>; 2],
    tally: Tally,
}

impl CountsSum {
    pub fn add(&mut self, part: &JointCounts) {
        let ids = [0, 1].map(|side| self.words[side].add(&part.vocabularies[side]));
        self.tally.add(&part.tally);
        self.links.add_all(&part.links, &ids);
        for (side, ids) in ids.iter().enumerate() {
            add_by_word(&mut self.frequencies[side], ids, &part.frequencies[side]);
            add_by_word(&mut self.swept[side], ids, &part.swept[side]);
            let jumps = &part.jumps[side];
            match self.jumps[side].iter_mut().find(|sum| sum.has_words_of(jumps)) {
                Some(sum) => sum.add(jumps),
                None => self.jumps[side].push(jumps.clone()),
            }
        }
    }

    /// The sum, with its links sorted.
    pub fn finish(self) -> JointCounts {
        let [(source, source_ids), (target, target_ids)] = self.words.map(WordSums::finish);
        let (vocabularies, ids) = ([source, target], [source_ids, target_ids]);
        let renumbered = |by_word: [Vec<u64>; 2]| {
            [0, 1].map(|side| {
                let mut sums = Vec::new();
                add_by_word(&mut sums, &ids[side], &by_word[side]);
                sums.into()
            })
        };
        let mut sum = JointCounts {
            links: self.links.finish_sorted(&ids).into(),
            frequencies: renumbered(self.frequencies),
            swept: renumbered(self.swept),
            jumps: Default::default(),
            tally: self.tally,
            vocabularies,
        };
        // Shards agree on the whole corpus's frequent words, which one shard's own may not be.
        sum.jumps = [0, 1].map(|side| match self.jumps[side].as_slice() {
            [agreed] => agreed.clone(),
            parts => sum.classed(side, parts),
        });
        sum.with_jump_classes()
    }
}

/// Adds each of `counts` to the sum that `ids` names for it.
pub fn add_by_word(sums: &mut Vec<u64>, ids: &[u32], counts: &[u64]) {
    sums.resize(sums.len().max(ids.iter().max().map_or(0, |&id| id as usize + 1)), 0);
    for (&id, &count) in ids.iter().zip(counts) {
        sums[id as usize] = sums[id as usize].saturating_add(count);
    }
}
