//! Hashes that are likely to be equal for pairs that share most of their words.
//!
//! Each pair has seven of them, called bands. Two are of a whole side, and find one sentence with
//! several translations. The other five each take three MinHash values from each side. Counts
//! files store the bands, so the arithmetic must not change.

use std::array::from_fn;

use super::identity::PairKeys;
use crate::{
    kernel::simd::{Ints, Kernel, LANES, Lanes, dispatch},
    prob::streams::mix,
    sides::{BySide, Side},
};

pub const BANDS: usize = 7;
/// How many MinHash values of each side go into a band.
const ROWS: usize = 3;

/// One odd multiplier for each of the MinHash's functions. The last only fills a vector.
const MULTIPLIERS: Ints = {
    let mut multipliers = [0; LANES];
    let mut state = 1u64;
    let mut index = 0;
    while index < multipliers.len() {
        state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(0x1405_7b7e_f767_814f);
        multipliers[index] = (state >> 32) as u32 | 1;
        index += 1;
    }
    multipliers
};

/// The bands of `pair`. The first two are the hashes of its sentences.
#[inline]
pub fn bands(keys: &PairKeys, pair: usize) -> [u64; BANDS] {
    let minima = dispatch(MinHashes { keys, pair });
    from_fn(|number| match Side::BOTH.get(number) {
        Some(&side) => keys.hash_sentence(pair, side),
        None => {
            let first_function = (number - Side::BOTH.len()) * ROWS;
            let used = minima.iter().flat_map(|side| &side[first_function..][..ROWS]);
            used.fold(number as u64, |hash, &minimum| mix(hash, minimum.into()))
        }
    })
}

/// For each side of a pair, the least of its words under each hash function.
struct MinHashes<'a> {
    keys: &'a PairKeys<'a>,
    pair: usize,
}

impl Kernel for MinHashes<'_> {
    type Output = BySide<Ints>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let Self { keys, pair } = self;
        let mut minima = BySide::both([0; LANES]);
        for side in Side::BOTH {
            let word_hashes = keys.word_hashes[side].as_slice();
            minima[side] = keys.corpus.sides[side].words(pair).fold(
                [u32::MAX; LANES],
                #[inline(always)]
                |mut least, word| {
                    let word_hash = word_hashes[word as usize];
                    let hash = (word_hash >> 32) as u32;
                    let handicap = u32::from(word_hash as u8);
                    for row in 0..LANES {
                        let value =
                            (hash.wrapping_mul(MULTIPLIERS[row]) >> 8).wrapping_mul(handicap);
                        least[row] = least[row].min(value);
                    }
                    least
                },
            );
        }
        minima
    }
}
