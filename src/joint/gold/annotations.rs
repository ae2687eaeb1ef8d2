//! The links that a person has given for some pairs of a corpus.

use bytemuck::{Pod, Zeroable};

use crate::{
    error::Result,
    links::{FULL_LINK, Link},
    sides::{BySide, Side},
    store::{array::Array, corpus::Corpus, counts::PairCount, sections::Sections},
};

/// A person's link counts as so many of the model's own, which stay in the counts beside it.
const WEIGHT: u64 = 2 * FULL_LINK;

/// One link between words, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct GivenLink {
    pair: u64,
    source: u32,
    target: u32,
}

impl GivenLink {
    pub fn new(pair: usize, Link { source, target }: Link) -> Self {
        Self { pair: pair as u64, source, target }
    }

    pub fn link(&self) -> Link {
        Link { source: self.source, target: self.target }
    }
}

#[derive(Clone, Default)]
pub struct Annotations {
    /// Sure gold links and fixed links, sorted.
    links: Array<GivenLink>,
    /// The pairs that have gold links, and so no others. Sorted.
    complete: Array<u64>,
}

impl Annotations {
    pub fn new(mut links: Vec<GivenLink>, complete: Vec<u64>) -> Self {
        links.sort_unstable();
        links.dedup();
        Self { links: links.into(), complete: complete.into() }
    }

    pub fn load(sections: &Sections, corpus: &Corpus) -> Result<Self> {
        if !sections.contains("links") {
            return Ok(Self::default());
        }
        let loaded = Self { links: sections.get("links")?, complete: sections.get("complete")? };
        let is_pair = |pair: u64| pair < corpus.len() as u64;
        let fits = |given: &GivenLink| {
            let is_within = |(position, length): (u32, usize)| (position as usize) < length;
            is_pair(given.pair)
                && given
                    .link()
                    .positions()
                    .zip(corpus.lengths(given.pair as usize))
                    .into_iter()
                    .all(is_within)
        };
        let is_sound = loaded.links.is_sorted() && loaded.links.iter().all(fits);
        sections.ensure(is_sound && loaded.complete.iter().copied().all(is_pair), "links")?;
        Ok(loaded)
    }

    pub fn save(&self, sections: &mut Sections) {
        if !self.is_empty() {
            sections.put("links", self.links.clone());
            sections.put("complete", self.complete.clone());
        }
    }

    pub fn is_empty(&self) -> bool {
        self.links.is_empty() && self.complete.is_empty()
    }

    #[inline]
    pub fn of(&self, pair: usize) -> &[GivenLink] {
        let first_of = |pair: u64| self.links.partition_point(|link| link.pair < pair);
        &self.links[first_of(pair as u64)..first_of(pair as u64 + 1)]
    }

    #[inline]
    pub fn is_complete(&self, pair: usize) -> bool {
        self.complete.binary_search(&(pair as u64)).is_ok()
    }

    /// Adds the links to `counts`, and their tokens to `swept`, in 255ths. A word with several
    /// partners shares its weight among them. An unlinked word of a complete pair teaches NULL.
    pub fn teach(
        &self,
        corpus: &Corpus,
        counts: &mut Vec<PairCount>,
        swept: &mut BySide<Vec<u64>>,
    ) {
        let mut room = BySide::default();
        for links in self.links.chunk_by(|a, b| a.pair == b.pair) {
            let pair = links[0].pair as usize;
            let ids = corpus.read(pair, &mut room);
            let positions =
                links.iter().map(|given| given.link().positions().map(|at| at as usize));
            let mut partners = ids.map(|ids| vec![0u64; ids.len()]);
            for (side, at) in
                positions.clone().flat_map(|at| Side::BOTH.map(|side| (side, at[side])))
            {
                partners[side][at] += 1;
            }
            for at in positions {
                let words = ids.zip(at).map(|(ids, at)| ids[at]);
                let weight =
                    WEIGHT.div_ceil(partners.source[at.source].max(partners.target[at.target]));
                counts.push(PairCount { words, weight });
            }
            for side in Side::BOTH {
                for (&word, &partners) in ids[side].iter().zip(&partners[side]) {
                    if partners > 0 || self.is_complete(pair) {
                        swept[side][word as usize] += WEIGHT;
                    }
                }
            }
        }
    }
}
