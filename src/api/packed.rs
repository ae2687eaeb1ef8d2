//! Many alignments in a few arrays. The Python module keeps its results so until they are read,
//! which spares it three allocations for each pair.

use super::alignment::{Alignment, Alignments};
use crate::{
    annotate::projector::ProbableLink,
    links::Link,
    model::score::{Reason, ScoreParts},
};

/// The alignments of some consecutive pairs. This is no part of the public interface.
#[doc(hidden)]
#[derive(Default)]
pub struct PackedAlignments {
    pairs: Vec<PackedPair>,
    links: Vec<Link>,
    probabilities: Vec<f32>,
    weak_links: Vec<ProbableLink>,
}

#[derive(Clone, Copy, Default)]
struct PackedPair {
    /// Where its links end, and its weak links.
    ends: [usize; 2],
    score: Option<f32>,
    score_parts: Option<ScoreParts>,
    reason: Option<Reason>,
}

impl PackedAlignments {
    pub fn of(alignments: &[Alignment]) -> Self {
        let mut packed = Self::default();
        alignments.iter().for_each(|alignment| packed.add(alignment));
        packed
    }

    pub fn pairs(&self) -> usize {
        self.pairs.len()
    }

    pub fn links(&self, pair: usize) -> &[Link] {
        &self.links[self.starts(pair)[0]..self.pairs[pair].ends[0]]
    }

    pub fn probabilities(&self, pair: usize) -> &[f32] {
        &self.probabilities[self.starts(pair)[0]..self.pairs[pair].ends[0]]
    }

    /// The pair's alignment without its lists, which takes no allocation.
    pub fn scores(&self, pair: usize) -> Alignment {
        let PackedPair { score, score_parts, reason, .. } = self.pairs[pair];
        Alignment { score, score_parts, reason, ..Alignment::default() }
    }

    pub fn unpack(&self, pair: usize) -> Alignment {
        Alignment {
            links: self.links(pair).to_vec(),
            probabilities: self.probabilities(pair).to_vec(),
            weak_links: self.weak_links[self.starts(pair)[1]..self.pairs[pair].ends[1]].to_vec(),
            ..self.scores(pair)
        }
    }

    fn starts(&self, pair: usize) -> [usize; 2] {
        pair.checked_sub(1).map_or([0; 2], |before| self.pairs[before].ends)
    }
}

impl Alignments for PackedAlignments {
    fn add(&mut self, alignment: &Alignment) {
        self.links.extend_from_slice(&alignment.links);
        self.probabilities.extend_from_slice(&alignment.probabilities);
        self.weak_links.extend_from_slice(&alignment.weak_links);
        let &Alignment { score, score_parts, reason, .. } = alignment;
        let ends = [self.links.len(), self.weak_links.len()];
        self.pairs.push(PackedPair { ends, score, score_parts, reason });
    }
}

#[cfg(test)]
mod tests {
    use crate::Options;

    #[test]
    fn packing_loses_nothing() {
        let pairs = include_str!("../../examples/corpus.txt").lines();
        let pairs = pairs.filter_map(|line| line.split_once("|||")).chain([("skipped", "")]);
        let options = Options::new().scores(true);
        let trained = options.train(pairs).unwrap();
        let runs = trained.packed_alignments(&options).unwrap();
        let unpacked = runs.iter().flat_map(|run| (0..run.pairs()).map(|pair| run.unpack(pair)));
        assert_eq!(Vec::from_iter(unpacked), trained.alignments().unwrap());
    }
}
