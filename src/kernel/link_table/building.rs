//! Builds a table on all cores: pairs are dealt out by their rarer id, which owns them, and each
//! share is sorted into rows by itself.

use super::{DENSE_SIDE, LinkTable, Partnered, Row, rarer_side};
use crate::{
    parallel::{Parted, concat, map_each, map_indices},
    sides::{BySide, Side},
    store::counts::PairCount,
};

/// About how many pairs are dealt out or sorted together, which then fit in the cache.
const SHARE: usize = if cfg!(test) { 1 << 7 } else { 1 << 14 };
const MOST_SHARES: usize = 256;

/// The rows of every n-th id of one side.
#[derive(Default)]
struct Share {
    entries: Vec<Partnered>,
    /// Where each row starts; then the end.
    starts: Vec<usize>,
    /// What belongs in the dense block instead.
    dense: Vec<(BySide<u32>, f32)>,
}

impl LinkTable {
    /// Sums the `links`, which `renumber` gives this table's ids, so that a pair may recur.
    /// `totals` has each id's summed count. The layout does not depend on the threads.
    pub fn new(
        links: &[PairCount],
        renumber: impl Fn(PairCount) -> PairCount + Sync,
        totals: BySide<&[u64]>,
    ) -> Self {
        let dense_side = (2 * links.len().isqrt()).min(DENSE_SIDE);
        let shares = (links.len() / SHARE / 2).next_power_of_two().min(MOST_SHARES);
        let shift = shares.trailing_zeros();
        // The source's shares come first, and then the target's.
        let share_of = |&PairCount { words, .. }: &PairCount| {
            let owner = words.source.max(words.target) as usize;
            (rarer_side(words) as usize) << shift | owner & (shares - 1)
        };
        let deal = |links: &[PairCount]| {
            let renumbered = Vec::from_iter(links.iter().map(|&link| renumber(link)));
            Parted::new(renumbered.iter(), 2 * shares, share_of)
        };
        let dealt = map_each(links.chunks(SHARE), deal);
        let sort = |share: usize| {
            let links = dealt.iter().flat_map(move |dealt| dealt.part(share));
            let rows = totals[Side::BOTH[share >> shift]].len().div_ceil(shares);
            let row_of =
                |link: &PairCount| link.words.source.max(link.words.target) as usize >> shift;
            Share::new(&Parted::new(links, rows, row_of), dense_side)
        };
        let sorted = map_each(0..2 * shares, sort);
        drop(dealt);
        let mut dense = vec![0.0; dense_side * dense_side];
        for &(BySide { source, target }, count) in sorted.iter().flat_map(|share| &share.dense) {
            dense[source as usize * dense_side + target as usize] = count;
        }
        let sides = BySide::new(&sorted[..shares], &sorted[shares..]);
        let entries = sides.map(|shares| {
            concat(shares.iter().map(|share| share.entries.iter().copied()).collect())
        });
        Self {
            dense: dense.into(),
            dense_side,
            rows: BySide::from_fn(|side| rows(sides[side], totals[side]).into()),
            entries: entries.map(Into::into),
        }
    }
}

/// Where each id's entries lie, once those of one side's `shares` stand back to back.
fn rows(shares: &[Share], totals: &[u64]) -> Vec<Row> {
    let mut end = 0;
    let firsts = Vec::from_iter(shares.iter().map(|share| {
        end += share.entries.len();
        end - share.entries.len()
    }));
    let row = |id: usize| {
        let share = id & (shares.len() - 1);
        let row = id >> shares.len().trailing_zeros();
        let [start, end] = [row, row + 1].map(|row| shares[share].starts[row]);
        Row {
            start: (firsts[share] + start) as u64,
            len: (end - start) as u32,
            total: totals[id] as f32,
        }
    };
    map_indices(totals.len(), SHARE, row)
}

impl Share {
    fn new(rows: &Parted<PairCount>, dense_side: usize) -> Self {
        let mut share = Self { starts: vec![0], ..Self::default() };
        share.entries.reserve_exact(rows.parts().map(<[_]>::len).sum());
        let longest = rows.parts().map(<[_]>::len).max().unwrap_or(0);
        let mut sums = PartnerSums::new(longest);
        for row in rows.parts() {
            let owner = row.first().map_or(0, |link| link.words.source.max(link.words.target));
            if (owner as usize) < dense_side {
                sums.merge(row, |link| share.dense.push((link.words, link.weight as f32)));
            } else {
                sums.merge(row, |PairCount { words: BySide { source, target }, weight }| {
                    share
                        .entries
                        .push(Partnered { partner: source.min(target), count: weight as f32 });
                });
            }
            share.starts.push(share.entries.len());
        }
        share
    }
}

/// A hash table for one row at a time, which needs no clearing between rows.
struct PartnerSums {
    /// `before` plus a place in `merged`. Anything less is left from an earlier row.
    slots: Vec<u32>,
    merged: Vec<PairCount>,
    before: u32,
}

impl PartnerSums {
    fn new(longest: usize) -> Self {
        let slots = vec![0; (4 * longest).next_power_of_two().max(1024)];
        Self { slots, merged: Vec::with_capacity(longest), before: 1 }
    }

    /// Calls `visit` once for each pair of `row` that has a count.
    #[inline]
    fn merge(&mut self, row: &[PairCount], visit: impl FnMut(PairCount)) {
        let mask = self.slots.len() - 1;
        for link in row {
            let partner = link.words.source.min(link.words.target);
            let mut slot = (u64::from(partner).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
            loop {
                let place = &mut self.slots[slot & mask];
                match self.merged.get_mut(place.wrapping_sub(self.before) as usize) {
                    Some(sum) if sum.words == link.words => {
                        break sum.weight = sum.weight.saturating_add(link.weight);
                    }
                    Some(_) => slot += 1,
                    None => {
                        *place = self.before + self.merged.len() as u32;
                        break self.merged.push(*link);
                    }
                }
            }
        }
        self.before += self.merged.len() as u32;
        self.merged.drain(..).filter(|link| link.weight > 0).for_each(visit);
    }
}
