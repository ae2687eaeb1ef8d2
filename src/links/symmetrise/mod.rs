//! Merging the links of two directions by the heuristics of Koehn, Och and Marcu (2003).
//!
//! A token is *free* while no accepted link touches it. Each accepted link uses up free tokens, so
//! the order in which links are tried changes the result, and atools and symal differ in it.
//!
//! [`sparse`] takes time in step with the links, wherever they lie. [`dense`] gives the same links
//! faster for sentences of ordinary length.

mod dense;
mod sparse;

use strum::{EnumMessage, EnumString, IntoStaticStr, VariantArray};

use super::{Link, grid::Frame};
use crate::sides::ByDirection;

/// Which links of two directions to keep. A token is free while no kept link touches it.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Links that both directions have
    #[strum(to_string = "intersect", serialize = "intersection")]
    Intersect,
    /// Links that either direction has
    Union,
    /// The intersection, grown by links of the union beside it that have a free token
    Grow,
    /// As grow, and then any link with a free token
    GrowFinal,
    /// As grow, and then any link with two free tokens
    GrowFinalAnd,
    /// As grow, with diagonal neighbours too
    GrowDiag,
    /// As grow-diag, and then any link with a free token
    GrowDiagFinal,
    /// As grow-diag, and then any link with two free tokens
    #[default]
    GrowDiagFinalAnd,
    /// The reverse links alone, under Moses's name for them
    #[strum(serialize = "srctotgt")]
    SourceToTarget,
    /// The forward links alone, under Moses's name for them
    #[strum(serialize = "tgttosrc")]
    TargetToSource,
}

impl Method {
    /// Of cells that are forward links and cells that are reverse links, as bits, those that are
    /// accepted before any growth.
    #[inline]
    fn start(self, forward: u64, reverse: u64) -> u64 {
        match self {
            Self::Union => forward | reverse,
            Self::SourceToTarget => reverse,
            Self::TargetToSource => forward,
            _ => forward & reverse,
        }
    }

    /// How many of [`STEPS`] it grows by.
    fn steps(self) -> usize {
        match self {
            Self::Grow | Self::GrowFinal | Self::GrowFinalAnd => 4,
            Self::GrowDiag | Self::GrowDiagFinal | Self::GrowDiagFinalAnd => 8,
            _ => 0,
        }
    }

    /// How many free tokens a link needs in the final pass, if there is one.
    fn free_in_final(self) -> Option<u8> {
        match self {
            Self::GrowFinal | Self::GrowDiagFinal => Some(1),
            Self::GrowFinalAnd | Self::GrowDiagFinalAnd => Some(2),
            _ => None,
        }
    }
}

/// Whose order of trying links to follow.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Like {
    /// fast_align's atools; it cannot grow without diagonals, so those methods follow symal
    #[default]
    Atools,
    /// Moses's symal
    Symal,
}

/// `[rows, columns]` to each neighbour, in the order in which symal tries them: straight first.
const STEPS: [[i32; 2]; 8] = [[-1, 0], [0, -1], [1, 0], [0, 1], [-1, -1], [-1, 1], [1, -1], [1, 1]];

/// Symmetrises pair after pair, reusing its buffers.
#[derive(Default)]
pub struct Symmetriser {
    method: Method,
    like: Like,
    grids: dense::Grids,
    swapped: ByDirection<Vec<Link>>,
    links: Vec<Link>,
}

impl Symmetriser {
    pub fn new(method: Method, like: Like) -> Self {
        let like = match method.steps() {
            0 => Like::Atools,
            4 => Like::Symal,
            _ => like,
        };
        Self { method, like, ..Self::default() }
    }

    /// The merged links, sorted. The inputs may be in any order and may repeat links.
    pub fn merge(&mut self, forward: &[Link], reverse: &[Link]) -> &[Link] {
        let Self { method, like, grids, swapped, links } = self;
        let mut directions = ByDirection { forward, reverse };
        // symal goes through links by target first.
        if *like == Like::Symal {
            for (swapped, links) in swapped.iter_mut().zip(directions) {
                swapped.clear();
                swapped.extend(links.iter().map(|link| link.swapped()));
            }
            directions = swapped.each_ref().map(Vec::as_slice);
        }
        links.clear();
        match Frame::around(&[directions.forward, directions.reverse]) {
            Some(frame) => grids.merge(frame, directions, *method, *like, links),
            None => links.extend(sparse::merge(directions, *method, *like)),
        }
        if *like == Like::Symal {
            links.iter_mut().for_each(|link| *link = link.swapped());
            links.sort_unstable();
        }
        links
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn links_merge_alike_wherever_they_lie(
            directions in prop::array::uniform2(prop::collection::vec((0..7u32, 0..7u32), 0..24)),
            shift in prop::sample::select(vec![5000, u32::MAX - 6]),
        ) {
            let moved = |by: u32| directions.each_ref().map(|links| {
                Vec::from_iter(links.iter().map(|&(i, j)| Link { source: i + by, target: j + by }))
            });
            let (near, far) = (moved(0), moved(shift));
            for (&method, &like) in Method::VARIANTS.iter().flat_map(|it| Like::VARIANTS.iter().map(move |like| (it, like))) {
                let mut symmetriser = Symmetriser::new(method, like);
                let back = |link: &Link| Link { source: link.source - shift, target: link.target - shift };
                let sparse = Vec::from_iter(symmetriser.merge(&far[0], &far[1]).iter().map(back));
                prop_assert_eq!(symmetriser.merge(&near[0], &near[1]), sparse, "{:?} {:?}", method, like);
            }
        }
    }
}
