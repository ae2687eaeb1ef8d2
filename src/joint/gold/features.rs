//! The candidate links of a pair, and what the linker knows of each.
//!
//! `G` is `√(P·Q)`. A word's *mass* is the sum of `G` over its cells. A cell's *reach* in one of
//! four directions is how surely the nearest linked word that way is linked to the same partner,
//! with only unlinked words between. That is what attaches "of the" to the partner of a noun.

use super::example::{LEAST_PROBABILITY, WordFacts};
use crate::{
    links::Link,
    model::decoding::Cell,
    prob::streams::mix,
    sides::{BySide, Side},
};

/// The features that every candidate has. Stored weights go by this order, so it never changes.
pub const SHARED: usize = 56;
/// The features for which each word, ending and first letter has weights of its own.
pub const LEXICAL: usize = 6;
/// The places of three shared features.
pub const BIAS: usize = 0;
pub const IS_OWN_LINK: usize = 1;
pub const AGREEMENT: usize = 2;

/// Reach is followed while it is more than this, and over so many words at most.
const LEAST_REACH: f32 = 0.03;
const LONGEST_REACH: usize = 8;
/// A cell with no probability is a candidate if it reaches a word that is free, or common, so surely.
const REACH_TO_FREE_WORD: f32 = 0.1;
const REACH_TO_COMMON_WORD: f32 = 0.3;

/// For each direction of reach: the side along which it runs, and its step.
const WAYS: [(Side, isize); 4] =
    [(Side::Target, 1), (Side::Target, -1), (Side::Source, 1), (Side::Source, -1)];

#[derive(Clone, Copy, Default)]
pub struct Candidate {
    positions: BySide<u32>,
    /// `G`, `P` and `Q`.
    probabilities: [f32; 3],
    reach: [f32; 4],
    is_own_link: bool,
}

impl Candidate {
    #[inline]
    pub fn link(&self) -> Link {
        Link { source: self.positions.source, target: self.positions.target }
    }

    #[inline]
    pub fn lexical_features(&self) -> [f32; LEXICAL] {
        let [first, second, third, fourth] = self.reach;
        [1.0, self.probabilities[0], first, second, third, fourth]
    }
}

/// The cells of one pair that have a probability or some reach. It serves one pair after another.
#[derive(Default)]
pub struct Grid {
    /// The first is blank, and stands for every cell that is not here.
    cells: Vec<Candidate>,
    /// For each cell of the pair, and of a border around it, its index in `cells`.
    indices: Vec<u32>,
    width: usize,
    masses: BySide<Vec<f32>>,
}

impl Grid {
    /// `own` are the links that the model gives by itself.
    pub fn fill(&mut self, lengths: BySide<usize>, cells: &[Cell], own: &[Link]) {
        self.clear(lengths);
        for cell in cells {
            let (forward, reverse) = (cell.probabilities.forward, cell.probabilities.reverse);
            if forward.max(reverse) > LEAST_PROBABILITY {
                let agreement = cell.joint_probability();
                self.entry(cell.link.positions()).probabilities = [agreement, forward, reverse];
                self.masses.source[cell.link.source as usize] += agreement;
                self.masses.target[cell.link.target as usize] += agreement;
            }
        }
        for index in 1..self.cells.len() {
            let Candidate { positions, probabilities: [agreement, ..], .. } = self.cells[index];
            if agreement > LEAST_REACH {
                self.spread::<0>(positions, agreement);
                self.spread::<1>(positions, agreement);
                self.spread::<2>(positions, agreement);
                self.spread::<3>(positions, agreement);
            }
        }
        for link in own {
            self.entry(link.positions()).is_own_link = true;
        }
    }

    fn clear(&mut self, lengths: BySide<usize>) {
        for index in 1..self.cells.len() {
            let place = self.place(self.cells[index].positions);
            self.indices[place] = 0;
        }
        self.cells.clear();
        self.cells.push(Candidate::default());
        self.width = lengths.target + 2;
        self.indices.resize(self.indices.len().max((lengths.source + 2) * self.width), 0);
        for (masses, length) in self.masses.iter_mut().zip(lengths) {
            masses.clear();
            masses.resize(length, 0.0);
        }
    }

    #[inline(always)]
    fn place(&self, positions: BySide<u32>) -> usize {
        (positions.source as usize + 1) * self.width + positions.target as usize + 1
    }

    #[inline(always)]
    fn entry(&mut self, positions: BySide<u32>) -> &mut Candidate {
        let place = self.place(positions);
        if self.indices[place] == 0 {
            self.indices[place] = self.cells.len() as u32;
            self.cells.push(Candidate { positions, ..Candidate::default() });
        }
        &mut self.cells[self.indices[place] as usize]
    }

    /// Passes a link's `reach` on to the next words, until a linked one stops it.
    #[inline(always)]
    fn spread<const WAY: usize>(&mut self, mut positions: BySide<u32>, mut reach: f32) {
        let (side, step) = WAYS[WAY];
        for _ in 0..LONGEST_REACH {
            let next = (positions[side] as usize).wrapping_add_signed(step);
            let Some(&mass) = self.masses[side].get(next).filter(|_| reach > LEAST_REACH) else {
                return;
            };
            positions[side] = next as u32;
            let sum = &mut self.entry(positions).reach[WAY];
            *sum = (*sum + reach).min(1.0);
            reach *= 1.0 - mass;
        }
    }

    /// The candidates, in no useful order.
    #[inline]
    pub fn candidates<'a>(
        &'a self,
        words: BySide<&'a [WordFacts]>,
    ) -> impl Iterator<Item = &'a Candidate> {
        self.cells[1..].iter().filter(move |cell| {
            let is_reached = |side: Side, reach: f32| {
                let at = cell.positions[side] as usize;
                (reach * (1.0 - self.masses[side][at]) > REACH_TO_FREE_WORD)
                    | (reach * words[side][at].commonness() > REACH_TO_COMMON_WORD)
            };
            let [_, forward, reverse] = cell.probabilities;
            let [first, second, third, fourth] = cell.reach;
            (forward + reverse > 0.0)
                | cell.is_own_link
                | is_reached(Side::Target, first.max(second))
                | is_reached(Side::Source, third.max(fourth))
        })
    }

    #[inline(always)]
    pub fn shared_features(&self, cell: &Candidate, words: BySide<&WordFacts>) -> [f32; SHARED] {
        let [g, p, q] = cell.probabilities;
        let mass = BySide::from_fn(|side| self.masses[side][cell.positions[side] as usize]);
        let free = mass.map(|mass| (1.0 - mass).max(0.0));
        let rivals = mass.map(|mass| (mass - g).min(1.0));
        let common = words.map(WordFacts::commonness);
        let unlike = (common.source - common.target).abs();
        let place = self.place(cell.positions);
        let at = |place: usize| self.cells[self.indices[place] as usize].probabilities;
        let (above, below) = (place - self.width, place + self.width);
        let flag = |is_so: bool| f32::from(u8::from(is_so));

        let mut features = [0.0; SHARED];
        let mut rest = &mut features[..];
        let mut put = |more: &[f32]| {
            let (part, after) = std::mem::take(&mut rest).split_at_mut(more.len());
            part.copy_from_slice(more);
            rest = after;
        };
        // The cell itself.
        put(&[1.0, flag(cell.is_own_link), g, p, q, g.sqrt(), p.sqrt(), q.sqrt()]);
        // Its words.
        put(&[common.source, common.target, common.source * common.target, unlike]);
        put(&[g * unlike, g * common.source, g * common.target]);
        put(&[
            flag(words.source.is_punctuation != words.target.is_punctuation),
            flag(words.source.keys[0] == words.target.keys[0]),
        ]);
        // Their other partners.
        put(&[
            rivals.source,
            rivals.target,
            free.source * free.target,
            p * free.target,
            q * free.source,
        ]);
        put(&[
            rivals.source * common.source,
            rivals.target * common.target,
            rivals.source * (p + q),
            rivals.target * (p + q),
        ]);
        // The neighbouring cells.
        for neighbour in [place - 1, place + 1, above, below] {
            put(&at(neighbour));
        }
        put(&[at(above - 1)[0] + at(below + 1)[0], at(above + 1)[0] + at(below - 1)[0]]);
        // Its reach.
        for ((side, _), reach) in WAYS.into_iter().zip(cell.reach) {
            let to_free_word = reach * free[side];
            put(&[
                reach,
                reach * common[side],
                to_free_word * common[side],
                to_free_word * (1.0 - common[side]),
            ]);
        }
        features
    }
}

/// The names of a word's [`LEXICAL`] weights, for the word, its ending and its first letter.
pub fn lexical_keys(side: Side, word: &WordFacts) -> [[u64; LEXICAL]; 3] {
    std::array::from_fn(|kind| {
        std::array::from_fn(|feature| {
            mix(((side as usize * 3 + kind) * LEXICAL + feature) as u64, word.keys[kind].into())
        })
    })
}

/// The names of the weights of two words together, and of each with the other's ending or first letter.
#[inline]
pub fn pair_keys(words: BySide<&WordFacts>) -> [u64; 5] {
    [(0, 0), (0, 1), (0, 2), (1, 0), (2, 0)].map(|(source, target)| {
        let both =
            u64::from(words.source.keys[source]) << 32 | u64::from(words.target.keys[target]);
        both.wrapping_add((3 * source + target) as u64)
    })
}
