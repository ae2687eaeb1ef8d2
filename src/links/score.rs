//! Alignment error rate and its parts, after Och and Ney (2003).
//!
//! A is the set of predicted links, S the sure gold links, and P the sure and possible ones. Set
//! sizes are summed over the corpus before any is divided.

use std::{fmt, ops::AddAssign};

use super::{
    Link,
    gold::Convention,
    grid::{Frame, Grid},
    line::LinkLine,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Score {
    pub lines: u64,
    /// |A|
    pub links: u64,
    /// |S|
    pub sure: u64,
    /// |P|
    pub possible: u64,
    /// |A ∩ S|
    pub sure_hits: u64,
    /// |A ∩ P|
    pub possible_hits: u64,
}

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        self.lines += other.lines;
        self.links += other.links;
        self.sure += other.sure;
        self.possible += other.possible;
        self.sure_hits += other.sure_hits;
        self.possible_hits += other.possible_hits;
    }
}

/// Rates are in percent, and 0 where there is nothing to divide by.
impl Score {
    /// Wrong links, with links that are only possible forgiven, and missed sure links.
    pub fn errors(&self) -> u64 {
        (self.links - self.possible_hits) + (self.sure - self.sure_hits)
    }

    pub fn aer(&self) -> f64 {
        percent(self.errors(), self.links + self.sure)
    }

    pub fn precision(&self) -> f64 {
        percent(self.possible_hits, self.links)
    }

    pub fn recall(&self) -> f64 {
        percent(self.sure_hits, self.sure)
    }

    pub fn f1(&self) -> f64 {
        let (precision, recall) = (self.precision(), self.recall());
        if precision + recall > 0.0 { 2.0 * precision * recall / (precision + recall) } else { 0.0 }
    }

    fn rates(&self) -> [(&'static str, f64); 4] {
        let (precision, recall) = (self.precision(), self.recall());
        [("AER", self.aer()), ("precision", precision), ("recall", recall), ("F1", self.f1())]
    }

    fn counts(&self) -> [(&'static str, u64); 6] {
        [
            ("lines", self.lines),
            ("links", self.links),
            ("sure", self.sure),
            ("possible", self.possible),
            ("sure_hits", self.sure_hits),
            ("possible_hits", self.possible_hits),
        ]
    }

    /// The report as one object, with lower-case keys and unrounded rates.
    pub fn to_json(self) -> serde_json::Value {
        let rates = self.rates().map(|(name, rate)| (name.to_lowercase(), rate.into()));
        let counts = self.counts().map(|(name, count)| (name.to_owned(), count.into()));
        serde_json::Value::Object(rates.into_iter().chain(counts).collect())
    }
}

impl fmt::Display for Score {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.rates().iter().try_for_each(|(name, rate)| writeln!(out, "{name} {rate:.2}"))?;
        self.counts().iter().try_for_each(|(name, count)| writeln!(out, "{name} {count}"))
    }
}

fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

/// Scores pair after pair without allocating.
#[derive(Default)]
pub struct Scorer {
    predicted: Grid,
    sure: Grid,
    only_possible: Grid,
    possible: Grid,
}

impl Scorer {
    /// A link that is written twice counts once.
    pub fn score(&mut self, links: &[Link], gold: &LinkLine) -> Score {
        let Self { predicted, sure, only_possible, possible } = self;
        let frame = Frame::around(&[links, &gold.columns[0], &gold.possible]);
        predicted.set(frame, links);
        sure.set(frame, &gold.columns[0]);
        let common = |a: &Grid, b: &Grid| Grid::count(a, b, |a, b| a & b);
        let (links, sure_hits) = (common(predicted, predicted), common(predicted, sure));
        let sure_links = common(sure, sure);
        let (possible, possible_hits) = if gold.possible.is_empty() {
            (sure_links, sure_hits)
        } else {
            only_possible.set(frame, &gold.possible);
            possible.combine(sure, only_possible, |a, b| a | b);
            (common(possible, possible), common(predicted, possible))
        };
        Score { lines: 1, links, sure: sure_links, possible, sure_hits, possible_hits }
    }
}

/// Tries the gold links shifted and transposed, to tell whether their convention was misjudged.
#[derive(Default)]
pub struct Suspicion {
    /// |A ∩ P| under each of [`Self::CHANGES`].
    hits: [u64; 4],
    has_position_zero: bool,
}

impl Suspicion {
    /// The first pairs of a file are evidence enough.
    pub const PAIRS: u64 = 2000;

    const CHANGES: [Convention; 4] = [
        Convention { one_based: false, swap: false },
        Convention { one_based: true, swap: false },
        Convention { one_based: false, swap: true },
        Convention { one_based: true, swap: true },
    ];

    pub fn observe(&mut self, scorer: &mut Scorer, links: &[Link], gold: &LinkLine) {
        for (hits, change) in self.hits.iter_mut().zip(Self::CHANGES) {
            let mut changed = gold.clone();
            if change.apply(&mut changed) {
                *hits += scorer.score(links, &changed).possible_hits;
            } else {
                self.has_position_zero = true;
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.hits.iter_mut().zip(other.hits).for_each(|(hits, other)| *hits += other);
        self.has_position_zero |= other.has_position_zero;
    }

    /// Warns if the gold file `name` fits the links better in another convention than `used`.
    pub fn warn(&self, name: &str, used: Convention) {
        let [plain, shifted, swapped, both] = self.hits;
        // A shifted diagonal is still a diagonal, so the missing zeros are the main evidence.
        let one_based =
            !used.one_based && !self.has_position_zero && shifted.max(both) > plain.max(swapped);
        if one_based {
            log::warn!("{name} never uses position 0 and seems to count from 1; pass --one-based");
        }
        let [straight, swapped] = if one_based { [shifted, both] } else { [plain, swapped] };
        let gain = swapped.saturating_sub(straight);
        // The second test keeps chance from speaking on a few lines.
        if 10 * gain > swapped && gain * gain > 2 * swapped {
            let remedy = if used.swap { "leave out --swap" } else { "pass --swap" };
            log::warn!(
                "{name} seems transposed: {swapped} links match with its sides exchanged, and \
                 {straight} as they are; {remedy}"
            );
        }
    }
}
