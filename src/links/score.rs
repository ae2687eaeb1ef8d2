//! Alignment error rate and its parts, after Och and Ney (2003).
//!
//! A is the set of predicted links, S the sure gold links, and P the sure and possible ones. Set
//! sizes are summed over the corpus before any is divided.

use std::{fmt, ops::AddAssign};

use foldhash::HashSet;

use super::{
    Link,
    grid::{Frame, Grid},
    line::LinkLine,
};

/// How well links match gold links. Scores of several pairs add up with `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Score {
    /// The pairs scored.
    pub lines: u64,
    /// |A|, the predicted links.
    pub links: u64,
    /// |S|, the sure gold links.
    pub sure: u64,
    /// |P|, the sure and the possible gold links.
    pub possible: u64,
    /// |A ∩ S|.
    pub sure_hits: u64,
    /// |A ∩ P|.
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

    /// 1 − (|A ∩ S| + |A ∩ P|) / (|A| + |S|).
    pub fn aer(&self) -> f64 {
        percent(self.errors(), self.links + self.sure)
    }

    /// |A ∩ P| / |A|.
    pub fn precision(&self) -> f64 {
        percent(self.possible_hits, self.links)
    }

    /// |A ∩ S| / |S|.
    pub fn recall(&self) -> f64 {
        percent(self.sure_hits, self.sure)
    }

    /// The harmonic mean of precision and recall.
    pub fn f1(&self) -> f64 {
        let precision = self.precision();
        let recall = self.recall();
        if precision + recall > 0.0 { 2.0 * precision * recall / (precision + recall) } else { 0.0 }
    }

    fn rates(&self) -> [(&'static str, f64); 4] {
        let precision = self.precision();
        let recall = self.recall();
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
    pub(crate) fn to_json(self) -> serde_json::Value {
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

/// Scores pair after pair, reusing its buffers.
#[derive(Default)]
pub struct Scorer {
    predicted: Grid,
    sure: Grid,
    only_possible: Grid,
    possible: Grid,
}

impl Scorer {
    /// A link that is written twice counts once, and a sure link is possible too.
    pub fn score(&mut self, links: &[Link], sure: &[Link], possible: &[Link]) -> Score {
        let Some(frame) = Frame::around(&[links, sure, possible]) else {
            return score_sets(links, sure, possible);
        };
        self.predicted.set(frame, links);
        self.sure.set(frame, sure);
        let common = |a: &Grid, b: &Grid| Grid::count(a, b, |a, b| a & b);
        let against = |gold: &Grid| (common(gold, gold), common(&self.predicted, gold));
        let (sure, sure_hits) = against(&self.sure);
        let (possible, possible_hits) = if possible.is_empty() {
            (sure, sure_hits)
        } else {
            self.only_possible.set(frame, possible);
            self.possible.combine(&self.sure, &self.only_possible, |a, b| a | b);
            against(&self.possible)
        };
        let links = common(&self.predicted, &self.predicted);
        Score { lines: 1, links, sure, possible, sure_hits, possible_hits }
    }

    pub fn score_line(&mut self, links: &[Link], gold: &LinkLine) -> Score {
        self.score(links, &gold.columns[0], &gold.possible)
    }
}

/// For pairs too long for a grid.
fn score_sets(links: &[Link], sure: &[Link], possible: &[Link]) -> Score {
    let [links, sure, mut possible] = [links, sure, possible].map(HashSet::from_iter);
    possible.extend(&sure);
    let common = |a: &HashSet<&Link>, b| a.intersection(b).count() as u64;
    Score {
        lines: 1,
        links: links.len() as u64,
        sure: sure.len() as u64,
        possible: possible.len() as u64,
        sure_hits: common(&links, &sure),
        possible_hits: common(&links, &possible),
    }
}
