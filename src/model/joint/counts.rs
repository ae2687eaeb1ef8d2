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
    memory::prefetch,
    store::{
        array::Array,
        corpus::{Corpus, SIDE_NAMES, Vocabulary},
        counts::{Counts, FULL_LINK, PairCount, Summary},
        sections::Sections,
        sums::{PairSums, WordSums},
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
            || sum_links(corpus, repeats, links),
            || count_swept(corpus, repeats, &frequencies, links),
        );
        Self {
            vocabularies: corpus.sides.each_ref().map(|side| side.vocabulary.clone()),
            links: sums.finish().into(),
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

/// The whole tokens in some `frequencies`.
pub fn tokens(frequencies: &[u64]) -> u64 {
    frequencies.iter().fold(0u64, |sum, &frequency| sum.saturating_add(frequency)) / FULL_LINK
}

fn sum_links(corpus: &Corpus, repeats: &Repeats, links: &SoftLinks) -> PairSums {
    // In a small corpus, about half of the links join a pair of words for the first time.
    let sums = PairSums::with_capacity(links.len().min(200_000) / 2);
    let task_pairs = (links.pairs() / rayon::current_num_threads() / 8).max(256);
    (0..links.pairs()).into_par_iter().step_by(task_pairs).for_each(|first| {
        let mut adder = sums.adder();
        for pair in first..links.pairs().min(first + task_pairs) {
            let links = links.of(pair);
            if links.is_empty() {
                continue;
            }
            let ([source, target], share) = (corpus.pair(pair), u64::from(repeats.weight(pair)));
            for link in links {
                let [i, j] = link.positions();
                let weight = (u64::from(link.weight()) * share + FULL_LINK / 2) / FULL_LINK;
                if weight > 0 {
                    adder.add([source[i - 1], target[j - 1]], weight);
                }
            }
        }
    });
    sums
}

/// Counts the tokens of the pairs with links, or takes off those without, whichever are fewer.
fn count_swept(
    corpus: &Corpus,
    repeats: &Repeats,
    frequencies: &[Array<u64>; 2],
    links: &SoftLinks,
) -> [Vec<u64>; 2] {
    const BATCH: usize = 1 << 18;
    let most_have_links = 2 * links.len() > corpus.sides[0].tokens.len();
    let (mut swept, sign) = match most_have_links {
        true => (frequencies.each_ref().map(|it| it.to_vec()), -1),
        false => (frequencies.each_ref().map(|it| vec![0; it.len()]), 1),
    };
    let differs = |&pair: &usize| (links.has(pair) != most_have_links) & (repeats.weight(pair) > 0);
    for first in (0..corpus.len()).step_by(BATCH) {
        let pairs = (first..corpus.len().min(first + BATCH)).into_par_iter().with_min_len(4096);
        let pairs: Vec<usize> = pairs.filter(differs).collect();
        swept.par_iter_mut().zip(&corpus.sides).for_each(|(swept, side)| {
            for (at, &pair) in pairs.iter().enumerate() {
                // They may lie far apart.
                pairs.get(at + 8).inspect(|&&later| prefetch(&side.sentence(later)[0]));
                let change = sign * i64::from(repeats.weight(pair));
                for &word in side.sentence(pair) {
                    swept[word as usize] = swept[word as usize].saturating_add_signed(change);
                }
            }
        });
    }
    swept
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
