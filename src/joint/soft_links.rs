//! Each pair's weighted links, about one for each word: all that the model keeps of a pair.

use std::{iter::successors, ops::Range, sync::LazyLock};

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
        [self.position(0), self.position(1)]
    }

    #[inline(always)]
    pub fn position(self, side: usize) -> usize {
        (self.0 >> (20 - 12 * side) & 0xfff) as usize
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

/// The links of some of a corpus's first pairs. One without links takes a single bit.
#[derive(Clone)]
pub struct SoftLinks {
    links: Array<SoftLink>,
    /// The `k`-th of the listed pairs has `links[bounds[k]..bounds[k + 1]]`.
    bounds: Array<u64>,
    /// A bit for each pair that is covered, set if it is listed.
    listed: Array<u64>,
    /// For each word of `listed`, the bits that are set before it.
    ranks: Array<u64>,
    pairs: usize,
}

impl Default for SoftLinks {
    fn default() -> Self {
        Self::new(Array::default(), vec![0].into(), Array::default(), 0)
    }
}

impl SoftLinks {
    fn new(links: Array<SoftLink>, bounds: Array<u64>, listed: Array<u64>, pairs: usize) -> Self {
        let mut rank = 0;
        let ranks = listed.iter().map(|word| {
            rank += u64::from(word.count_ones());
            rank - u64::from(word.count_ones())
        });
        Self { links, bounds, ranks: Vec::from_iter(ranks).into(), listed, pairs }
    }

    pub fn load(sections: &Sections, corpus: &Corpus) -> Result<Self> {
        let (links, bounds) = (sections.get("links")?, sections.get::<u64>("bounds")?);
        sections.ensure(are_bounds(&bounds, links.len()), "soft links")?;
        let (listed, pairs) = match sections.contains("listed") {
            true => (sections.get("listed")?, sections.get_json("pairs")?),
            // Formats 1 and 2 list every pair.
            false => (all_bits(bounds.len() - 1).into(), bounds.len() - 1),
        };
        let all = Self::new(links, bounds, listed, pairs);
        let listed = all.listed.iter().map(|word| word.count_ones() as usize).sum::<usize>();
        let is_covered = pairs <= corpus.len()
            && all.listed.len() == pairs.div_ceil(64)
            && all.listed.last().is_none_or(|last| last >> 1 >> ((pairs - 1) % 64) == 0);
        let fits = |(pair, links): (usize, &[SoftLink])| {
            let lengths = corpus.lengths(pair);
            links.iter().fold(true, |fits, link| {
                let [source, target] = link.positions();
                fits & (source.wrapping_sub(1) < lengths[0]) & (target.wrapping_sub(1) < lengths[1])
            })
        };
        let all_fit = || {
            Vec::from_iter(all.chunks(1 << 14))
                .into_par_iter()
                .all(|pairs| all.within(pairs).all(fits))
        };
        sections.ensure(is_covered && listed + 1 == all.bounds.len() && all_fit(), "soft links")?;
        Ok(all)
    }

    pub fn save(&self, sections: &mut Sections) {
        sections.put("links", self.links.clone());
        sections.put("bounds", self.bounds.clone());
        sections.put("listed", self.listed.clone());
        sections.put_json("pairs", &self.pairs);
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
            writer.append(&links, &[(pair, links.len())], pair + 1)?;
        }
        writer.snapshot()
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    #[inline(always)]
    pub fn of(&self, pair: usize) -> &[SoftLink] {
        let (word, bit) = (self.listed.get(pair / 64).copied().unwrap_or(0), 1 << (pair % 64));
        if word & bit == 0 {
            return &[];
        }
        self.at(self.ranks[pair / 64] as usize + (word & (bit - 1)).count_ones() as usize)
    }

    #[inline(always)]
    fn at(&self, rank: usize) -> &[SoftLink] {
        &self.links[self.bounds[rank] as usize..self.bounds[rank + 1] as usize]
    }

    /// Those of the `pairs` that have links, with them.
    #[inline]
    pub fn within(&self, pairs: Range<usize>) -> impl Iterator<Item = (usize, &[SoftLink])> {
        let words = pairs.start / 64..pairs.end.div_ceil(64).min(self.listed.len());
        let listed = words.flat_map(move |word| {
            let rests =
                successors(Some(self.listed[word]), |bits| Some(bits & bits.wrapping_sub(1)));
            let pairs = rests.take_while(|&bits| bits != 0);
            let pairs = pairs.map(move |bits| 64 * word + bits.trailing_zeros() as usize);
            pairs.zip(self.ranks[word] as usize..)
        });
        let listed = listed.filter(move |(pair, _)| pairs.contains(pair));
        listed.map(|(pair, rank)| (pair, self.at(rank))).filter(|(_, links)| !links.is_empty())
    }

    /// Cuts the pairs into runs that have about so many `links` on average, as tasks for threads.
    pub fn chunks(&self, links: usize) -> impl Iterator<Item = Range<usize>> {
        let step = self.pairs.div_ceil(self.len() / links + 1).max(1);
        (0..self.pairs).step_by(step).map(move |first| first..first + step)
    }
}

/// A set of the numbers under `len`.
fn all_bits(len: usize) -> Vec<u64> {
    (0..len).step_by(64).map(|first| u64::MAX >> (64 - (len - first).min(64))).collect()
}

/// Collects a sweep's links in order, off the heap.
pub struct SoftLinksWriter {
    links: Spool<SoftLink>,
    bounds: Spool<u64>,
    listed: Vec<u64>,
    pairs: usize,
}

impl SoftLinksWriter {
    pub fn continuing(so_far: &SoftLinks) -> Result<Self> {
        let (mut links, mut bounds) = (Spool::default(), Spool::default());
        links.extend(&so_far.links)?;
        bounds.extend(&so_far.bounds)?;
        Ok(Self { links, bounds, listed: so_far.listed.to_vec(), pairs: so_far.pairs })
    }

    /// The number of pairs covered.
    pub fn pairs(&self) -> usize {
        self.pairs
    }

    /// Covers the pairs before `until`. `ends` has those with links, and where in `links` they end.
    pub fn append(
        &mut self,
        links: &[SoftLink],
        ends: &[(usize, usize)],
        until: usize,
    ) -> Result<()> {
        self.pairs = until;
        self.listed.resize(until.div_ceil(64), 0);
        for &(pair, end) in ends {
            self.listed[pair / 64] |= 1 << (pair % 64);
            self.bounds.push((self.links.len() + end) as u64)?;
        }
        self.links.extend(links)
    }

    pub fn snapshot(&mut self) -> Result<SoftLinks> {
        let (links, bounds) = (self.links.snapshot()?, self.bounds.snapshot()?);
        Ok(SoftLinks::new(links, bounds, self.listed.clone().into(), self.pairs))
    }
}
