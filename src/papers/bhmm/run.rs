//! A run of pairs with an array for each fact about their tokens, so that vectors can be filled
//! across the ends of sentences.

use std::ops::Range;

use rand::Rng;

use crate::{
    kernel::{
        matrix::grow,
        simd::{Ints, LANES},
    },
    memory::prefetch_at,
    papers::collapsed::sampler::DirectedCorpus,
    prob::streams::{Stream, mix_32},
    sides::Oriented,
};

/// A run ends with the pair that reaches this. Its proposals then fit in the nearest cache.
const TOKENS: u64 = 192;

/// One token's random draws.
pub struct Draws {
    /// Another position, unless there is none.
    pub rival: u32,
    pub for_link: u32,
    pub for_flip: u32,
}

impl Draws {
    /// For token `j`, which is linked to `position` of `highest`. Sixteen tokens share `keys`.
    #[inline(always)]
    pub fn new<const NULL: bool>(keys: [u32; 2], j: u32, position: u32, highest: u32) -> Self {
        let lane = j % LANES as u32;
        let bits = mix_32(keys[0], lane);
        let for_link = mix_32(keys[1], lane);
        let lowest = u32::from(!NULL);
        // The high half of a product picks the rival, and the low half is a draw of its own.
        let others = highest - lowest;
        let rival = lowest + (((bits >> 16) * others + (((bits & 0xffff) * others) >> 16)) >> 16);
        let rival = highest.min(rival + u32::from(rival >= position));
        Self {
            rival,
            for_link,
            for_flip: if others == 0 { bits } else { bits.wrapping_mul(others) },
        }
    }
}

/// What stays the same for the tokens of one pair, spread over them. After the last token come
/// sixteen that are harmless to look up.
#[derive(Default)]
pub struct Run {
    first_pair: usize,
    /// Among all generated tokens.
    pub tokens: Range<usize>,
    columns: [Vec<u32>; 5],
}

/// Sixteen tokens of a [`Run`].
pub struct Batch<'a> {
    /// Where the given sentence starts among all given tokens.
    pub starts: &'a Ints,
    /// I, and J in the high half.
    pub shapes: &'a Ints,
    /// j, and in the high half the number of the pair within the run.
    pub places: &'a Ints,
    pub keys: [&'a Ints; 2],
}

impl Run {
    /// Takes the next few of `pairs`.
    #[inline(always)]
    pub fn lay_out(
        &mut self,
        text: &DirectedCorpus,
        pairs: &mut Range<usize>,
        random: &mut Stream,
    ) {
        let bounds = Oriented::new(&text.given, &text.generated)
            .map(|side| &side.bounds[pairs.start..=pairs.end]);
        let Oriented { given, generated } = bounds;
        let first = generated[0];
        let mut taken = 0;
        while generated[taken] - first < TOKENS && taken < pairs.len() {
            taken += 1;
        }
        (self.first_pair, self.tokens) = (pairs.start, first as usize..generated[taken] as usize);
        pairs.start += taken;
        let len = self.tokens.len();
        self.columns.iter_mut().for_each(|column| grow(column, len + LANES));
        let mut columns = self.columns.each_mut().map(|column| &mut column[..len + LANES]);
        for pair in 0..taken {
            let at = (generated[pair] - first) as usize;
            let end = (generated[pair + 1] - first) as usize;
            let shape = ((end - at) << 16) as u32 | (given[pair + 1] - given[pair]) as u32;
            bounds.iter().for_each(|bounds| prefetch_at(bounds, pair + 64));
            let mut j = 0;
            while at + j < end {
                let facts = [given[pair] as u32, shape, (pair << 16 | j) as u32];
                spread(&mut columns, at + j, facts, random.next_u64());
                j += LANES;
            }
        }
        spread(&mut columns, len, [given[taken - 1] as u32, 1 << 16 | 1, 0], 0);
    }

    #[inline(always)]
    pub fn batch(&self, first: usize) -> Batch<'_> {
        let at = |column: usize| self.columns[column][first..].first_chunk().expect("padding");
        Batch { starts: at(0), shapes: at(1), places: at(2), keys: [at(3), at(4)] }
    }

    /// The pair of one of the run's tokens, and its j there.
    #[inline(always)]
    pub fn token(&self, token: usize) -> (usize, usize) {
        let place = self.columns[2][token] as usize;
        (self.first_pair + (place >> 16), place & 0xffff)
    }
}

/// Describes sixteen tokens of one pair. Those past its end are overwritten by the next.
#[inline(always)]
fn spread(columns: &mut [&mut [u32]; 5], first: usize, [start, shape, place]: [u32; 3], key: u64) {
    let mut places = [place; LANES];
    (0..LANES).for_each(|lane| places[lane] += lane as u32);
    let keys = [key as u32, (key >> 32) as u32];
    let facts = [[start; LANES], [shape; LANES], places, [keys[0]; LANES], [keys[1]; LANES]];
    for (column, facts) in columns.iter_mut().zip(&facts) {
        column[first..first + LANES].copy_from_slice(facts);
    }
}
