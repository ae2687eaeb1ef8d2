//! The soft links of a whole corpus. They are all that the model keeps of each pair.

use std::{iter::successors, ops::Range};

use crate::{
    error::Result,
    joint::model::soft_link::SoftLink,
    links::{FULL_LINK, Partner},
    parallel::map_each,
    sides::{BySide, Direction, Oriented},
    store::{array::Array, corpus::Corpus, sections::Sections, spool::Spool, strings::are_bounds},
};

/// The links of a corpus's first pairs. In a large corpus most pairs are never swept, so only
/// those that are have an entry. Any other pair takes a single bit.
#[derive(Clone)]
pub struct SoftLinks {
    links: Array<SoftLink>,
    /// Entry `k` is `links[bounds[k]..bounds[k + 1]]`.
    bounds: Array<u64>,
    /// A bit for each pair, which is set if the pair has an entry.
    has_entry: Array<u64>,
    /// For each 64 pairs, the number of entries before them.
    entries_before: Array<u64>,
    /// How many of the corpus's pairs are covered.
    pairs: usize,
}

impl Default for SoftLinks {
    fn default() -> Self {
        Self::new(Array::default(), vec![0].into(), Array::default(), 0)
    }
}

impl SoftLinks {
    fn new(
        links: Array<SoftLink>,
        bounds: Array<u64>,
        has_entry: Array<u64>,
        pairs: usize,
    ) -> Self {
        let mut entries_before = Vec::with_capacity(has_entry.len());
        let mut entries = 0;
        for bits in has_entry.iter() {
            entries_before.push(entries);
            entries += u64::from(bits.count_ones());
        }
        Self { links, bounds, has_entry, entries_before: entries_before.into(), pairs }
    }

    pub fn load(sections: &Sections, corpus: &Corpus) -> Result<Self> {
        let loaded = Self::new(
            sections.get("links")?,
            sections.get("bounds")?,
            sections.get("listed")?,
            sections.get_json("pairs")?,
        );
        sections.ensure(loaded.is_consistent() && loaded.fits(corpus), "soft links")?;
        Ok(loaded)
    }

    /// Whether each pair that is covered has a bit, and each bit that is set has an entry.
    fn is_consistent(&self) -> bool {
        let entries: usize = self.has_entry.iter().map(|bits| bits.count_ones() as usize).sum();
        are_bounds(&self.bounds, self.links.len())
            && self.bounds.len() == entries + 1
            && self.has_entry.len() == self.pairs.div_ceil(64)
            && self.has_entry.last().is_none_or(|bits| bits >> 1 >> ((self.pairs - 1) % 64) == 0)
    }

    /// Whether every link lies within its pair of `corpus`.
    fn fits(&self, corpus: &Corpus) -> bool {
        let fits_its_pair = |(pair, links): (usize, &[SoftLink])| {
            let lengths = corpus.lengths(pair);
            links.iter().fold(true, |fits, link| {
                let indices = link.positions().map(|position| position.wrapping_sub(1));
                fits & (indices.source < lengths.source) & (indices.target < lengths.target)
            })
        };
        if self.pairs > corpus.len() {
            return false;
        }
        !map_each(self.chunks(1 << 14), |pairs| self.within(pairs).all(fits_its_pair))
            .contains(&false)
    }

    pub fn save(&self, sections: &mut Sections) {
        sections.put("links", self.links.clone());
        sections.put("bounds", self.bounds.clone());
        sections.put("listed", self.has_entry.clone());
        sections.put_json("pairs", &self.pairs);
    }

    /// Turns hard links into soft ones. Each direction that has a link gives it an equal share of
    /// a whole one.
    pub fn from_partners(
        corpus: &Corpus,
        directions: &[(Direction, Array<Partner>)],
    ) -> Result<Self> {
        let mut writer = SoftLinksWriter::continuing(&Self::default())?;
        let mut votes: Vec<BySide<usize>> = Vec::new();
        let mut run = LinksOfRun::default();
        for pair in 0..corpus.len() {
            votes.clear();
            for (direction, partners) in directions {
                let partners = &partners[corpus.oriented(*direction).generated.span(pair)];
                for (generated, &partner) in
                    (1..).zip(partners).filter(|&(_, &partner)| partner > 0)
                {
                    votes.push(direction.by_side(Oriented { given: partner.into(), generated }));
                }
            }
            votes.sort_unstable();
            for same_link in votes.chunk_by(PartialEq::eq) {
                let weight = FULL_LINK as usize * same_link.len() / directions.len();
                run.links.push(SoftLink::new(same_link[0], weight as u8));
            }
            run.end_pair(pair);
            writer.append(&run, pair + 1)?;
            run.clear();
        }
        writer.snapshot()
    }

    /// The number of links.
    pub fn len(&self) -> usize {
        self.links.len()
    }

    #[inline(always)]
    pub fn of(&self, pair: usize) -> &[SoftLink] {
        let bits = self.has_entry.get(pair / 64).copied().unwrap_or(0);
        let own_bit = 1 << (pair % 64);
        if bits & own_bit == 0 {
            return &[];
        }
        let lower_bits = bits & (own_bit - 1);
        self.entry(self.entries_before[pair / 64] as usize + lower_bits.count_ones() as usize)
    }

    #[inline(always)]
    fn entry(&self, number: usize) -> &[SoftLink] {
        &self.links[self.bounds[number] as usize..self.bounds[number + 1] as usize]
    }

    /// Those of the `pairs` that have links, each with its links.
    #[inline]
    pub fn within(&self, pairs: Range<usize>) -> impl Iterator<Item = (usize, &[SoftLink])> {
        let groups = pairs.start / 64..pairs.end.div_ceil(64).min(self.has_entry.len());
        let entries = groups.flat_map(move |group| {
            let with_entry = set_bits(self.has_entry[group]).map(move |bit| 64 * group + bit);
            with_entry.zip(self.entries_before[group] as usize..)
        });
        let entries = entries.filter(move |(pair, _)| pairs.contains(pair));
        entries
            .map(|(pair, entry)| (pair, self.entry(entry)))
            .filter(|(_, links)| !links.is_empty())
    }

    /// Cuts the pairs into runs that have about so many `links` on average, as tasks for threads.
    pub fn chunks(&self, links: usize) -> impl Iterator<Item = Range<usize>> {
        let step = self.pairs.div_ceil(self.len() / links + 1).max(1);
        (0..self.pairs).step_by(step).map(move |first| first..first + step)
    }
}

/// The places of the ones in `bits`, from the lowest up.
#[inline]
fn set_bits(bits: u64) -> impl Iterator<Item = usize> {
    let rests = successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// The links of a run of pairs, as one thread makes them.
#[derive(Default)]
pub struct LinksOfRun {
    pub links: Vec<SoftLink>,
    /// Each pair that has an entry, and where in `links` its own end.
    ends: Vec<(usize, usize)>,
}

impl LinksOfRun {
    pub fn with_capacity(links: usize, pairs: usize) -> Self {
        Self { links: Vec::with_capacity(links), ends: Vec::with_capacity(pairs) }
    }

    /// Gives `pair` the links that have been pushed since the last call.
    #[inline]
    pub fn end_pair(&mut self, pair: usize) {
        self.ends.push((pair, self.links.len()));
    }

    fn clear(&mut self) {
        self.links.clear();
        self.ends.clear();
    }
}

/// Collects a sweep's links in order, off the heap.
pub struct SoftLinksWriter {
    links: Spool<SoftLink>,
    bounds: Spool<u64>,
    has_entry: Vec<u64>,
    pairs: usize,
}

impl SoftLinksWriter {
    pub fn continuing(so_far: &SoftLinks) -> Result<Self> {
        let mut links = Spool::default();
        links.extend(&so_far.links)?;
        let mut bounds = Spool::default();
        bounds.extend(&so_far.bounds)?;
        Ok(Self { links, bounds, has_entry: so_far.has_entry.to_vec(), pairs: so_far.pairs })
    }

    /// The number of pairs that are covered.
    pub fn pairs(&self) -> usize {
        self.pairs
    }

    /// Adds the next `run`, which covers all the pairs before `end`.
    pub fn append(&mut self, run: &LinksOfRun, end: usize) -> Result<()> {
        self.pairs = end;
        self.has_entry.resize(end.div_ceil(64), 0);
        for &(pair, end_of_links) in &run.ends {
            self.has_entry[pair / 64] |= 1 << (pair % 64);
            self.bounds.push((self.links.len() + end_of_links) as u64)?;
        }
        self.links.extend(&run.links)
    }

    pub fn snapshot(&mut self) -> Result<SoftLinks> {
        let links = self.links.snapshot()?;
        let bounds = self.bounds.snapshot()?;
        Ok(SoftLinks::new(links, bounds, self.has_entry.clone().into(), self.pairs))
    }
}
