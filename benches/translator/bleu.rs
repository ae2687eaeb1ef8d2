//! BLEU (Papineni and others, 2002), for tuning. sacreBLEU gives the figures that are reported.

use crate::text::Word;

const ORDERS: usize = 4;

/// For each order, the n-grams that match and all the n-grams; then the reference's length.
#[derive(Clone, Copy, Default)]
pub struct Matches([f32; 2 * ORDERS + 1]);

impl Matches {
    /// One of each, so that a sum which starts from this has a BLEU above 0.
    pub const ONES: Self = Self([1.0; 2 * ORDERS + 1]);

    pub fn new(words: &[Word], reference: &[Word]) -> Self {
        let mut counts = [reference.len() as f32; 2 * ORDERS + 1];
        for order in 0..ORDERS {
            let mut unused: Vec<_> = reference.windows(order + 1).collect();
            let matches = |ngram: &&[Word]| {
                let twin = unused.iter().position(|other| other == ngram);
                twin.map(|index| unused.swap_remove(index)).is_some()
            };
            counts[order] = words.windows(order + 1).filter(matches).count() as f32;
            counts[ORDERS + order] = words.windows(order + 1).len() as f32;
        }
        Self(counts)
    }

    pub fn reference_length(self) -> f32 {
        self.0[2 * ORDERS]
    }

    pub fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] + other.0[index]))
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self(self.0.map(|count| count * factor))
    }

    /// From 0 to 1.
    pub fn bleu(self) -> f64 {
        let counts = self.0.map(f64::from);
        let precisions = (0..ORDERS).map(|order| counts[order] / counts[ORDERS + order]);
        let brevity = (1.0 - counts[2 * ORDERS] / counts[ORDERS]).min(0.0);
        precisions.product::<f64>().sqrt().sqrt() * brevity.exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_clipped_and_brevity_is_punished() {
        let found = Matches::new(&[1, 2, 3, 4, 1], &[1, 2, 3, 4, 5, 6]).bleu();
        let precision: f64 = 4.0 / 5.0 * 3.0 / 4.0 * 2.0 / 3.0 / 2.0;
        assert!((found - precision.powf(0.25) * (-0.2f64).exp()).abs() < 1e-9);
    }
}
