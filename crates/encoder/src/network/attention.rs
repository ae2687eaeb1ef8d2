//! Self-attention within one window. No sum crosses lanes, so each has the same order on any CPU.

use std::{array::from_fn, ops::Range};

use super::{
    lanes::{LANES, Lanes, Matrix, exp2, greater},
    simd::Cpu,
};

/// The sums that are kept in registers together.
const TOGETHER: usize = 4;

#[derive(Default)]
pub struct Attention {
    /// By dimension, for sixteen pieces: their queries.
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
        let width = queries.stride;
        let stride = width * LANES;
        let span = window.start * stride..window.end * stride;
        let keys = &keys.values()[span.clone()];
        let values = &values.values()[span];
        let scale = std::f32::consts::LOG2_E / (size as f32).sqrt();
        self.columns.resize(stride, Lanes::ZERO);
        self.weights.resize(window.len(), Lanes::ZERO);
        let queries = &mut queries.lanes_mut()[window.start * width..window.end * width];
        for rows in queries.chunks_mut(LANES * width) {
            let last = rows.len() / width - 1;
            for (at, columns) in self.columns.as_chunks_mut().0.iter_mut().enumerate() {
                *columns = transpose(from_fn(|row| rows[row.min(last) * width + at]));
            }
            let rows: &mut [f32] = bytemuck::cast_slice_mut(rows);
            for first in (0..heads * size).step_by(size) {
                let dimensions = first..first + size;
                let columns = &self.columns[dimensions.clone()];
                score(cpu, columns, &keys[first..], stride, &mut self.weights);
                let shares = exponentiate(cpu, &mut self.weights, scale);
                average(cpu, &self.weights, shares, values, stride, dimensions, rows);
            }
        }
    }
}

/// Each round of interleaving rotates a cell's 8-bit address by one bit.
#[inline(always)]
fn transpose(mut tile: [Lanes; LANES]) -> [Lanes; LANES] {
    for _ in 0..4 {
        let before = tile;
        for (row, two) in tile.as_chunks_mut().0.iter_mut().enumerate() {
            *two = before[row].interleave(before[row + LANES / 2]);
        }
    }
    tile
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

/// Sets these `dimensions` of each query's row to the mean of the `values`, by its lane of the
/// `weights`. Here each lane follows one dimension.
#[inline(always)]
fn average(
    cpu: impl Cpu,
    weights: &[Lanes],
    shares: Lanes,
    values: &[f32],
    stride: usize,
    dimensions: Range<usize>,
    rows: &mut [f32],
) {
    for first in dimensions.clone().step_by(LANES) {
        // The last vector is read from further back, so that it cannot pass the end of a row.
        let start = first.min(dimensions.end.saturating_sub(LANES));
        let wanted = first - start..(dimensions.end - start).min(LANES);
        for block in 0..(rows.len() / stride).div_ceil(TOGETHER).min(LANES / TOGETHER) {
            let mut sums = [Lanes::ZERO; TOGETHER];
            for (weights, values) in weights.iter().zip(values.chunks_exact(stride)) {
                let values = Lanes::from_slice(&values[start..]);
                for (at, sum) in sums.iter_mut().enumerate() {
                    let weight = Lanes::splat(weights.0[block * TOGETHER + at]);
                    *sum = cpu.mul_add(weight, values, *sum);
                }
            }
            let queries = rows.chunks_exact_mut(stride).zip(shares.0).skip(block * TOGETHER);
            for ((row, share), sum) in queries.zip(sums) {
                let mean = cpu.mul(sum, Lanes::splat(share));
                match wanted.len() {
                    LANES => row[first..][..LANES].copy_from_slice(&mean.0),
                    len => row[first..][..len].copy_from_slice(&mean.0[wanted.clone()]),
                }
            }
        }
    }
}
