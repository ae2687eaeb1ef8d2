//! The counting sort from which a table's rows are made.

use std::{hint::select_unpredictable, ops::Range};

/// Pairs' counts, grouped by the rarer id of the two, which owns the pair.
pub struct ByOwner {
    /// `(partner, count)`: first those that source ids own, then those of target ids.
    items: Vec<(u32, u64)>,
    /// For each owner in that order, where its items start; then the end.
    starts: Vec<usize>,
    /// By side and id, the summed count of all its pairs.
    pub totals: [Vec<u64>; 2],
}

impl ByOwner {
    pub fn new(
        sizes: [usize; 2],
        items: impl ExactSizeIterator<Item = ([u32; 2], u64)> + Clone,
    ) -> Self {
        let owner = |[source, target]: [u32; 2]| {
            select_unpredictable(source < target, sizes[0] + target as usize, source as usize)
        };
        let mut totals = sizes.map(|size| vec![0u64; size]);
        let mut starts = vec![0; sizes[0] + sizes[1] + 1];
        for (ids, count) in items.clone() {
            for (totals, id) in totals.iter_mut().zip(ids) {
                totals[id as usize] = totals[id as usize].saturating_add(count);
            }
            starts[owner(ids)] += 1;
        }
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut grouped = vec![(0, 0); items.len()];
        for (ids, count) in items {
            let start = &mut starts[owner(ids)];
            *start -= 1;
            grouped[*start] = (ids[0].min(ids[1]), count);
        }
        Self { items: grouped, starts, totals }
    }

    /// Those of the `owners` on a side; none if the range is empty.
    #[inline]
    pub fn items(&self, side: usize, owners: Range<usize>) -> &[(u32, u64)] {
        let starts = &self.starts[side * self.totals[0].len()..];
        &self.items[starts[owners.start.min(owners.end)]..starts[owners.end]]
    }
}

/// Calls `visit` once for each partner that has a count. `sums` is all zeros, before and after.
#[inline]
pub fn sum_by_partner(items: &[(u32, u64)], sums: &mut [u64], mut visit: impl FnMut(u32, f32)) {
    for &(partner, count) in items {
        sums[partner as usize] = sums[partner as usize].saturating_add(count);
    }
    for &(partner, _) in items {
        match std::mem::take(&mut sums[partner as usize]) {
            0 => {}
            count => visit(partner, count as f32),
        }
    }
}
