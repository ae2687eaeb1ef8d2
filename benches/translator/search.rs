//! Beam search for the best translations, with a stack for each number of words covered (Koehn, 2004).

use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

use foldhash::{HashMap, HashSet};

use crate::{
    features::{self, FIRST_WEIGHTS, Features, LANGUAGE, Orientation, add, dot},
    language::{History, LanguageModel, START, UNKNOWN},
    phrases::{LONGEST_PHRASE, Phrase, PhraseTable},
    text::{BOUNDARY, Word},
};

/// Coverage has a bit for each word.
pub const LONGEST_SOURCE: usize = 63;
const LONGEST_JUMP: usize = 6;
const TRANSLATIONS_KEPT: usize = 20;
const BEAM: usize = 30;
/// A phrase is not tried unless it could enter the beam with this much help from its history, in nats.
const MOST_HELP: f32 = 3.0;
/// Many derivations give the same words. This many are walked for each translation that is wanted.
const DERIVATIONS: usize = 5;

#[derive(Clone)]
pub struct Decoder<'a> {
    table: &'a PhraseTable,
    language: &'a LanguageModel,
    pub weights: Features,
    beam: usize,
}

pub struct Translation {
    pub words: Vec<Word>,
    pub features: Features,
}

/// A phrase that could translate a span of one sentence.
struct Candidate {
    span: Range<usize>,
    phrase: Phrase,
    /// Its score without its neighbours.
    estimate: f32,
}

/// All that the rest of a translation depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    covered: u64,
    history: History,
    /// The number of the last candidate.
    last: Option<u32>,
}

const EMPTY: State = State { covered: 0, history: START, last: None };

struct Node {
    state: State,
    score: f32,
    /// The estimate for the words that are not covered.
    outlook: f32,
    /// Each node that leads here, with the score of the step.
    arcs: Vec<(usize, f32)>,
}

/// Orders scores as integers, for heaps.
fn rank(score: f32) -> i64 {
    (f64::from(score) * 1e9) as i64
}

fn bits(span: &Range<usize>) -> u64 {
    (1 << span.end) - (1 << span.start)
}

impl<'a> Decoder<'a> {
    pub fn new(table: &'a PhraseTable, language: &'a LanguageModel) -> Self {
        Self { table, language, weights: FIRST_WEIGHTS, beam: BEAM }
    }

    /// Up to `wanted` distinct translations, best first. There is always one.
    pub fn translate(&self, source: &[Word], wanted: usize) -> Vec<Translation> {
        let search = Search::new(self, source);
        let (nodes, finished) = search.graph();
        let mut seen = HashSet::default();
        best_paths(&nodes, &finished)
            .take(DERIVATIONS * wanted)
            .filter(|path| seen.insert(search.words(path)))
            .take(wanted)
            .map(|path| search.translation(&path))
            .collect()
    }

    /// The best translations of one span, best first.
    fn candidates(&self, source: &[Word], span: Range<usize>) -> Vec<Candidate> {
        let copy = [Phrase::copying(source[span.start])];
        let phrases = match self.table.phrases.get(&source[span.clone()]) {
            Some(phrases) => &phrases[..],
            None if span.len() == 1 => &copy,
            None => &[],
        };
        let estimate = |phrase| dot(&self.own_features(phrase, &mut [UNKNOWN; 2]), &self.weights);
        let mut scored: Vec<_> = phrases.iter().map(|phrase| (estimate(phrase), phrase)).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        let candidate = |&(estimate, phrase): &(f32, &Phrase)| Candidate {
            span: span.clone(),
            phrase: phrase.clone(),
            estimate,
        };
        scored.iter().take(TRANSLATIONS_KEPT).map(candidate).collect()
    }

    /// The features that do not depend on where a phrase's source lies.
    fn own_features(&self, phrase: &Phrase, history: &mut History) -> Features {
        let mut own = Features::default();
        own[features::TRANSLATION..][..4].copy_from_slice(&phrase.translation);
        own[LANGUAGE] = self.language.score(history, &phrase.target);
        own[features::WORDS] = phrase.target.len() as f32;
        own[features::PHRASES] = 1.0;
        own
    }
}

/// The search for one sentence.
struct Search<'a> {
    decoder: &'a Decoder<'a>,
    length: usize,
    candidates: Vec<Candidate>,
    /// Each span that has candidates, with their numbers.
    spans: Vec<(Range<usize>, Range<usize>)>,
    /// By start and end, the best estimate for translating a span in any number of phrases.
    outlooks: Vec<Vec<f32>>,
}

impl<'a> Search<'a> {
    fn new(decoder: &'a Decoder, source: &[Word]) -> Self {
        let length = source.len();
        let (mut candidates, mut spans) = (Vec::new(), Vec::new());
        let mut outlooks = vec![vec![f32::NEG_INFINITY; length + 1]; length + 1];
        for start in (0..=length).rev() {
            outlooks[start][start] = 0.0;
            for end in start + 1..=length.min(start + LONGEST_PHRASE) {
                let found = decoder.candidates(source, start..end);
                let Some(best) = found.first() else { continue };
                let (earlier, later) = outlooks.split_at_mut(end);
                for (whole, rest) in earlier[start].iter_mut().zip(&later[0]).skip(end) {
                    *whole = whole.max(best.estimate + rest);
                }
                spans.push((start..end, candidates.len()..candidates.len() + found.len()));
                candidates.extend(found);
            }
        }
        Self { decoder, length, candidates, spans, outlooks }
    }

    fn outlook(&self, covered: u64) -> f32 {
        let (mut sum, mut rest) = (0.0, !covered & bits(&(0..self.length)));
        while rest != 0 {
            let start = rest.trailing_zeros() as usize;
            let end = start + (rest >> start).trailing_ones() as usize;
            (sum, rest) = (sum + self.outlooks[start][end], rest ^ bits(&(start..end)));
        }
        sum
    }

    fn last_span(&self, state: State) -> Range<usize> {
        state.last.map_or(0..0, |last| self.candidates[last as usize].span.clone())
    }

    /// How far it is to `span`, if that may come next. The first gap must stay within reach.
    fn jump(&self, state: State, span: &Range<usize>) -> Option<usize> {
        let jump = span.start.abs_diff(self.last_span(state).end);
        let gap = state.covered.trailing_ones() as usize;
        let in_reach = span.start == gap || span.end <= gap + LONGEST_JUMP;
        (state.covered & bits(span) == 0 && jump <= LONGEST_JUMP && in_reach).then_some(jump)
    }

    /// Moves `state` on by a candidate, and gives the features of that step.
    fn step(&self, state: &mut State, number: u32) -> Features {
        let Candidate { span, phrase, .. } = &self.candidates[number as usize];
        let mut step = self.decoder.own_features(phrase, &mut state.history);
        let before = self.last_span(*state);
        let orientation = match () {
            () if span.start == before.end => Orientation::Monotone,
            () if span.end == before.start => Orientation::Swapped,
            () => Orientation::Apart,
        } as usize;
        step[features::DISTORTION] = -(span.start.abs_diff(before.end) as f32);
        step[features::ORIENTATION_BY_LATER + orientation] = phrase.orientations[0][orientation];
        if let Some(last) = state.last.replace(number) {
            let earlier = self.candidates[last as usize].phrase.orientations[1];
            step[features::ORIENTATION_BY_EARLIER + orientation] = earlier[orientation];
        }
        state.covered |= bits(span);
        if state.covered.count_ones() as usize == self.length {
            step[LANGUAGE] += self.decoder.language.score(&mut state.history, &[BOUNDARY]);
        }
        step
    }

    /// Every node that was made, and the best of those that cover the whole sentence.
    fn graph(&self) -> (Vec<Node>, Vec<usize>) {
        let Decoder { weights, beam, .. } = self.decoder;
        let mut nodes = Vec::new();
        let mut stacks: Vec<Stack> = (0..=self.length).map(|_| Stack::new(*beam)).collect();
        stacks[0].node(&mut nodes, EMPTY, 0.0, 0.0);
        for covered in 0..self.length {
            for from in stacks[covered].best(&nodes) {
                let Node { state, score, .. } = nodes[from];
                for (span, numbers) in &self.spans {
                    let Some(jump) = self.jump(state, span) else { continue };
                    let stack = &mut stacks[covered + span.len()];
                    let outlook = self.outlook(state.covered | bits(span));
                    let hope = score + outlook + MOST_HELP * weights[LANGUAGE]
                        - jump as f32 * weights[features::DISTORTION];
                    for number in numbers.clone() {
                        if !stack.admits(hope + self.candidates[number].estimate) {
                            break;
                        }
                        let mut next = state;
                        let gain = dot(&self.step(&mut next, number as u32), weights);
                        if stack.admits(score + gain + outlook) {
                            stack
                                .node(&mut nodes, next, score + gain, outlook)
                                .arcs
                                .push((from, gain));
                        }
                    }
                }
            }
        }
        let finished = stacks[self.length].best(&nodes);
        (nodes, finished)
    }

    fn words(&self, path: &[u32]) -> Vec<Word> {
        let target = |&number: &u32| &self.candidates[number as usize].phrase.target;
        path.iter().flat_map(target).copied().collect()
    }

    fn translation(&self, path: &[u32]) -> Translation {
        let (mut state, mut features) = (EMPTY, Features::default());
        path.iter().for_each(|&number| add(&mut features, &self.step(&mut state, number), 1.0));
        Translation { words: self.words(path), features }
    }
}

/// The nodes that cover the same number of words.
struct Stack {
    beam: usize,
    members: HashMap<State, usize>,
    /// The best prospects that nodes have entered with, the worst of them on top.
    leaders: BinaryHeap<Reverse<i64>>,
}

impl Stack {
    fn new(beam: usize) -> Self {
        Self { beam, members: HashMap::default(), leaders: BinaryHeap::new() }
    }

    fn admits(&self, prospect: f32) -> bool {
        self.leaders.len() < self.beam || self.leaders.peek() > Some(&Reverse(rank(prospect)))
    }

    /// The node of `state`, which has now been reached with `score`.
    fn node<'n>(
        &mut self,
        nodes: &'n mut Vec<Node>,
        state: State,
        score: f32,
        outlook: f32,
    ) -> &'n mut Node {
        let number = *self.members.entry(state).or_insert_with(|| {
            self.leaders.push(Reverse(rank(score + outlook)));
            if self.leaders.len() > self.beam {
                self.leaders.pop();
            }
            nodes.push(Node { state, score, outlook, arcs: Vec::new() });
            nodes.len() - 1
        });
        nodes[number].score = score.max(nodes[number].score);
        &mut nodes[number]
    }

    fn best(&self, nodes: &[Node]) -> Vec<usize> {
        let mut best: Vec<usize> = self.members.values().copied().collect();
        best.sort_unstable_by_key(|&it| (Reverse(rank(nodes[it].score + nodes[it].outlook)), it));
        best.truncate(self.beam);
        best
    }
}

/// The candidates along each path to a finished node, best path first. Paths grow backwards, and
/// a node's own score says exactly how good the best start for each can be.
fn best_paths(nodes: &[Node], finished: &[usize]) -> impl Iterator<Item = Vec<u32>> {
    let mut queue: BinaryHeap<_> =
        finished.iter().map(|&node| (rank(nodes[node].score), node, Vec::new())).collect();
    std::iter::from_fn(move || {
        loop {
            let (best, node, mut path) = queue.pop()?;
            let Node { state, score, arcs, .. } = &nodes[node];
            let Some(last) = state.last else { return Some(path) };
            path.insert(0, last);
            for &(from, gain) in arcs {
                queue.push((best - rank(score - (nodes[from].score + gain)), from, path.clone()));
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::text::Pair;

    /// Every order of every way to cut the sentence, with the best score of each translation.
    fn enumerate(search: &Search, path: &mut Vec<u32>, best: &mut HashMap<Vec<Word>, f32>) {
        let spans = path.iter().map(|&number| bits(&search.candidates[number as usize].span));
        let covered: u64 = spans.sum();
        if covered.count_ones() as usize == search.length {
            let Translation { words, features } = search.translation(path);
            let score = best.entry(words).or_insert(f32::NEG_INFINITY);
            *score = score.max(dot(&features, &search.decoder.weights));
        }
        for (number, candidate) in (0..).zip(&search.candidates) {
            if covered & bits(&candidate.span) == 0 {
                path.push(number);
                enumerate(search, path, best);
                path.pop();
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(40))]

        #[test]
        fn a_wide_beam_finds_the_best_translations_in_order(
            corpus in vec((vec(1..5u32, 3), vec(5..8u32, 3), vec((0..3usize, 0..3usize), 3)), 1..4),
            source in vec(1..5u32, 0..5),
        ) {
            let (pairs, links): (Vec<_>, Vec<_>) =
                corpus.into_iter().map(|(source, target, links)| (Pair { source, target }, links)).unzip();
            let table = PhraseTable::new(&pairs, &links, [&source[..]].into_iter());
            let language = LanguageModel::new(pairs.iter().map(|pair| &pair.target[..]), 8);
            let decoder = Decoder { beam: usize::MAX, ..Decoder::new(&table, &language) };
            let mut best = HashMap::default();
            enumerate(&Search::new(&decoder, &source), &mut Vec::new(), &mut best);
            let mut expected: Vec<f32> = best.into_values().collect();
            expected.sort_by(|a, b| b.total_cmp(a));
            let found = decoder.translate(&source, 5);
            prop_assert!(!found.is_empty());
            for (found, expected) in found.iter().zip(expected) {
                prop_assert!((dot(&found.features, &decoder.weights) - expected).abs() < 1e-3);
            }
        }
    }

    #[test]
    fn it_reorders_words_as_the_corpus_does() {
        // Adjectives 1 and 2 go after nouns 3 and 4, and the corpus never has 1 with 4.
        let pair = |adjective, noun| Pair {
            source: vec![adjective, noun],
            target: vec![noun + 10, adjective + 10],
        };
        let pairs = [pair(1, 3), pair(2, 3), pair(2, 4)];
        let links = vec![vec![(0, 1), (1, 0)]; 3];
        let table = PhraseTable::new(&pairs, &links, [&[1, 4][..]].into_iter());
        let language = LanguageModel::new(pairs.iter().map(|pair| &pair.target[..]), 15);
        assert_eq!(Decoder::new(&table, &language).translate(&[1, 4], 1)[0].words, [14, 11]);
    }
}
