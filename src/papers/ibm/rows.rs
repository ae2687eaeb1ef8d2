//! The M-step of the small dense tables, which have a distribution in each row.

use crate::papers::em::translation::FLOOR;

/// Appends to `out` each row of `counts`, normalised after adding one pseudo-count that is
/// spread as all the rows together are. So a row that was never seen is that pooled one.
pub fn normalise_pooled(counts: &[f64], width: usize, out: &mut Vec<f32>) {
    let pooled = pooled(counts.chunks(width), width);
    counts.chunks(width).for_each(|row| out.extend(smoothed(row, &pooled, 1.0)));
}

/// The normalised sum of `rows`, or the uniform distribution if they hold nothing.
pub fn pooled<'a>(rows: impl Iterator<Item = &'a [f64]>, width: usize) -> Vec<f64> {
    let mut sums = vec![0.0; width];
    rows.for_each(|row| sums.iter_mut().zip(row).for_each(|(sum, count)| *sum += count));
    let total: f64 = sums.iter().sum();
    sums.iter().map(|sum| if total > 0.0 { sum / total } else { 1.0 / width as f64 }).collect()
}

/// `(count + strength · prior) / (total + strength)`, and no less than the floor.
pub fn smoothed(row: &[f64], prior: &[f64], strength: f64) -> impl Iterator<Item = f32> {
    let strength = strength.max(1e-30);
    let total = row.iter().sum::<f64>() + strength;
    let share = move |(count, prior): (&f64, &f64)| ((count + strength * prior) / total) as f32;
    row.iter().zip(prior).map(share).map(|share| share.clamp(FLOOR, 1.0))
}
