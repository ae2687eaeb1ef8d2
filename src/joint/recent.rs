//! What was found for recent pairs, so that a pair that recurs is not inferred again.
//!
//! Inference is a pure function of a pair's words and old links, so whether a result is still
//! here changes no byte. Parliaments, laws and subtitles repeat many of their lines.

use std::sync::Mutex;

use super::{repeats::Repeats, soft_links::SoftLinks};
use crate::{memory::prefetch, prob::streams::mix, store::corpus::Corpus};

/// Most repeats come within some thousands of lines, and more slots would crowd the cache.
const MOST_SLOTS: usize = 1 << 14;
/// Longer pairs seldom recur, and would make the slots large.
const MOST_TOKENS: usize = 80;

#[derive(Default)]
struct Kept<T> {
    /// The hash and the index of the pair that `found` belongs to.
    owner: Option<(u64, usize)>,
    found: T,
}

/// Shared by all threads, for one pass with frozen counts.
pub struct Recent<T> {
    corpus: Corpus,
    old: SoftLinks,
    repeats: Repeats,
    slots: Vec<Mutex<Kept<T>>>,
}

/// Where one pair's result is kept.
pub struct Slot<'a, T> {
    recent: &'a Recent<T>,
    entry: &'a Mutex<Kept<T>>,
    hash: u64,
    pair: usize,
}

impl<T: Default> Recent<T> {
    pub fn new(corpus: &Corpus, old: &SoftLinks, repeats: &Repeats) -> Self {
        let len = (corpus.len() / 4).next_power_of_two().min(MOST_SLOTS);
        let slots = (0..len).map(|_| Mutex::default()).collect();
        Self { corpus: corpus.clone(), old: old.clone(), repeats: repeats.clone(), slots }
    }

    /// Also starts to load the next pair's slot.
    #[inline]
    pub fn slot(&self, pair: usize) -> Option<Slot<'_, T>> {
        if pair + 1 < self.corpus.len()
            && let Some(next) = self.find(pair + 1)
        {
            prefetch(next.entry);
        }
        self.find(pair)
    }

    #[inline]
    fn find(&self, pair: usize) -> Option<Slot<'_, T>> {
        if !self.repeats.may_recur(pair) {
            return None;
        }
        let [sources, targets] = self.corpus.lengths(pair);
        (sources + targets <= MOST_TOKENS).then(|| {
            let fold = |hash: u64, word: u32| hash.rotate_left(13) ^ u64::from(word);
            let sides = self.corpus.sides.iter();
            let hash = sides.fold(0, |hash, side| mix(hash, side.words(pair).fold(0, fold)));
            let entry = &self.slots[hash as usize & (self.slots.len() - 1)];
            Slot { recent: self, entry, hash, pair }
        })
    }
}

// A slot that another thread holds is passed over, since waiting would cost more than it saves.
impl<T> Slot<'_, T> {
    /// What `read` makes of the result for an equal pair, if one is here.
    #[inline]
    pub fn recall<R>(&self, read: impl FnOnce(&T) -> R) -> Option<R> {
        let (entry, Recent { corpus, old, repeats, .. }) =
            (self.entry.try_lock().ok()?, self.recent);
        let (hash, other) = entry.owner?;
        let [ours, theirs] = [self.pair, other].map(|pair| repeats.original(pair));
        let is_equal = hash == self.hash
            && (ours == theirs
                || corpus.have_same_words([ours, theirs]) && old.of(ours) == old.of(theirs));
        is_equal.then(|| read(&entry.found))
    }

    /// Lets `write` replace what is here by this pair's result.
    #[inline]
    pub fn keep(&self, write: impl FnOnce(&mut T)) {
        if let Ok(mut entry) = self.entry.try_lock() {
            entry.owner = Some((self.hash, self.pair));
            write(&mut entry.found);
        }
    }
}
