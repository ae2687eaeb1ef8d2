//! Each pair's weighted links, about one for each word: all that the model keeps of a pair.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::{
    error::Result,
    links::{Direction, Partner},
    store::{
        array::Array, corpus::Corpus, counts::FULL_LINK, sections::Sections, spool::Spool,
        strings::are_bounds,
    },
};

/// From the top: 12 bits of source position, 12 of target position, both counted from 1, and 8
/// of weight in 255ths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct SoftLink(u32);

impl SoftLink {
    #[inline(always)]
    pub fn new([source, target]: [usize; 2], weight: u8) -> Self {
        Self((source as u32) << 20 | (target as u32) << 8 | u32::from(weight))
    }

    #[inline(always)]
    pub fn positions(self) -> [usize; 2] {
        [(self.0 >> 20) as usize, (self.0 >> 8 & 0xfff) as usize]
    }

    #[inline(always)]
    pub fn weight(self) -> u8 {
        self.0 as u8
    }
}

/// The links of a corpus's first pairs; those after them have none.
#[derive(Clone)]
pub struct SoftLinks {
    links: Array<SoftLink>,
    /// Pair `k` has `links[bounds[k]..bounds[k + 1]]`.
    bounds: Array<u64>,
}

impl Default for SoftLinks {
    fn default() -> Self {
        Self { links: Array::default(), bounds: vec![0].into() }
    }
}

impl SoftLinks {
    pub fn load(sections: &Sections, corpus: &Corpus) -> Result<Self> {
        let all = Self { links: sections.get("links")?, bounds: sections.get("bounds")? };
        let fits = |pair| {
            let lengths = corpus.pair(pair).map(<[u32]>::len);
            all.of(pair).iter().fold(true, |fits, link| {
                let [source, target] = link.positions();
                fits & (source.wrapping_sub(1) < lengths[0]) & (target.wrapping_sub(1) < lengths[1])
            })
        };
        let bounded = are_bounds(&all.bounds, all.links.len()) && all.pairs() <= corpus.len();
        sections.ensure(bounded && (0..all.pairs()).into_par_iter().all(fits), "soft links")?;
        Ok(all)
    }

    pub fn save(&self, sections: &mut Sections) {
        sections.put("links", self.links.clone());
        sections.put("bounds", self.bounds.clone());
    }

    /// Hard links as soft ones: each direction that has a link gives it an equal share of one.
    pub fn from_partners(
        corpus: &Corpus,
        directions: &[(Direction, Array<Partner>)],
    ) -> Result<Self> {
        let mut writer = SoftLinksWriter::continuing(&Self::default())?;
        let (mut cells, mut links) = (Vec::new(), Vec::new());
        for pair in 0..corpus.len() {
            cells.clear();
            for (direction, partners) in directions {
                let partners = &partners[corpus.oriented(*direction)[1].span(pair)];
                let linked = (1..).zip(partners).filter(|&(_, &partner)| partner > 0);
                cells.extend(linked.map(|(at, &partner)| direction.orient([partner.into(), at])));
            }
            cells.sort_unstable();
            links.clear();
            links.extend(cells.chunk_by(PartialEq::eq).map(|votes| {
                SoftLink::new(votes[0], (FULL_LINK as usize * votes.len() / directions.len()) as u8)
            }));
            writer.append(&links, &[links.len() as u64])?;
        }
        writer.snapshot()
    }

    /// The number of pairs covered.
    pub fn pairs(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    #[inline(always)]
    pub fn of(&self, pair: usize) -> &[SoftLink] {
        match self.bounds.get(pair..pair + 2) {
            Some(ends) => &self.links[ends[0] as usize..ends[1] as usize],
            None => &[],
        }
    }
}

/// Collects a sweep's links in order, off the heap.
pub struct SoftLinksWriter {
    links: Spool<SoftLink>,
    bounds: Spool<u64>,
}

impl SoftLinksWriter {
    pub fn continuing(so_far: &SoftLinks) -> Result<Self> {
        let mut writer = Self { links: Spool::default(), bounds: Spool::default() };
        writer.links.extend(&so_far.links)?;
        writer.bounds.extend(&so_far.bounds)?;
        Ok(writer)
    }

    pub fn pairs(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Appends some pairs; `ends` says where in `links` each one's end.
    pub fn append(&mut self, links: &[SoftLink], ends: &[u64]) -> Result<()> {
        let before = self.links.len() as u64;
        ends.iter().try_for_each(|end| self.bounds.push(before + end))?;
        self.links.extend(links)
    }

    pub fn snapshot(&mut self) -> Result<SoftLinks> {
        Ok(SoftLinks { links: self.links.snapshot()?, bounds: self.bounds.snapshot()? })
    }
}
