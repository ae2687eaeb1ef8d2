//! Each pair's weighted links, about one for each word: all that the model keeps of a pair.

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::{
    error::Result,
    kernel::simd::{LANES, Lanes},
    links::{Direction, Partner},
    prob::streams::mix,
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

    /// Adds the cells whose bit in `kept` is set, of the sixteen from `first` on in a row.
    #[inline(always)]
    pub fn push_kept<V: Lanes>(
        mut kept: u16,
        first: [usize; 2],
        weights: V,
        links: &mut Vec<Self>,
    ) {
        let weights = weights.mul_add(V::splat(FULL_LINK as f32), V::splat(0.5)).block().0;
        while kept != 0 {
            let lane = kept.trailing_zeros() as usize;
            links.push(Self::new([first[0], first[1] + lane], weights[lane % LANES] as u8));
            kept &= kept - 1;
        }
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

const DRAWS: usize = 4096;

/// Evenly spread over `0..1`, in random order: one load gives sixteen cells their draws.
static UNIFORM: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut draws: Vec<_> = (0..DRAWS).map(|k| (k as f32 + 0.5) / DRAWS as f32).collect();
    // Any order would do. This one lets a stored state go on as it began.
    draws.sort_by_cached_key(|draw| mix(0, (draw * 0.06).to_bits().into()));
    draws.extend_from_within(..LANES);
    draws
});

/// The random weights, up to the lightest link's, that one pair's cells must exceed in one sweep.
#[derive(Clone, Copy)]
pub struct Thresholds {
    key: u64,
    sweep: u32,
    pub lightest: f32,
    uniform: &'static [f32],
}

impl Thresholds {
    #[inline(always)]
    pub fn new(key: u64, sweep: u32, lightest: f32) -> Self {
        Self { key, sweep, lightest, uniform: &UNIFORM }
    }

    /// Those of `row`, from column `LANES * block` on.
    #[inline(always)]
    pub fn of<V: Lanes>(self, row: usize, block: usize) -> V {
        V::from_slice(self.uniform(row, block)) * V::splat(self.lightest)
    }

    /// The same as shares of the lightest weight.
    #[inline(always)]
    pub fn uniform(self, row: usize, block: usize) -> &'static [f32] {
        let cell = u64::from(self.sweep) << 32 | (row << 16 | block) as u64;
        &self.uniform[mix(self.key, cell) as usize % DRAWS..][..LANES]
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
            writer.append(&links, &mut [links.len() as u64])?;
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
    pub fn has(&self, pair: usize) -> bool {
        self.bounds.get(pair..pair + 2).is_some_and(|ends| ends[0] < ends[1])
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
    pub fn append(&mut self, links: &[SoftLink], ends: &mut [u64]) -> Result<()> {
        let before = self.links.len() as u64;
        ends.iter_mut().for_each(|end| *end += before);
        self.bounds.extend(ends)?;
        self.links.extend(links)
    }

    pub fn snapshot(&mut self) -> Result<SoftLinks> {
        Ok(SoftLinks { links: self.links.snapshot()?, bounds: self.bounds.snapshot()? })
    }
}
