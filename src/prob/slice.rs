//! Slice sampling of one variable (Neal, 2003). Densities are logarithms, up to a constant.

use std::ops::RangeInclusive;

use libm::{exp, log};
use rand::RngExt;

use super::streams::Stream;

/// By then the interval is narrower than a float can tell.
const MOST_SHRINKS: usize = 200;

/// Updates `x` within `support`, starting from the whole of it.
pub fn bounded(
    x: f64,
    support: RangeInclusive<f64>,
    density: impl Fn(f64) -> f64,
    random: &mut Stream,
) -> f64 {
    let height = density(x) + log(random.random());
    shrink(x, support.into_inner(), |x| density(x) > height, random)
}

/// Updates `x` within a positive `support`, stepping out on a logarithmic scale.
pub fn positive(
    x: f64,
    support: RangeInclusive<f64>,
    density: impl Fn(f64) -> f64,
    random: &mut Stream,
) -> f64 {
    let height = density(x) + log(x) + log(random.random());
    let in_slice = |z: f64| support.contains(&exp(z)) && density(exp(z)) + z > height;
    let mut low = log(x) - random.random::<f64>();
    let mut high = low + 1.0;
    while in_slice(low) {
        low -= 1.0;
    }
    while in_slice(high) {
        high += 1.0;
    }
    exp(shrink(log(x), (low, high), in_slice, random)).clamp(*support.start(), *support.end())
}

fn shrink(
    x: f64,
    (mut low, mut high): (f64, f64),
    in_slice: impl Fn(f64) -> bool,
    random: &mut Stream,
) -> f64 {
    for _ in 0..MOST_SHRINKS {
        let drawn = low + (high - low) * random.random::<f64>();
        if in_slice(drawn) {
            return drawn;
        }
        *(if drawn < x { &mut low } else { &mut high }) = drawn;
    }
    x
}

/// A Gamma prior.
#[derive(Clone, Copy, Debug)]
pub struct Gamma {
    pub shape: f64,
    pub scale: f64,
}

impl Gamma {
    pub fn density(self, x: f64) -> f64 {
        (self.shape - 1.0) * log(x) - x / self.scale
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prob::streams::stream;

    /// The largest gap between `cdf` and the empirical distribution of a chain.
    fn gap(mut update: impl FnMut(f64, &mut Stream) -> f64, cdf: impl Fn(f64) -> f64) -> f64 {
        let (mut x, mut random) = (0.5, stream(&[1]));
        let draw = |_| {
            x = update(x, &mut random);
            x
        };
        let mut draws: Vec<f64> = (0..50_000).map(draw).collect();
        draws.sort_by(f64::total_cmp);
        let gaps = (0..).zip(&draws).map(|(rank, &x)| (cdf(x) - f64::from(rank) / 5e4).abs());
        gaps.fold(0.0, f64::max)
    }

    #[test]
    fn recovers_a_beta_density() {
        let density = |x: f64| 2.0 * x.ln() + (1.0 - x).ln();
        let update = |x, random: &mut Stream| bounded(x, 0.0..=1.0, density, random);
        assert!(gap(update, |x| 4.0 * x.powi(3) - 3.0 * x.powi(4)) < 0.01);
    }

    #[test]
    fn recovers_a_gamma_density() {
        let density = |x| Gamma { shape: 2.0, scale: 30.0 }.density(x);
        let update = |x, random: &mut Stream| positive(x, 1e-9..=1e9, density, random);
        assert!(gap(update, |x| 1.0 - (1.0 + x / 30.0) * (-x / 30.0).exp()) < 0.01);
    }

    #[test]
    fn a_flat_density_is_uniform_on_its_support() {
        let update = |x, random: &mut Stream| positive(x, 0.25..=8.25, |_| 0.0, random);
        assert!(gap(update, |x| (x - 0.25) / 8.0) < 0.01);
    }
}
