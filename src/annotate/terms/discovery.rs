//! Finds the phrases that may be terms, and ranks them once their translations are known.
//!
//! A term recurs, its words keep company more than chance would have it, it is no fragment of a
//! longer phrase, and it is mostly translated in one way.

use std::cmp::Reverse;

use bytemuck::{Pod, Zeroable};

use super::{
    function_words::FunctionWords, inflection::LEAST_STEM, linked::LinkedCorpus,
    occurrences::Phrase, poll::Poll, source_forms::SourceForms, tally::Tally, usage::Kind,
    words::Words,
};
use crate::{
    error::Result,
    links::FULL_LINK,
    parallel::{Workers, on_both_sides},
    prob::streams::mix,
    sides::{BySide, Side},
    store::sorter::{Record, Sorter},
};

const TASK_TOKENS: u64 = 1 << 15;
/// What the words of a phrase are taken to have in common if it has only one.
const ASSOCIATION_OF_ONE_WORD: f32 = 3.0;
/// The share of a term's occurrences that must have its best translation.
const LEAST_SHARE: f32 = 0.3;
/// A phrase is a fragment if this share of its occurrences go on with the same word.
const FRAGMENT_SHARE: f32 = 0.8;
/// So many function words may stand between a fragment and the rest.
const MOST_BETWEEN: usize = 2;
/// A translation may have so many more tokens than a term may have words.
const MOST_EXTRA_TOKENS: usize = 4;

/// Which phrases are looked for.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// On one side or the other.
    pub min_words: usize,
    /// In the source.
    pub max_words: usize,
    pub min_count: u64,
}

pub struct Discovery<'a> {
    linked: &'a LinkedCorpus,
    words: &'a BySide<Words>,
    function_words: BySide<FunctionWords>,
    limits: Limits,
}

/// A phrase of the source, by the first place at which it stands.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Ngram {
    hash: u64,
    /// The pair, and then 16 bits each for the start and the length.
    first: u64,
    count: u32,
    /// The count with near-repeats at their weights, in 255ths.
    weight: u32,
}

impl Record for Ngram {
    fn key(&self) -> u64 {
        self.hash
    }

    fn merge(&mut self, other: &Self) {
        self.first = self.first.min(other.first);
        self.count = self.count.saturating_add(other.count);
        self.weight = self.weight.saturating_add(other.weight);
    }
}

impl<'a> Discovery<'a> {
    pub fn new(linked: &'a LinkedCorpus, words: &'a BySide<Words>, limits: Limits) -> Self {
        let function_words = on_both_sides(|side| FunctionWords::new(linked, words, side));
        Self { linked, words, function_words, limits }
    }

    fn is_content(&self, side: Side, word: u32) -> bool {
        self.words[side].usage.kind(word) == Kind::Word && !self.function_words[side].contains(word)
    }

    /// The `most` promising phrases, going by the source alone.
    pub fn candidates(&self, most: usize) -> Result<Vec<Phrase>> {
        let corpus = &self.linked.corpus;
        let mut sorter = Sorter::default();
        Workers::new().for_each_in_order(
            corpus.chunks(0, TASK_TOKENS),
            BySide::default,
            |room, pairs| {
                let mut found = Vec::new();
                for pair in pairs.clone().filter(|&pair| self.linked.votes(pair)) {
                    self.add_ngrams(pair, corpus.read(pair, room), &mut found);
                }
                found
            },
            |_, found| sorter.extend(&found),
        )?;
        let words_of = |first: u64| {
            let [start, len] = [first >> 16, first].map(|bits| usize::from(bits as u16));
            Vec::from_iter(corpus.sides.source.words((first >> 32) as usize).skip(start).take(len))
        };
        let mut ranked = Vec::new();
        // The count of a term is shared among its forms, so a form needs only to recur.
        for ngram in
            sorter.finish()?.iter().filter(|it| u64::from(it.count) >= self.limits.min_count.min(2))
        {
            let words = words_of(ngram.first);
            let is_seldom_wide = matches!(words[..], [word] if 2 * ngram.count < self.words.source.usage.tokens[word as usize]);
            let promise =
                self.promise(&words, ngram.count.into(), ngram.weight as f32 / FULL_LINK as f32);
            if promise > 0.0 && !is_seldom_wide {
                ranked.push((Reverse(promise.to_bits()), ngram.first));
            }
        }
        ranked.sort_unstable();
        let folded = &self.words.source.inflections.words;
        let phrase = |&(_, first): &(_, u64)| {
            words_of(first).iter().map(|&it| folded.get(it).to_vec()).collect()
        };
        Ok(ranked.iter().take(most).map(phrase).collect())
    }

    /// Adds each phrase of the source that has a content word at both ends, and no punctuation.
    fn add_ngrams(&self, pair: usize, sentences: BySide<&[u32]>, found: &mut Vec<Ngram>) {
        let Limits { min_words, max_words, .. } = self.limits;
        let weight = (self.linked.weight(pair) * FULL_LINK as f32).round() as u32;
        let mut links = self.linked.links(pair);
        for (start, &first) in sentences.source.iter().enumerate() {
            let own_links = links.split_off(..links.partition_point(|it| it.source() == start));
            if !self.is_content(Side::Source, first) {
                continue;
            }
            // One word is a term if its translation has several, as `student` has in Vietnamese.
            let partners = own_links.unwrap_or_default().iter().filter(|link| {
                link.mass().forward > 0.5
                    && self.is_content(Side::Target, sentences.target[link.target()])
            });
            let mut is_wide = partners.count() >= min_words || min_words == 1;
            let (mut hash, mut words) = (0, 0);
            for (len, &word) in (1..).zip(&sentences.source[start..]).take(2 * max_words - 1) {
                let kind = self.words.source.usage.kind(word);
                words += usize::from(kind == Kind::Word);
                if words > max_words || matches!(kind, Kind::Code | Kind::Punctuation) {
                    break;
                }
                hash = mix(hash, word.into());
                if is_wide && self.is_content(Side::Source, word) {
                    let first = (pair as u64) << 32 | (start as u64) << 16 | len;
                    found.push(Ngram { hash, first, count: 1, weight });
                }
                is_wide = true;
            }
        }
    }

    /// How good a term the source's `phrase` is, with this `count`. `support` has near-repeats at their weights.
    fn promise(&self, phrase: &[u32], count: u64, support: f32) -> f32 {
        let usage = &self.words.source.usage;
        let association = match *phrase {
            // The pointwise mutual information of its two ends.
            [first, .., last] => {
                let [first, last] =
                    [first, last].map(|word| usage.tokens[word as usize].max(1) as f32);
                libm::logf(count as f32 * usage.total as f32 / (first * last))
            }
            _ => ASSOCIATION_OF_ONE_WORD,
        };
        (support - 1.0).max(0.01).sqrt()
            * association.max(0.01)
            * self.has_content_ends(Side::Source, phrase)
    }

    /// The probability that neither end of `phrase` is a function word.
    fn has_content_ends(&self, side: Side, phrase: &[u32]) -> f32 {
        let ends = phrase.first().into_iter().chain(phrase.last());
        ends.map(|&word| 1.0 - self.function_words[side].probability(word)).product()
    }

    /// Higher for a better term. `None` if the phrase is no term.
    pub fn score(&self, poll: &Poll, forms: &SourceForms, tally: &Tally) -> Option<f32> {
        let Limits { min_words, max_words, min_count } = self.limits;
        let best = tally.translations.first()?;
        let share = best.count as f32 / tally.count as f32;
        let phrases = BySide::new(&tally.words, &best.words);
        let is_whole = |side: Side| {
            let ends = [phrases[side][0], phrases[side][phrases[side].len() - 1]];
            ends.iter().all(|&word| self.is_content(side, word))
        };
        let is_term = best.count >= min_count
            && share >= LEAST_SHARE
            && Side::BOTH.iter().any(|&side| self.words[side].words_in(phrases[side]) >= min_words)
            && best.words.len() <= max_words + MOST_EXTRA_TOKENS
            && Side::BOTH.into_iter().all(is_whole)
            && best.words.iter().all(|&it| self.words.target.usage.kind(it) != Kind::Punctuation);
        if !is_term {
            return None;
        }
        let continued = self.share_continued(poll, forms);
        let promise = self.promise(&tally.words, tally.count, best.support);
        (continued < FRAGMENT_SHARE).then(|| {
            promise
                * share
                * self.has_content_ends(Side::Target, &best.words)
                * (1.0 - continued * continued)
        })
    }

    /// The greatest share of a phrase's occurrences that have the same next content word on one side.
    fn share_continued(&self, poll: &Poll, forms: &SourceForms) -> f32 {
        let usage = &self.words.source.usage;
        let next_content = |words: &mut dyn Iterator<Item = &u32>| {
            let near = words.take(MOST_BETWEEN + 1).copied();
            let mut near = near.take_while(|&word| usage.kind(word) != Kind::Punctuation);
            let word = near.find(|&word| self.is_content(Side::Source, word))?;
            // Its first letters stand for all its forms.
            let mut letters = self.words.source.inflections.letters(word).chars();
            Some([(); LEAST_STEM].map(|()| letters.next()))
        };
        let mut neighbours = [Vec::new(), Vec::new()];
        let mut room = Vec::new();
        let mut count = 0;
        for voter in
            poll.voters.iter().filter(|it| it.weight > 0.0 && forms.belongs[it.source_form])
        {
            let sentence =
                self.linked.corpus.sides.source.words(voter.place.pair()).read(&mut room);
            let (before, rest) = sentence.split_at(voter.place.start());
            neighbours[0].extend(next_content(&mut before.iter().rev()));
            neighbours[1].extend(next_content(&mut rest[poll.len..].iter()));
            count += 1;
        }
        let most_often = |mut words: Vec<_>| {
            words.sort_unstable();
            words.chunk_by(PartialEq::eq).map(<[_]>::len).filter(|&len| len > 1).max()
        };
        neighbours.into_iter().filter_map(most_often).max().unwrap_or(0) as f32
            / count.max(1) as f32
    }
}
