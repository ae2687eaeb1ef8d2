//! Merging the links of two directions by the heuristics of Koehn, Och and Marcu (2003).
//!
//! A token is *free* while no accepted link touches it. Each accepted link uses up free tokens, so
//! the order in which links are tried changes the result, and atools and symal differ in it.
//!
//! [`sparse`] takes time in step with the links, wherever they lie. [`dense`] gives the same links
//! faster for sentences of ordinary length.

mod dense;
mod method;
mod sparse;

pub use self::method::{Like, Method};

use super::{Link, grid::Frame};
use crate::sides::ByDirection;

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
    use strum::VariantArray;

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
