//! Groups spellings into words and orders those by frequency, on all threads.

use std::{
    borrow::Cow,
    cmp::Reverse,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::spellings::{Spelling, Spellings};
use crate::{
    store::{corpus::Vocabulary, strings::Strings},
    text::tokens::Tokenising,
};

/// Less is not worth waking a thread for.
const TASK: usize = 1 << 12;

/// By the id that a spelling had while the text was read, its final ids.
pub struct Renumbering(Vec<AtomicU64>);

impl Renumbering {
    /// The word's id and the spelling's, which are equal for a word's commonest spelling.
    #[inline]
    pub fn get(&self, id: u32) -> [u32; 2] {
        bytemuck::cast(self.0[id as usize].load(Relaxed))
    }

    fn set(&self, id: u32, ids: [u32; 2]) {
        self.0[id as usize].store(bytemuck::cast(ids), Relaxed);
    }
}

/// A word's place in the order, of which its first eight bytes settle most ties.
struct Word {
    key: (Reverse<u64>, u64),
    /// Where its spellings start in their sorted list, and how many there are.
    start: u32,
    len: u32,
}

pub fn vocabulary(mut spellings: Spellings, tokenising: Tokenising) -> (Vocabulary, Renumbering) {
    let renumbering = Renumbering((0..spellings.id_bound()).map(|_| AtomicU64::new(0)).collect());
    let spellings = spellings.list();
    let normal: Vec<Cow<[u8]>> = map(&spellings, |it| tokenising.normalise(it.text));

    // This brings each word's spellings together, with its commonest first.
    let indices = (0..spellings.len() as u32).into_par_iter().with_min_len(TASK);
    let mut sorted: Vec<(u64, u32)> =
        indices.map(|at| (xxh3_64(&normal[at as usize]), at)).collect();
    let (word_of, spelling_of) =
        (|it: &(u64, u32)| &*normal[it.1 as usize], |it: &(u64, u32)| &spellings[it.1 as usize]);
    let rank =
        |it: &(u64, u32)| (word_of(it), Reverse(spelling_of(it).count), spelling_of(it).text);
    sorted.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| rank(a).cmp(&rank(b))));

    let is_same_word = |a: &(u64, u32), b: &(u64, u32)| a.0 == b.0 && word_of(a) == word_of(b);
    let word_at = |start: usize| {
        let first = &sorted[start];
        if start > 0 && is_same_word(&sorted[start - 1], first) {
            return None;
        }
        let len = 1 + sorted[start + 1..].iter().take_while(|it| is_same_word(first, it)).count();
        let frequency = sorted[start..start + len].iter().map(|it| spelling_of(it).count).sum();
        let head = std::array::from_fn(|at| word_of(first).get(at).copied().unwrap_or(0));
        Some(Word {
            key: (Reverse(frequency), u64::from_be_bytes(head)),
            start: start as u32,
            len: len as u32,
        })
    };
    let mut words: Vec<Word> =
        (0..sorted.len()).into_par_iter().with_min_len(TASK).filter_map(word_at).collect();
    let text = |word: &Word| word_of(&sorted[word.start as usize]);
    words.par_sort_unstable_by(|a, b| a.key.cmp(&b.key).then_with(|| text(a).cmp(text(b))));

    // The rarer spellings follow the commonest ones, in the order in which they were first met.
    let spellings_of =
        |word: &Word| sorted[word.start as usize..][..word.len as usize].iter().map(spelling_of);
    let mut rarer: Vec<(&Spelling, u32)> = (words.par_iter().enumerate().with_min_len(TASK))
        .flat_map_iter(|(id, word)| spellings_of(word).skip(1).map(move |it| (it, id as u32)))
        .collect();
    rarer.par_sort_by_cached_key(|(spelling, _)| spelling.first);
    let spelling_at = |id: usize| match words.get(id) {
        Some(word) => (spelling_of(&sorted[word.start as usize]), id as u32),
        None => rarer[id - words.len()],
    };
    (0..spellings.len()).into_par_iter().with_min_len(TASK).for_each(|id| {
        let (spelling, word) = spelling_at(id);
        renumbering.set(spelling.id, [word, id as u32]);
    });
    let vocabulary = Vocabulary {
        words: strings(words.len(), |id| text(&words[id])),
        frequencies: map(&words, |word| word.key.0.0).into(),
        spellings: strings(spellings.len(), |id| spelling_at(id).0.text),
    };
    (vocabulary, renumbering)
}

fn map<'a, T: Sync, R: Send>(items: &'a [T], each: impl Fn(&'a T) -> R + Sync + Send) -> Vec<R> {
    items.par_iter().with_min_len(TASK).map(each).collect()
}

/// Gathers scattered strings in parts, so that only the last, sequential copy is on one thread.
fn strings<'a>(len: usize, string: impl Fn(usize) -> &'a [u8] + Sync) -> Strings {
    let part = |first: usize| Strings::from_iter((first..len.min(first + TASK)).map(&string));
    let parts: Vec<Strings> = (0..len).into_par_iter().step_by(TASK).map(part).collect();
    let (mut text, mut bounds) = (Vec::new(), vec![0]);
    for part in parts {
        bounds.extend(part.bounds[1..].iter().map(|end| text.len() as u64 + end));
        text.extend_from_slice(&part.text);
    }
    Strings { text: text.into(), bounds: bounds.into() }
}
