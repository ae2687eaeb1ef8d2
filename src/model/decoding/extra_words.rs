//! Links the words that one side has in excess, as English has against Hebrew.
//!
//! The two directions cannot agree on such links, since one of them gives each word a single partner.

use super::cell::Cell;
use crate::{
    links::Link,
    sides::{BySide, Side},
};

/// Only cells with more than this count, so that the result does not depend on which were wanted.
pub const LEAST_PROBABILITY: f32 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct ExtraWords {
    /// The side that has many more words.
    pub side: Side,
    /// What a partner needs. It has the word's own probability of picking it, and `neighbour` for
    /// each direction in which it is the partner of the nearest linked word.
    pub least_support: f32,
    pub neighbour: f32,
}

impl ExtraWords {
    /// Appends a link, with its probability, for each unlinked word that has a good enough partner.
    pub fn attach(
        self,
        lengths: BySide<usize>,
        cells: &[Cell],
        links: &[Link],
        attached: &mut Vec<(Link, f32)>,
    ) {
        let (long, short) = (self.side, self.side.other());
        let mut partners = vec![None; lengths[long]];
        for positions in links.iter().map(|link| link.positions()) {
            partners[positions[long] as usize].get_or_insert(positions[short]);
        }
        let is_free = |word: u32| partners[word as usize].is_none();

        // Each item is a word, a partner, and some support for it.
        let mut votes = Vec::new();
        for cell in cells {
            let (positions, own) = (cell.link.positions(), cell.probabilities[long.generated_by()]);
            if own > LEAST_PROBABILITY && is_free(positions[long]) {
                votes.push((positions[long], positions[short], own));
            }
        }
        let words = 0..lengths[long] as u32;
        for way in [Vec::from_iter(words.clone()), Vec::from_iter(words.rev())] {
            let mut nearest = None;
            for word in way {
                nearest = partners[word as usize].or(nearest);
                votes.extend(
                    nearest
                        .filter(|_| is_free(word))
                        .map(|partner| (word, partner, self.neighbour)),
                );
            }
        }
        votes.sort_by_key(|&(word, partner, _)| (word, partner));
        for of_word in votes.chunk_by(|a, b| a.0 == b.0) {
            let by_partner = of_word.chunk_by(|a, b| a.1 == b.1);
            let supports =
                by_partner.map(|votes| (votes[0].1, votes.iter().map(|vote| vote.2).sum::<f32>()));
            let best = supports.max_by(|a, b| a.1.total_cmp(&b.1));
            if let Some((partner, support)) =
                best.filter(|&(_, support)| support > self.least_support)
            {
                let link = Link { source: partner, target: of_word[0].0 };
                // Against people's links, that is about how often such a link is right.
                let probability = (0.35 + 0.4 * support).min(0.9);
                attached
                    .push((if long == Side::Target { link } else { link.swapped() }, probability));
            }
        }
    }
}
