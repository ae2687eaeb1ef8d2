//! What the projector is told of a pair: where its tokens lie, and how they are linked.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::{
    links::Link,
    model::decoding::{Decoded, Wanted},
    sides::{ByDirection, BySide},
};

/// A link that is less likely than this in both directions is of no use to the projector.
const LEAST_PROBABILITY: f32 = 0.02;
/// Probabilities are kept in bytes, since every result in Python holds them.
const CERTAIN: f32 = u8::MAX as f32;

#[derive(Default)]
pub struct Linking {
    /// Where each token lies in its sentence, in bytes.
    pub tokens: BySide<Vec<Range<usize>>>,
    /// Sorted.
    pub links: Vec<ProbableLink>,
}

/// A link, however unlikely, with its probability in each direction.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Pod, Zeroable,
)]
#[repr(C)]
pub struct ProbableLink {
    source: u16,
    target: u16,
    forward: u8,
    reverse: u8,
}

impl ProbableLink {
    fn new(link: Link, forward: f32, reverse: f32) -> Self {
        let position = |position: u32| position.try_into().unwrap_or(u16::MAX);
        let [forward, reverse] =
            [forward, reverse].map(|probability| (CERTAIN * probability + 0.5) as u8);
        Self { source: position(link.source), target: position(link.target), forward, reverse }
    }

    /// What [`Self::all_of`] needs from a decoder, besides what is `wanted` already.
    pub fn want(wanted: Wanted) -> Wanted {
        wanted.with_cells_above(LEAST_PROBABILITY)
    }

    pub fn all_of(decoded: &Decoded) -> Vec<Self> {
        let mut links = Vec::with_capacity(decoded.cells.len());
        links.extend(Self::each_of(decoded));
        links
    }

    pub fn each_of(decoded: &Decoded) -> impl Iterator<Item = Self> {
        decoded.cells.iter().filter_map(|cell| {
            let ByDirection { forward, reverse } = cell.probabilities;
            (forward.max(reverse) > LEAST_PROBABILITY)
                .then(|| Self::new(cell.link, forward, reverse))
        })
    }

    /// For the links of any aligner, which are certain unless they have `probabilities`. A word
    /// with several partners shares its probability among them, since any may be the stray one.
    pub fn from_plain(links: &[Link], probabilities: &[f32]) -> Vec<Self> {
        let probabilities = probabilities.iter().copied().chain(std::iter::repeat(1.0));
        let mut links = Vec::from_iter(links.iter().copied().zip(probabilities));
        links.sort_by_key(|&(link, _)| link);
        links.dedup_by_key(|&mut (link, _)| link);
        let mut targets = Vec::from_iter(links.iter().map(|(link, _)| link.target));
        targets.sort_unstable();
        let mut shared = Vec::with_capacity(links.len());
        for of_source in links.chunk_by(|a, b| a.0.source == b.0.source) {
            for &(link, probability) in of_source {
                let of_target = targets.partition_point(|&target| target <= link.target)
                    - targets.partition_point(|&target| target < link.target);
                shared.push(Self::new(
                    link,
                    probability / of_target as f32,
                    probability / of_source.len() as f32,
                ));
            }
        }
        shared
    }

    pub fn source(self) -> usize {
        self.source.into()
    }

    pub fn target(self) -> usize {
        self.target.into()
    }

    pub fn mass(self) -> Mass {
        let [forward, reverse] = [self.forward, self.reverse].map(|byte| f32::from(byte) / CERTAIN);
        Mass { forward, reverse, agreed: (forward * reverse).sqrt() }
    }
}

/// The summed probabilities of some of a target word's links.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mass {
    /// Of `P`, the probability that the target word picks the source word.
    pub forward: f32,
    /// Of `Q`, the probability that the source word picks the target word.
    pub reverse: f32,
    /// Of `√(P·Q)`.
    pub agreed: f32,
}

impl Mass {
    pub const ONE_LINK: Self = Self { forward: 1.0, reverse: 1.0, agreed: 1.0 };

    pub fn add(&mut self, more: Self) {
        self.forward += more.forward;
        self.reverse += more.reverse;
        self.agreed += more.agreed;
    }

    pub fn less(self, part: Self) -> Self {
        Self {
            forward: (self.forward - part.forward).max(0.0),
            reverse: (self.reverse - part.reverse).max(0.0),
            agreed: (self.agreed - part.agreed).max(0.0),
        }
    }

    pub fn mean(self) -> f32 {
        (self.forward + self.reverse) / 2.0
    }
}
