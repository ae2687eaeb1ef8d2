//! Symmetrisation on sets of links.
//!
//! atools and symal pass over all links until nothing changes, which can take as many passes as
//! there are links. But a link is only ever accepted beside another, and tokens never become free
//! again. So it is enough to queue, for the pass that would meet it, what each new link wakes.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::method::{Like, Method, STEPS};
use crate::{links::Link, sides::ByDirection};

#[derive(Default)]
struct Accepted {
    links: BTreeSet<Link>,
    sources: HashSet<u32>,
    targets: HashSet<u32>,
}

impl Accepted {
    /// Accepts `link` if it has at least `needed` free tokens.
    fn offer(&mut self, link: Link, needed: u8) -> bool {
        let free = u8::from(!self.sources.contains(&link.source))
            + u8::from(!self.targets.contains(&link.target));
        if free >= needed {
            self.links.insert(link);
            self.sources.insert(link.source);
            self.targets.insert(link.target);
        }
        free >= needed
    }
}

pub fn merge(directions: ByDirection<&[Link]>, method: Method, like: Like) -> BTreeSet<Link> {
    let ByDirection { forward, reverse } =
        directions.map(|links| BTreeSet::from_iter(links.iter().copied()));
    let mut accepted = Accepted::default();
    let mut disputed = HashSet::default();
    for &link in forward.union(&reverse) {
        match method.start(forward.contains(&link).into(), reverse.contains(&link).into()) {
            0 => disputed.insert(link),
            _ => accepted.offer(link, 0),
        };
    }
    let beside = |link: Link| {
        let step = move |&[rows, columns]: &[i32; 2]| {
            let source = link.source.checked_add_signed(rows)?;
            Some(Link { source, target: link.target.checked_add_signed(columns)? })
        };
        STEPS[..method.steps()].iter().filter_map(step).filter(|near| disputed.contains(near))
    };
    // (pass, link). atools visits the links that may be accepted, and symal those that are.
    let first = accepted.links.iter().copied();
    let mut visits: BTreeSet<(usize, Link)> = match like {
        Like::Atools => first.flat_map(beside).map(|link| (0, link)).collect(),
        Like::Symal => first.map(|link| (0, link)).collect(),
    };
    while let Some((pass, link)) = visits.pop_first() {
        let visit = |near: Link| (pass + usize::from(near < link), near);
        if like == Like::Symal {
            visits.extend(beside(link).filter(|&near| accepted.offer(near, 1)).map(visit));
        } else if accepted.offer(link, 1) {
            visits.extend(beside(link).map(visit));
        }
    }
    if let Some(needed) = method.free_in_final() {
        for &link in forward.iter().chain(&reverse) {
            accepted.offer(link, needed);
        }
    }
    accepted.links
}
