//! Categorical distributions whose symmetric Dirichlet prior is integrated out.

use std::ops::RangeInclusive;

use super::{
    histogram::Histogram,
    slice::{self, Gamma},
    streams::Stream,
};

/// The values that a concentration may take.
pub const CONCENTRATIONS: RangeInclusive<f64> = 1e-12..=1e6;

/// The prior of a concentration that is resampled.
pub const HYPERPRIOR: Gamma = Gamma { shape: 1.0, scale: 1.0 };

/// Changes a count, which must not fall below zero.
#[inline]
pub fn add(count: &mut u32, change: i32) {
    debug_assert!(count.checked_add_signed(change).is_some());
    *count = count.wrapping_add_signed(change);
}

/// All that counts say about the concentration of the prior that their distributions share.
pub struct Evidence {
    cells: Histogram,
    totals: Histogram,
    outcomes: f64,
}

impl Evidence {
    /// From the count of each outcome in each context, and the total of each context.
    pub fn new(
        cells: impl IntoIterator<Item = u32>,
        totals: impl IntoIterator<Item = u32>,
        outcomes: usize,
    ) -> Self {
        let outcomes = outcomes.max(1) as f64;
        Self { cells: Histogram::of(cells), totals: Histogram::of(totals), outcomes }
    }

    /// The log probability of the sequence of outcomes that was counted.
    pub fn log_joint(&self, concentration: f64) -> f64 {
        self.cells.ln_rising(concentration) - self.totals.ln_rising(self.outcomes * concentration)
    }

    pub fn resample(&self, concentration: f64, random: &mut Stream) -> f64 {
        let density = |x| HYPERPRIOR.density(x) + self.log_joint(x);
        slice::positive(concentration, CONCENTRATIONS, density, random)
    }
}

/// The index of a weight, drawn in proportion to it. If all are zero, `None`.
#[inline]
pub fn draw(weights: &[f64], uniform: f64) -> Option<usize> {
    let mut left = uniform * weights.iter().sum::<f64>();
    weights.iter().position(|weight| {
        left -= weight;
        left < 0.0
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::prob::{sparse_counts::SparseCounts, streams::stream};

    proptest! {
        #[test]
        fn the_joint_is_the_product_of_predictions(
            events in prop::collection::vec((0..3u32, 0..4u32), 0..60),
            prior in 1e-4..5.0f64,
        ) {
            let (mut counts, mut expected) = (SparseCounts::new(3, 4), 0.0);
            let mut slots = Vec::new();
            for &(context, outcome) in &events {
                let seen = f64::from(counts.count(context, outcome));
                expected += ((seen + prior) / (f64::from(counts.total(context)) + 4.0 * prior)).ln();
                let slot = counts.add(context, outcome);
                slots.push(slot);
                prop_assert!(f64::from(counts.at_most(context, outcome)) > seen);
                prop_assert_eq!(f64::from(counts.slots().exact()[slot as usize]), seen + 1.0);
            }
            prop_assert!((counts.evidence(4).log_joint(prior) - expected).abs() < 1e-8);
            for (&(context, outcome), slot) in events.iter().zip(slots) {
                counts.remove(context, outcome, slot);
            }
            counts.lower_ceilings();
            prop_assert!(counts.ceilings().bytes().iter().all(|&byte| byte == 0));
            prop_assert!(events.iter().all(|&(context, outcome)| counts.count(context, outcome) == 0));
        }
    }

    #[test]
    fn resampling_finds_the_concentration_that_made_the_counts() {
        let (mut counts, mut random) = (SparseCounts::new(500, 20), stream(&[1]));
        for context in (0..500).cycle().take(20_000) {
            let weight = |outcome| f64::from(counts.count(context, outcome)) + 0.05;
            let weights: Vec<f64> = (0..20).map(weight).collect();
            counts.add(context, draw(&weights, random.random()).unwrap() as u32);
        }
        let evidence = counts.evidence(20);
        let found = (0..20).fold(1.0, |x, _| evidence.resample(x, &mut random));
        assert!((found - 0.05).abs() < 0.005, "{found}");
    }
}
