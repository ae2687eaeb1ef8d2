//! How often each count occurs. Collapsed likelihoods depend on counts through nothing else, so
//! a histogram makes them cheap to evaluate, and independent of the order of any hash table.

use libm::lgamma;

/// Counts below this are gathered without sorting.
const SMALL: usize = 256;

/// `[count, occurrences]` for each positive count, ascending.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Histogram(Vec<[u64; 2]>);

impl Histogram {
    pub fn of(counts: impl IntoIterator<Item = u32>) -> Self {
        Self::of_repeated(counts.into_iter().map(|count| [count, 1]))
    }

    /// From `[count, occurrences]`, in any order and with repeats.
    pub fn of_repeated(counts: impl IntoIterator<Item = [u32; 2]>) -> Self {
        let mut small = [0; SMALL];
        let mut large = Vec::new();
        counts.into_iter().for_each(|[count, times]| match small.get_mut(count as usize) {
            Some(occurrences) => *occurrences += u64::from(times),
            None => large.push([count, times].map(u64::from)),
        });
        large.sort_unstable();
        let large = large.chunk_by(|a, b| a[0] == b[0]);
        let large = large.map(|run| [run[0][0], run.iter().map(|[_, times]| times).sum()]);
        let small = (0..).zip(small).skip(1).map(<[u64; 2]>::from);
        Self(small.filter(|&[_, times]| times > 0).chain(large).collect())
    }

    /// The sum of the counts.
    pub fn total(&self) -> u64 {
        self.0.iter().map(|[count, times]| count * times).sum()
    }

    /// The sum over the counts n of ln(x (x + 1) … (x + n − 1)).
    pub fn ln_rising(&self, x: f64) -> f64 {
        let first = lgamma(x);
        self.0.iter().map(|&[n, times]| times as f64 * (lgamma(x + n as f64) - first)).sum()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn rising_factorials_match_their_definition(
            counts in prop::collection::vec(0..300u32, 0..40),
            x in 1e-4..50.0f64,
        ) {
            let factors = counts.iter().flat_map(|&count| 0..count);
            let expected: f64 = factors.map(|step| (x + f64::from(step)).ln()).sum();
            let histogram = Histogram::of(counts.iter().copied());
            prop_assert!((histogram.ln_rising(x) - expected).abs() < 1e-7);
            prop_assert_eq!(histogram.total(), u64::from(counts.iter().sum::<u32>()));
            prop_assert_eq!(histogram, Histogram::of(counts.into_iter().rev()));
        }
    }
}
