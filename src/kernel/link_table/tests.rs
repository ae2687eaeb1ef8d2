//! The table against a map of the same links.

use std::collections::BTreeMap;

use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::{
    prob::streams::stream,
    store::{
        counts::PairCount,
        sums::{PairSums, word_totals},
    },
};

const WORDS: usize = 700;

/// Zipfian, so that some pairs recur and some rows are long.
fn links(seed: u64, len: usize) -> Vec<PairCount> {
    let mut random = stream(&[seed]);
    let link = |_| PairCount {
        words: BySide::both(()).map(|()| (WORDS as f64).powf(random.random()) as u32 - 1),
        weight: random.random_range(0..256),
    };
    (0..len).map(link).collect()
}

fn plain_sums(links: impl Iterator<Item = PairCount>) -> BTreeMap<BySide<u32>, u64> {
    let mut sums = BTreeMap::new();
    links.for_each(|link| *sums.entry(link.words).or_default() += link.weight);
    sums
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(24))]

    #[test]
    fn sums_by_pair_and_by_word_are_the_plain_ones(seed: u64, len in 0..40_000usize) {
        let (links, mut sums) = (links(seed, len), PairSums::default());
        let same = BySide::both(()).map(|()| Vec::from_iter(0..WORDS as u32));
        sums.add_all(&links, &same);
        let found = sums.finish_sorted(&same).into_iter().map(|link| (link.words, link.weight));
        prop_assert!(found.eq(plain_sums(links.iter().copied())));
        let mut totals = BySide::both(vec![0; WORDS]);
        for link in &links {
            Side::BOTH.into_iter().for_each(|side| totals[side][link.words[side] as usize] += link.weight);
        }
        prop_assert_eq!(word_totals(BySide::both(WORDS), &links), totals);
    }

    #[test]
    fn a_table_has_the_sum_of_each_renumbered_pair(seed: u64, len in 0..6000usize, merged in 1..4u32) {
        let renumber = |link: PairCount| PairCount { words: link.words.map(|id| id / merged), ..link };
        let links = links(seed, len);
        let renumbered = Vec::from_iter(links.iter().copied().map(renumber));
        let totals = word_totals(BySide::both(WORDS), &renumbered);
        let table = LinkTable::new(&links, renumber, totals.each_ref().map(Vec::as_slice));
        let sums = plain_sums(renumbered.into_iter());
        for source in 0..WORDS as u32 {
            prop_assert_eq!(table.total(Side::Target, source), totals.target[source as usize] as f32);
            for ids in (0..WORDS as u32).map(|target| BySide { source, target }) {
                prop_assert_eq!(table.count(ids), sums.get(&ids).map_or(0.0, |&sum| sum as f32));
            }
        }
    }
}
