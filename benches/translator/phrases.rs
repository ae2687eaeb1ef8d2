//! The phrase table (Koehn, Och and Marcu, 2003), with the orientations of Koehn and others (2005).

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::{
    features::Orientation,
    text::{Link, Pair, Word},
};

pub const LONGEST_PHRASE: usize = 7;

/// Added to the count of each orientation.
const SMOOTHING: f32 = 0.5;

/// The partner of a word that has no link.
const NULL: Word = Word::MAX;

/// One translation of a source phrase. All its figures are log probabilities.
#[derive(Clone)]
pub struct Phrase {
    pub target: Vec<Word>,
    /// In the order of [`crate::features::TRANSLATION`].
    pub translation: [f32; 4],
    /// Of each orientation towards the phrase before, and towards the one after.
    pub orientations: [[f32; 3]; 2],
}

impl Phrase {
    /// For a word that the table lacks. The low figures make any real phrase over it win.
    pub fn copying(word: Word) -> Self {
        Self { target: vec![word], translation: [-20.0; 4], orientations: [[-(3f32.ln()); 3]; 2] }
    }
}

pub struct PhraseTable {
    pub phrases: HashMap<Vec<Word>, Vec<Phrase>>,
    /// The distinct phrase pairs of the corpus, needed or not.
    pub size: usize,
}

#[derive(Default)]
struct Tally {
    count: u32,
    /// For each direction, the highest among the ways in which the pair was linked.
    by_words: [f32; 2],
    orientations: [[u32; 3]; 2],
}

impl PhraseTable {
    /// Keeps only the phrases that could translate a part of `sources`.
    pub fn new<'a>(
        pairs: &[Pair],
        links: &[Vec<Link>],
        sources: impl Iterator<Item = &'a [Word]>,
    ) -> Self {
        let needed: HashSet<&[Word]> = sources
            .flat_map(|source| (1..=LONGEST_PHRASE).flat_map(|length| source.windows(length)))
            .collect();
        let lexicon = Lexicon::new(pairs, links);
        let mut distinct = HashSet::default();
        let mut totals: [HashMap<&[Word], u32>; 2] = Default::default();
        let mut tallies: HashMap<[&[Word]; 2], Tally> = HashMap::default();
        for (pair, links) in pairs.iter().zip(links) {
            let [of_target, of_source] = lexicon.weights(pair, links);
            for (rows, columns) in consistent_spans(pair, links) {
                let (source, target) = (&pair.source[rows.clone()], &pair.target[columns.clone()]);
                distinct.insert([source, target]);
                *totals[1].entry(target).or_default() += 1;
                if !needed.contains(source) {
                    continue;
                }
                *totals[0].entry(source).or_default() += 1;
                let tally = tallies.entry([source, target]).or_default();
                tally.count += 1;
                for (side, found) in orientations(pair, links, &rows, &columns).iter().enumerate() {
                    tally.orientations[side][*found as usize] += 1;
                }
                let weights = [&of_target[columns], &of_source[rows]];
                for (best, weights) in tally.by_words.iter_mut().zip(weights) {
                    *best = best.max(weights.iter().product::<f32>().max(f32::MIN_POSITIVE));
                }
            }
        }

        let mut phrases: HashMap<Vec<Word>, Vec<Phrase>> = HashMap::default();
        for ([source, target], Tally { count, by_words, orientations }) in tallies {
            let [forward, reverse] =
                [totals[0][source], totals[1][target]].map(|total| count as f32 / total as f32);
            let smoothed =
                |n: u32| ((n as f32 + SMOOTHING) / (count as f32 + 3.0 * SMOOTHING)).ln();
            phrases.entry(source.to_vec()).or_default().push(Phrase {
                target: target.to_vec(),
                translation: [forward, reverse, by_words[0], by_words[1]].map(f32::ln),
                orientations: orientations.map(|counts| counts.map(smoothed)),
            });
        }
        // The order of a hash table would break ties differently in each run.
        phrases.values_mut().for_each(|list| list.sort_by(|a, b| a.target.cmp(&b.target)));
        Self { phrases, size: distinct.len() }
    }
}

/// The source and target spans that hold a link, and that no link leaves.
fn consistent_spans(pair: &Pair, links: &[Link]) -> Vec<(Range<usize>, Range<usize>)> {
    let is_free = |j: &usize| links.iter().all(|link| link.1 != *j);
    let mut spans = Vec::new();
    for start in 0..pair.source.len() {
        for end in start + 1..=pair.source.len().min(start + LONGEST_PHRASE) {
            let rows = start..end;
            let reached = || links.iter().filter(|link| rows.contains(&link.0)).map(|link| link.1);
            let (Some(low), Some(high)) = (reached().min(), reached().max()) else { continue };
            if links.iter().any(|(i, j)| (low..=high).contains(j) && !rows.contains(i)) {
                continue;
            }
            let lowest = low - (0..low).rev().take_while(is_free).count();
            let highest = high + (high + 1..pair.target.len()).take_while(is_free).count();
            for first in lowest..=low {
                let lasts = (high..=highest).take_while(|last| last - first < LONGEST_PHRASE);
                spans.extend(lasts.map(|last| (rows.clone(), first..last + 1)));
            }
        }
    }
    spans
}

/// Towards the target word before the phrase, and the one after, by the links at its corners.
fn orientations(
    pair: &Pair,
    links: &[Link],
    rows: &Range<usize>,
    columns: &Range<usize>,
) -> [Orientation; 2] {
    let ends = [(usize::MAX, usize::MAX), (pair.source.len(), pair.target.len())];
    let is_linked = |link: Link| links.contains(&link) || ends.contains(&link);
    let towards = |j, in_order, swapped| match (is_linked((in_order, j)), is_linked((swapped, j))) {
        (true, false) => Orientation::Monotone,
        (false, true) => Orientation::Swapped,
        _ => Orientation::Apart,
    };
    let (before, after) = (rows.start.wrapping_sub(1), rows.end);
    [towards(columns.start.wrapping_sub(1), before, after), towards(columns.end, after, before)]
}

/// How often words are linked: source to target, and then target to source.
#[derive(Default)]
struct Lexicon {
    /// By the given word and the generated one.
    counts: [HashMap<(Word, Word), u32>; 2],
    totals: [HashMap<Word, u32>; 2],
}

impl Lexicon {
    fn new(pairs: &[Pair], links: &[Vec<Link>]) -> Self {
        let mut lexicon = Self::default();
        for (pair, links) in pairs.iter().zip(links) {
            for direction in 0..2 {
                for (word, partners) in partners(pair, links, direction) {
                    for given in partners {
                        *lexicon.counts[direction].entry((given, word)).or_default() += 1;
                        *lexicon.totals[direction].entry(given).or_default() += 1;
                    }
                }
            }
        }
        lexicon
    }

    /// Each target word's mean probability given its partners, and then each source word's.
    fn weights(&self, pair: &Pair, links: &[Link]) -> [Vec<f32>; 2] {
        [0, 1].map(|direction| {
            let (counts, totals) = (&self.counts[direction], &self.totals[direction]);
            let mean = |(word, partners): (Word, Vec<Word>)| {
                let probability = |given| counts[&(given, word)] as f32 / totals[&given] as f32;
                partners.iter().copied().map(probability).sum::<f32>() / partners.len() as f32
            };
            partners(pair, links, direction).map(mean).collect()
        })
    }
}

/// Each generated word of a direction, with the words that it is linked to, or else NULL.
fn partners(
    pair: &Pair,
    links: &[Link],
    direction: usize,
) -> impl Iterator<Item = (Word, Vec<Word>)> {
    let sides = [&pair.source, &pair.target];
    let (given, generated) = (sides[direction], sides[1 - direction]);
    generated.iter().enumerate().map(move |(position, &word)| {
        let own = links.iter().map(|&(i, j)| [i, j]).filter(|link| link[1 - direction] == position);
        let partners: Vec<Word> = own.map(|link| given[link[direction]]).collect();
        (word, if partners.is_empty() { vec![NULL] } else { partners })
    })
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;

    proptest! {
        #[test]
        fn the_spans_are_those_of_the_definition(links in vec((0..9usize, 0..10usize), 0..10)) {
            let pair = Pair { source: vec![1; 9], target: vec![1; 10] };
            let spans = |len: usize| (0..len).flat_map(move |start| {
                (start + 1..=len.min(start + LONGEST_PHRASE)).map(move |end| start..end)
            });
            let expected: Vec<_> = spans(9)
                .flat_map(|rows| spans(10).map(move |columns| (rows.clone(), columns)))
                .filter(|(rows, columns)| {
                    links.iter().any(|(i, _)| rows.contains(i))
                        && links.iter().all(|(i, j)| rows.contains(i) == columns.contains(j))
                })
                .collect();
            prop_assert_eq!(consistent_spans(&pair, &links), expected);
        }
    }

    #[test]
    fn a_word_has_the_figures_that_are_worked_out_by_hand() {
        let pairs = [
            Pair { source: vec![1, 2], target: vec![12, 11] },
            Pair { source: vec![1], target: vec![11] },
            Pair { source: vec![1], target: vec![13] },
        ];
        let links = [vec![(0, 1), (1, 0)], vec![(0, 0)], vec![(0, 0)]];
        let table = PhraseTable::new(&pairs, &links, [&[1][..]].into_iter());
        assert_eq!((table.size, table.phrases.len()), (4, 1));
        let phrase = &table.phrases[&vec![1]][0];
        assert_eq!(phrase.target, [11]);
        assert_eq!(phrase.translation, [2.0 / 3.0, 1.0, 2.0 / 3.0, 1.0].map(f32::ln));
        let shares = |counts: [f32; 3]| counts.map(|count| ((count + 0.5) / 3.5).ln());
        assert_eq!(phrase.orientations, [shares([1.0, 1.0, 0.0]), shares([1.0, 0.0, 1.0])]);
    }
}
