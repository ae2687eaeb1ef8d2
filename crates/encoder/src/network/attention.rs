//! Self-attention within one window. Each lane follows one query, so no sum crosses lanes.

use std::ops::Range;

use super::{
    lanes::{LANES, Lanes, Matrix, exp2, greater},
    simd::Cpu,
};

/// The sums that are kept in registers together.
const TOGETHER: usize = 4;

#[derive(Default)]
pub struct Attention {
    /// By dimension, for sixteen pieces: their queries, which head by head become their results.
    columns: Vec<Lanes>,
    /// By key, for one head.
    weights: Vec<Lanes>,
}

impl Attention {
    /// Replaces the queries of the pieces in `window` by `softmax(Q·Kᵀ / √size) · V`, for `heads`
    /// heads of `size` dimensions.
    #[inline(always)]
    pub fn run(
        &mut self,
        cpu: impl Cpu,
        [queries, keys, values]: &mut [Matrix; 3],
        window: Range<usize>,
        [heads, size]: [usize; 2],
    ) {
        let stride = queries.stride * LANES;
        let span = window.start * stride..window.end * stride;
        let keys = &keys.values()[span.clone()];
        let values = &values.values()[span.clone()];
        let scale = std::f32::consts::LOG2_E / (size as f32).sqrt();
        self.columns.resize(heads * size, Lanes::ZERO);
        self.weights.resize(window.len(), Lanes::ZERO);
        for rows in queries.values_mut()[span].chunks_mut(LANES * stride) {
            for (row, lane) in rows.chunks_exact(stride).zip(0..LANES) {
                self.columns
                    .iter_mut()
                    .zip(row)
                    .for_each(|(column, &value)| column.0[lane] = value);
            }
            for (head, columns) in self.columns.chunks_exact_mut(size).enumerate() {
                let first = head * size;
                score(cpu, columns, &keys[first..], stride, &mut self.weights);
                let shares = exponentiate(cpu, &mut self.weights, scale);
                average(cpu, &self.weights, shares, &values[first..], stride, columns);
            }
            for (row, lane) in rows.chunks_exact_mut(stride).zip(0..LANES) {
                row.iter_mut()
                    .zip(&self.columns)
                    .for_each(|(value, column)| *value = column.0[lane]);
            }
        }
    }
}

#[inline(always)]
fn score(cpu: impl Cpu, queries: &[Lanes], keys: &[f32], stride: usize, scores: &mut [Lanes]) {
    let last = scores.len() - 1;
    for (block, scores) in scores.chunks_mut(TOGETHER).enumerate() {
        let key = |at: usize| &keys[last.min(block * TOGETHER + at) * stride..][..queries.len()];
        let keys = [key(0), key(1), key(2), key(3)];
        let mut sums = [Lanes::ZERO; TOGETHER];
        for (dimension, &query) in queries.iter().enumerate() {
            for at in 0..TOGETHER {
                sums[at] = cpu.mul_add(query, Lanes::splat(keys[at][dimension]), sums[at]);
            }
        }
        match <&mut [Lanes; TOGETHER]>::try_from(&mut *scores) {
            Ok(whole) => *whole = sums,
            Err(_) => scores.copy_from_slice(&sums[..scores.len()]),
        }
    }
}

/// Turns scores into `2^(scale · (score − best))`, and returns one over their sum.
#[inline(always)]
fn exponentiate(cpu: impl Cpu, scores: &mut [Lanes], scale: f32) -> Lanes {
    let mut best = scores[0];
    let mut total = Lanes::ZERO;
    for &score in &*scores {
        best = best.zip(score, greater);
    }
    for score in scores {
        *score = score.zip(best, |score, best| exp2((score - best) * scale));
        total = cpu.add(total, *score);
    }
    Lanes::splat(1.0).zip(total, |one, total| one / total)
}

#[inline(always)]
fn average(
    cpu: impl Cpu,
    weights: &[Lanes],
    shares: Lanes,
    values: &[f32],
    stride: usize,
    means: &mut [Lanes],
) {
    let (blocks, rest) = means.as_chunks_mut::<TOGETHER>();
    let done = blocks.len() * TOGETHER;
    for (block, means) in blocks.iter_mut().enumerate() {
        *means = weighted_sums(cpu, weights, shares, &values[block * TOGETHER..], stride);
    }
    for (dimension, mean) in (done..).zip(rest) {
        [*mean] = weighted_sums(cpu, weights, shares, &values[dimension..], stride);
    }
}

#[inline(always)]
fn weighted_sums<const N: usize>(
    cpu: impl Cpu,
    weights: &[Lanes],
    shares: Lanes,
    values: &[f32],
    stride: usize,
) -> [Lanes; N] {
    let mut sums = [Lanes::ZERO; N];
    for (key, &weight) in weights.iter().enumerate() {
        let values = &values[key * stride..key * stride + N];
        for at in 0..N {
            sums[at] = cpu.mul_add(weight, Lanes::splat(values[at]), sums[at]);
        }
    }
    for sum in &mut sums {
        *sum = cpu.mul(*sum, shares);
    }
    sums
}
