//! Each pair's exact repeats, and the number of its near-repeats.

use std::sync::atomic::{AtomicU16, AtomicU32, Ordering::Relaxed};

use super::{
    signature::{BANDS, Keys},
    twins::{TwinFinder, Twins},
    weight,
};
use crate::{
    error::Result,
    store::{counts::FULL_LINK, scratch::Scratch},
};

/// A corpus of fewer groups than this has nothing to learn from but its templates, so its
/// near-repeats count in full.
const LEAST_GROUPS: u64 = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Exact {
    Alone,
    /// The first of several pairs with the same words.
    Original,
    /// So many pairs after its original; 0 if that is too many to say, or if only the key is the same.
    Copy(u32),
}

/// By pair: 0, one of the two marks, or how far back its original stands.
pub struct ExactRepeats(Scratch<AtomicU32>);

const ORIGINAL: u32 = u32::MAX;
const STRAY: u32 = u32::MAX - 1;

impl ExactRepeats {
    pub fn find(keys: &Keys, finder: &mut TwinFinder) -> Result<Self> {
        let backs = Scratch::<AtomicU32>::zeroed(finder.items())?;
        let note = |pair: usize, Twins { first, .. }| {
            let back = match pair - first {
                0 => ORIGINAL,
                _ if !keys.corpus.have_same_words([first, pair]) => STRAY,
                back => back.min(STRAY as usize) as u32,
            };
            backs[pair].store(back, Relaxed);
        };
        finder.find(|pair| Some(keys.of(pair)), note);
        Ok(Self(backs))
    }

    #[inline(always)]
    pub fn of(&self, pair: usize) -> Exact {
        match self.0[pair].load(Relaxed) {
            0 => Exact::Alone,
            ORIGINAL => Exact::Original,
            STRAY => Exact::Copy(0),
            back => Exact::Copy(back),
        }
    }

    #[inline(always)]
    pub fn is_first(&self, pair: usize) -> bool {
        !matches!(self.of(pair), Exact::Copy(_))
    }
}

/// By pair, the size of its group, or 0 if it has no near-repeats.
pub struct Groups(Scratch<AtomicU16>);

impl Groups {
    /// A pair that is not the first with its words has neither a `key` nor a `band`.
    pub fn find(
        mut finder: TwinFinder,
        key: impl Fn(usize) -> Option<u64>,
        band: impl Fn(usize, usize) -> Option<u64> + Sync,
    ) -> Result<Self> {
        let mut groups = Self(Scratch::zeroed(finder.items())?);
        // Leaving out too little lets a pair vouch for itself, so the fullest band decides.
        let note = |pair: usize, Twins { count, .. }| {
            if count > groups.size(pair).into() {
                groups.0[pair].store(count.min(u16::MAX.into()) as u16, Relaxed);
            }
        };
        (0..BANDS).for_each(|number| finder.find(|pair| band(pair, number), note));
        let mut weighed = 0;
        let has_enough = (0..finder.items()).any(|pair| {
            weighed += key(pair).map_or(0, |key| weight(key, groups.size(pair)).into());
            weighed >= LEAST_GROUPS * FULL_LINK
        });
        if !has_enough {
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
