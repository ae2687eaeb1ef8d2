//! Groups spellings into words and orders those by frequency, on all threads.

use std::{
    borrow::Cow,
    cmp::Reverse,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::spellings::Spellings;
use crate::{
    parallel::{change_each, flat_map_runs, map_indices, map_runs},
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
    let mut normal = vec![Cow::default(); spellings.len()];
    change_each(&mut normal, TASK, |at, word| *word = tokenising.normalise(spellings[at].text));

    // This brings each word's spellings together, with its commonest first.
    let mut sorted = map_indices(spellings.len(), TASK, |at| (xxh3_64(&normal[at]), at as u32));
    let word_of = |entry: &(u64, u32)| &*normal[entry.1 as usize];
    let spelling_of = |entry: &(u64, u32)| &spellings[entry.1 as usize];
    let rank = |entry: &(u64, u32)| {
        (word_of(entry), Reverse(spelling_of(entry).count), spelling_of(entry).text)
    };
    sorted.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| rank(a).cmp(&rank(b))));

    let is_same_word = |a: &(u64, u32), b: &(u64, u32)| a.0 == b.0 && word_of(a) == word_of(b);
    let word_at = |start: usize| {
        let first = &sorted[start];
        if start > 0 && is_same_word(&sorted[start - 1], first) {
            return None;
        }
        let len =
            1 + sorted[start + 1..].iter().take_while(|entry| is_same_word(first, entry)).count();
        let frequency =
            sorted[start..start + len].iter().map(|entry| spelling_of(entry).count).sum();
        let head = std::array::from_fn(|at| word_of(first).get(at).copied().unwrap_or(0));
        Some(Word {
            key: (Reverse(frequency), u64::from_be_bytes(head)),
            start: start as u32,
            len: len as u32,
        })
    };
    let mut words = flat_map_runs(0..sorted.len(), TASK, |run| run.filter_map(word_at).collect());
    let text = |word: &Word| word_of(&sorted[word.start as usize]);
    words.par_sort_unstable_by(|a, b| a.key.cmp(&b.key).then_with(|| text(a).cmp(text(b))));

    // The rarer spellings follow the commonest ones, in the order in which they were first met.
    let spellings_of =
        |word: &Word| sorted[word.start as usize..][..word.len as usize].iter().map(spelling_of);
    let rarer_of = |id: usize| {
        spellings_of(&words[id]).skip(1).map(move |spelling| (spelling.first, spelling, id as u32))
    };
    let mut rarer = flat_map_runs(0..words.len(), TASK, |ids| ids.flat_map(rarer_of).collect());
    rarer.par_sort_unstable_by_key(|&(first, ..)| first);
    let spelling_at = |id: usize| match words.get(id) {
        Some(word) => (spelling_of(&sorted[word.start as usize]), id as u32),
        None => {
            let (_, spelling, word) = rarer[id - words.len()];
            (spelling, word)
        }
    };
    map_runs(0..spellings.len(), TASK, |ids| {
        for id in ids {
            let (spelling, word) = spelling_at(id);
            renumbering.set(spelling.id, [word, id as u32]);
        }
    });
    let vocabulary = Vocabulary {
        words: strings(words.len(), |id| text(&words[id])),
        frequencies: map_indices(words.len(), TASK, |id| words[id].key.0.0).into(),
        spellings: strings(spellings.len(), |id| spelling_at(id).0.text),
    };
    (vocabulary, renumbering)
}

/// Gathers scattered strings in parts, so that only the last, sequential copy is on one thread.
fn strings<'a>(len: usize, string: impl Fn(usize) -> &'a [u8] + Sync) -> Strings {
    let parts = map_runs(0..len, TASK, |run| Strings::from_iter(run.map(&string)));
    let mut text = Vec::new();
    let mut bounds = vec![0];
    for part in parts {
        bounds.extend(part.bounds[1..].iter().map(|end| text.len() as u64 + end));
        text.extend_from_slice(&part.text);
    }
    Strings { text: text.into(), bounds: bounds.into() }
}
