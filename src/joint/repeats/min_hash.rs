//! Hashes that are likely to be equal for pairs that share most of their words.
//!
//! Each pair has seven of them, called bands. Two are of a whole side, and find one sentence with
//! several translations. The other five each take three MinHash values from each side. Counts
//! files store the bands, so the arithmetic must not change.

use std::array::from_fn;

use super::identity::PairKeys;
use crate::{
    kernel::simd::{HALF, Kernel, LANES, Lanes, dispatch},
    prob::streams::mix,
    sides::{BySide, Side},
};

pub const BANDS: usize = 7;
/// How many MinHash values of each side go into a band.
const ROWS: usize = 3;

/// One odd multiplier for each of the MinHash's functions.
static MULTIPLIERS: [u32; BANDS * ROWS] = {
    let mut multipliers = [0; BANDS * ROWS];
    let mut state = 1u64;
    let mut index = 0;
    while index < multipliers.len() {
        state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(0x1405_7b7e_f767_814f);
        multipliers[index] = (state >> 32) as u32 | 1;
        index += 1;
    }
    multipliers
};

/// The band of `pair` that has this `number`. The first two are the hashes of its sentences.
#[inline]
pub fn band(keys: &PairKeys, pair: usize, number: usize) -> u64 {
    band_from(keys, pair, number, |first| {
        let multipliers = MULTIPLIERS[first..].first_chunk::<HALF>().unwrap_or(&[0; HALF]);
        dispatch(MinHashes { keys, pair, multipliers }).map(|minima| from_fn(|row| minima[row]))
    })
}

/// All the bands of `pair`, in less than half the time that they take one by one.
#[inline]
pub fn bands(keys: &PairKeys, pair: usize) -> [u64; BANDS] {
    let multipliers = MULTIPLIERS.first_chunk::<LANES>().unwrap_or(&[0; LANES]);
    let all = dispatch(MinHashes { keys, pair, multipliers });
    let minima = |first: usize| all.each_ref().map(|all| from_fn(|row| all[first + row]));
    from_fn(|number| band_from(keys, pair, number, minima))
}

/// `minima` gives each side's MinHash values, from those of one function on.
#[inline(always)]
fn band_from(
    keys: &PairKeys,
    pair: usize,
    number: usize,
    minima: impl Fn(usize) -> BySide<[u32; ROWS]>,
) -> u64 {
    if let Some(&side) = Side::BOTH.get(number) {
        return keys.hash_sentence(pair, side);
    }
    let minima = minima((number - Side::BOTH.len()) * ROWS);
    minima.iter().flatten().fold(number as u64, |hash, &minimum| mix(hash, minimum.into()))
}

/// For each side of a pair, the least of its words under each of `N` hash functions. Some of those
/// only fill a register.
struct MinHashes<'a, const N: usize> {
    keys: &'a PairKeys<'a>,
    pair: usize,
    multipliers: &'a [u32; N],
}

impl<const N: usize> Kernel for MinHashes<'_, N> {
    type Output = BySide<[u32; N]>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let Self { keys, pair, multipliers } = self;
        let mut minima = BySide::both([0; N]);
        for side in Side::BOTH {
            let word_hashes = keys.word_hashes[side].as_slice();
            minima[side] = keys.corpus.sides[side].words(pair).fold(
                [u32::MAX; N],
                #[inline(always)]
                |mut least, word| {
                    let word_hash = word_hashes[word as usize];
                    let hash = (word_hash >> 32) as u32;
                    let handicap = u32::from(word_hash as u8);
                    for row in 0..N {
                        let value =
                            (hash.wrapping_mul(multipliers[row]) >> 8).wrapping_mul(handicap);
                        least[row] = least[row].min(value);
                    }
                    least
                },
            );
        }
        minima
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::corpus_builder::corpus_of;

    #[test]
    fn bands_are_the_same_together_as_one_by_one() {
        let corpus = corpus_of([BySide::new("the red car stops", "el coche rojo se para")]);
        let keys = PairKeys::new(&corpus);
        assert_eq!(bands(&keys, 0), from_fn(|number| band(&keys, 0, number)));
    }
}
