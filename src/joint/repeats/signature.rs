//! Hashes by which a pair is recognised, exactly or nearly, in any shard.

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use crate::{
    embedding::is_encoded,
    kernel::simd::{HALF, Kernel, Lanes, dispatch},
    prob::streams::mix,
    store::{corpus::Corpus, state::State},
};

/// One for each side as a whole, and five from a MinHash of both.
pub const BANDS: usize = 7;
/// How many least words of each side go into one of those five.
const ROWS: usize = 3;

/// Counts files store these, so nothing that goes into them may change.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Signature {
    /// Equal for pairs with the same words.
    pub key: u64,
    /// The id of its shard.
    pub place: u64,
    /// Each is likely to be equal for pairs that share most of their words.
    pub bands: [u64; BANDS],
    pub lengths: [u16; 2],
    /// How often the pair was met.
    pub copies: u32,
}

/// A corpus with a hash of each word: never of its id, which differs between a shard and the whole.
pub struct Keys<'a> {
    pub corpus: &'a Corpus,
    /// The low byte is a word's handicap in the MinHash.
    hashes: [Vec<u64>; 2],
    /// Whether pairs that differ only in case are told apart.
    as_spelt: bool,
}

/// One odd multiplier for each of the MinHash's functions.
static MULTIPLIERS: [u32; BANDS * ROWS] = {
    let (mut multipliers, mut lane, mut state) = ([0; BANDS * ROWS], 0, 1u64);
    while lane < multipliers.len() {
        state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(0x1405_7b7e_f767_814f);
        multipliers[lane] = (state >> 32) as u32 | 1;
        lane += 1;
    }
    multipliers
};

impl<'a> Keys<'a> {
    pub fn new(corpus: &'a Corpus) -> Self {
        // Short words are common to unrelated sentences, so they seldom get to be the least.
        let handicap = |word: &[u8]| {
            let letters = word.iter().filter(|byte| !byte.is_ascii_digit()).count().clamp(1, 6);
            (144 / (letters * letters)) as u64
        };
        let hashes = corpus.vocabularies().map(|vocabulary| {
            let ids = (0..vocabulary.len() as u32).into_par_iter().with_min_len(8192);
            let words = ids.map(|id| vocabulary.words.get(id));
            words.map(|word| xxh3_64(word) << 8 | handicap(word)).collect()
        });
        Self { corpus, hashes, as_spelt: false }
    }

    /// For finding repeats. An encoder sees case, so with one only the same letters repeat exactly.
    pub fn of_state(state: &'a State) -> Self {
        Self { as_spelt: is_encoded(state), ..Self::new(&state.corpus) }
    }

    #[inline(always)]
    pub fn of(&self, pair: usize) -> u64 {
        self.of_sides(pair, [self.of_side(pair, 0), self.of_side(pair, 1)])
    }

    #[inline(always)]
    fn of_sides(&self, pair: usize, [source, target]: [u64; 2]) -> u64 {
        let sides = if self.as_spelt { &self.corpus.sides[..] } else { &[] };
        let spellings = sides.iter().flat_map(|side| side.spelt(pair));
        spellings.fold(mix(source, target), |key, spelling| mix(key, xxh3_64(spelling)))
    }

    #[inline(always)]
    fn of_side(&self, pair: usize, side: usize) -> u64 {
        let (words, hashes) = (self.corpus.sides[side].words(pair), &*self.hashes[side]);
        let step = |hash: u64, word: u32| {
            (hash.rotate_left(29) ^ hashes[word as usize]).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        mix(side as u64, words.fold(0, step))
    }

    /// The same for two corpora only if they are the same pairs in the same order.
    pub fn of_corpus(&self) -> u64 {
        let pairs = (0..self.corpus.len()).into_par_iter();
        pairs.map(|pair| mix(self.of(pair), pair as u64)).reduce(|| 0, u64::wrapping_add)
    }

    /// One of [`Signature::bands`].
    #[inline]
    pub fn band(&self, pair: usize, band: usize) -> u64 {
        match band {
            // One sentence with several translations.
            0 | 1 => self.of_side(pair, band),
            _ => {
                let multipliers =
                    MULTIPLIERS[(band - 2) * ROWS..].first_chunk().unwrap_or(&[0; HALF]);
                let least = dispatch(MinHashes { keys: self, pair, multipliers });
                let least = least.iter().flat_map(|side| &side[..ROWS]);
                least.fold(band as u64, |hash, &it| mix(hash, it.into()))
            }
        }
    }

    pub fn signature(&self, pair: usize, place: u64) -> Signature {
        let bands = from_fn(|band| self.band(pair, band));
        let lengths = self.corpus.lengths(pair).map(|len| len as u16);
        Signature {
            key: self.of_sides(pair, [bands[0], bands[1]]),
            place,
            bands,
            lengths,
            copies: 1,
        }
    }
}

/// For each side of a pair, the least of its words under each of a band's hash functions, and
/// under the next few, which fill a register.
struct MinHashes<'a> {
    keys: &'a Keys<'a>,
    pair: usize,
    multipliers: &'a [u32; HALF],
}

impl Kernel for MinHashes<'_> {
    type Output = [[u32; HALF]; 2];

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let (Self { keys, pair, multipliers }, mut both) = (self, [[0; HALF]; 2]);
        for (side, both) in both.iter_mut().enumerate() {
            let hashes = &*keys.hashes[side];
            *both = keys.corpus.sides[side].words(pair).fold(
                [u32::MAX; HALF],
                #[inline(always)]
                |mut least, word| {
                    let hash = hashes[word as usize];
                    let (hash, handicap) = ((hash >> 32) as u32, u32::from(hash as u8));
                    for row in 0..HALF {
                        let value =
                            (hash.wrapping_mul(multipliers[row]) >> 8).wrapping_mul(handicap);
                        least[row] = least[row].min(value);
                    }
                    least
                },
            );
        }
        both
    }
}
