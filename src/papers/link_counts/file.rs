//! Reads the sections of a directional model's counts file.

use crate::{
    error::Result,
    kernel::hmm::BUCKETS,
    sides::Direction,
    store::{
        array::Array,
        counts::{Counts, PairCount},
    },
};

pub type JumpCounts = [u64; BUCKETS];

/// One direction of a counts file.
pub struct DirectionCounts {
    pub direction: Direction,
    pub links: Array<PairCount>,
    pub jumps: JumpCounts,
}

pub fn load(counts: &Counts) -> Result<Vec<DirectionCounts>> {
    let load = |direction: Direction| {
        let sections = counts.model.under(direction.name());
        let links = Counts::load_links(&sections, "links", &counts.vocabularies)?;
        Ok(DirectionCounts { direction, links, jumps: sections.get_exact("jumps", 1)?[0] })
    };
    let is_there =
        |direction: &Direction| counts.model.contains(&format!("{}.links", direction.name()));
    let directions =
        Direction::BOTH.into_iter().filter(is_there).map(load).collect::<Result<Vec<_>>>()?;
    counts.model.ensure(!directions.is_empty(), "directions")?;
    Ok(directions)
}
