//! The model's exact counts: what is summed from soft links, and what adds up across shards.

use rayon::prelude::*;

use super::{jumps::JumpCounts, soft_links::SoftLinks};
use crate::{
    error::Result,
    store::{
        array::Array,
        corpus::{Corpus, SIDE_NAMES, Vocabulary},
        counts::{Counts, PairCount},
        sections::Sections,
        sums::{PairSums, WordSums},
    },
};

#[derive(Clone)]
pub struct Evidence {
    pub vocabularies: [Vocabulary; 2],
    /// In any order.
    pub links: Array<PairCount>,
    /// By word, its tokens in the pairs that have links.
    pub swept: [Array<u64>; 2],
    /// By the side that is generated.
    pub jumps: [JumpCounts; 2],
}

impl Evidence {
    pub fn count(corpus: &Corpus, links: &SoftLinks, jumps: [JumpCounts; 2]) -> Self {
        let (sums, swept) = rayon::join(
            || sum_links(corpus, links),
            || rayon::join(|| count_swept(corpus, links, 0), || count_swept(corpus, links, 1)),
        );
        Self {
            vocabularies: corpus.sides.each_ref().map(|side| side.vocabulary.clone()),
            links: sums.finish().into(),
            swept: [swept.0.into(), swept.1.into()],
            jumps,
        }
    }

    pub fn load(counts: &Counts) -> Result<Self> {
        let swept = |side: usize| {
            let name = format!("swept.{}", SIDE_NAMES[side]);
            counts.model.get_exact(&name, counts.vocabularies[side].len())
        };
        Ok(Self {
            vocabularies: counts.vocabularies.clone(),
            links: counts.links.clone(),
            swept: [swept(0)?, swept(1)?],
            jumps: JumpCounts::load(&counts.model.under("jumps"))?,
        })
    }

    /// What [`Self::load`] needs beyond the vocabularies and links.
    pub fn model_sections(&self) -> Sections {
        let mut sections = Sections::default();
        for (name, swept) in SIDE_NAMES.iter().zip(&self.swept) {
            sections.put(&format!("swept.{name}"), swept.clone());
        }
        sections.put_under("jumps", &JumpCounts::sections(&self.jumps));
        sections
    }
}

fn sum_links(corpus: &Corpus, links: &SoftLinks) -> PairSums {
    // In a small corpus, about half of the links join a pair of words for the first time.
    let sums = PairSums::with_capacity(links.len().min(200_000) / 2);
    let task_pairs = (links.pairs() / rayon::current_num_threads() / 8).max(256);
    (0..links.pairs()).into_par_iter().step_by(task_pairs).for_each(|first| {
        let mut adder = sums.adder();
        for pair in first..links.pairs().min(first + task_pairs) {
            let links = links.of(pair);
            if !links.is_empty() {
                let [source, target] = corpus.pair(pair);
                for link in links {
                    let [i, j] = link.positions();
                    adder.add([source[i - 1], target[j - 1]], link.weight().into());
                }
            }
        }
    });
    sums
}

/// Counts the tokens of the pairs with links, or takes off those without, whichever are fewer.
fn count_swept(corpus: &Corpus, links: &SoftLinks, side: usize) -> Vec<u64> {
    let side = &corpus.sides[side];
    let most_have_links = 2 * links.len() > side.tokens.len();
    let (mut swept, change) = match most_have_links {
        true => (side.vocabulary.frequencies.to_vec(), -1),
        false => (vec![0; side.vocabulary.len()], 1),
    };
    for pair in (0..corpus.len()).filter(|&pair| links.of(pair).is_empty() == most_have_links) {
        for &word in side.sentence(pair) {
            swept[word as usize] = swept[word as usize].saturating_add_signed(change);
        }
    }
    swept
}

/// Adds evidence by word. The order of the parts does not matter.
#[derive(Default)]
pub struct EvidenceSum {
    words: [WordSums; 2],
    links: PairSums,
    swept: [Vec<u64>; 2],
    /// One for each list of frequent words met.
    jumps: [Vec<JumpCounts>; 2],
}

impl EvidenceSum {
    pub fn add(&mut self, part: &Evidence) {
        let ids = [0, 1].map(|side| self.words[side].add(&part.vocabularies[side]));
        self.links.add_all(&part.links, &ids);
        for (side, ids) in ids.iter().enumerate() {
            let swept = &mut self.swept[side];
            for (&id, &count) in ids.iter().zip(part.swept[side].iter()) {
                swept.resize(swept.len().max(id as usize + 1), 0);
                swept[id as usize] = swept[id as usize].saturating_add(count);
            }
            let jumps = &part.jumps[side];
            match self.jumps[side].iter_mut().find(|sum| sum.has_words_of(jumps)) {
                Some(sum) => sum.add(jumps),
                None => self.jumps[side].push(jumps.clone()),
            }
        }
    }

    /// The sum, with its links sorted.
    pub fn finish(self) -> Evidence {
        let [(source, source_ids), (target, target_ids)] = self.words.map(WordSums::finish);
        let (vocabularies, ids) = ([source, target], [source_ids, target_ids]);
        let swept = [0, 1].map(|side| {
            let mut swept = vec![0; ids[side].len()];
            ids[side].iter().zip(&self.swept[side]).for_each(|(&id, &n)| swept[id as usize] = n);
            swept.into()
        });
        // Shards agree on the whole corpus's frequent words, which one shard's own may not be.
        let jumps = [0, 1].map(|side| match self.jumps[side].as_slice() {
            [agreed] => agreed.clone(),
            parts => {
                let mut sum = JumpCounts::for_vocabulary(&vocabularies[side]);
                parts.iter().for_each(|part| sum.add(part));
                sum
            }
        });
        Evidence { links: self.links.finish_sorted(&ids).into(), vocabularies, swept, jumps }
    }
}
