//! Each pair's exact repeats, and the number of its near-repeats.

use std::sync::atomic::{AtomicU16, AtomicU32, Ordering::Relaxed};

use super::{
    duplicates::{DuplicateFinder, Duplicates},
    identity::{PairKey, PairKeys},
    min_hash::{BANDS, band, bands},
};
use crate::{error::Result, links::FULL_LINK, parallel::change_each, store::scratch::Scratch};

/// A corpus with fewer groups than this has nothing to learn from but its templates, so its
/// near-repeats count in full.
const LEAST_GROUPS: u64 = 100;

/// How a pair stands to the others with the same words.
#[derive(Clone, Copy, PartialEq)]
pub enum Exact {
    Alone,
    /// It is the first of several.
    Original,
    /// It stands so many pairs after its original. The distance is 0 if it is too great to store,
    /// or if the two pairs share only their key.
    Copy(u32),
}

/// By pair, how far back its original stands, or 0, or one of the two marks below.
pub struct ExactRepeats(Scratch<AtomicU32>);

const ORIGINAL: u32 = u32::MAX;
const WITHOUT_DISTANCE: u32 = u32::MAX - 1;

impl ExactRepeats {
    pub fn find(keys: &PairKeys, finder: &mut DuplicateFinder) -> Result<Self> {
        let distances = Scratch::<AtomicU32>::pageable(finder.items())?;
        let record = |pair: usize, Duplicates { first, .. }| {
            let distance = match pair - first {
                0 => ORIGINAL,
                _ if !keys.corpus.have_same_words(first, pair) => WITHOUT_DISTANCE,
                distance => distance.min(WITHOUT_DISTANCE as usize) as u32,
            };
            distances[pair].store(distance, Relaxed);
        };
        finder.find(&|pair| Some(keys.of(pair).0), &record);
        Ok(Self(distances))
    }

    #[inline(always)]
    pub fn of(&self, pair: usize) -> Exact {
        match self.0[pair].load(Relaxed) {
            0 => Exact::Alone,
            ORIGINAL => Exact::Original,
            WITHOUT_DISTANCE => Exact::Copy(0),
            distance => Exact::Copy(distance),
        }
    }

    /// Whether no earlier pair has the same words.
    #[inline(always)]
    pub fn is_first(&self, pair: usize) -> bool {
        !matches!(self.of(pair), Exact::Copy(_))
    }
}

/// By pair, the size of its group of near-repeats, or 0 if it has none.
pub struct Groups(Scratch<AtomicU16>);

/// The bands of so many pairs are made together and kept. More would take too much memory.
const PAIRS_WITH_KEPT_BANDS: usize = if cfg!(test) { 100 } else { 400_000 };

impl Groups {
    /// The groups within the corpus of `keys`.
    pub fn of_corpus(
        keys: &PairKeys,
        exact: &ExactRepeats,
        finder: DuplicateFinder,
    ) -> Result<Self> {
        let mut kept = Scratch::<[u64; BANDS]>::resident(finder.items().min(PAIRS_WITH_KEPT_BANDS));
        change_each(&mut kept, 4096, |pair, kept| {
            if exact.is_first(pair) {
                *kept = bands(keys, pair);
            }
        });
        let band_of = |pair: usize, number: usize| match kept.get(pair) {
            Some(kept) => kept[number],
            None => band(keys, pair, number),
        };
        Self::find(
            finder,
            |pair| exact.is_first(pair).then(|| keys.of(pair)),
            |pair, number| exact.is_first(pair).then(|| band_of(pair, number)),
        )
    }

    /// `key` and `band` give `None` for a pair that is an exact repeat of an earlier one.
    pub fn find(
        mut finder: DuplicateFinder,
        key: impl Fn(usize) -> Option<PairKey>,
        band: impl Fn(usize, usize) -> Option<u64> + Sync,
    ) -> Result<Self> {
        let mut groups = Self(Scratch::pageable(finder.items())?);
        // It is worse to leave out too little than too much, so the fullest band decides.
        let record = |pair: usize, Duplicates { count, .. }| {
            if count > groups.size(pair).into() {
                groups.0[pair].store(count.min(u16::MAX.into()) as u16, Relaxed);
            }
        };
        for number in 0..BANDS {
            finder.find(&|pair| band(pair, number), &record);
        }
        let mut total_weight = 0;
        let has_enough_groups = (0..finder.items()).any(|pair| {
            total_weight +=
                key(pair).map_or(0, |key| weight_in_group(key, groups.size(pair)).into());
            total_weight >= LEAST_GROUPS * FULL_LINK
        });
        if !has_enough_groups {
            groups.0.fill_with(AtomicU16::default);
        }
        Ok(groups)
    }

    /// The number of a pair's near-repeats, itself included.
    #[inline(always)]
    pub fn size(&self, pair: usize) -> u16 {
        self.0[pair].load(Relaxed).max(1)
    }
}

/// `255 / size`. The key decides whether that is rounded up or down, so a group sums to about 255.
pub fn weight_in_group(key: PairKey, size: u16) -> u8 {
    let size = u64::from(size.max(1));
    ((FULL_LINK + key.0 % size) / size) as u8
}
