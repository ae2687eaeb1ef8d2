//! Rows of floats in blocks of sixteen, and the functions that are applied to each.

use bytemuck::{Pod, Zeroable};

pub const LANES: usize = 16;

/// Adding this rounds a small float to an integer, which is left in the sum's low bits.
pub const ROUNDER: f32 = 12_582_912.0;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self::splat(0.0);

    #[inline(always)]
    pub const fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// The first sixteen of `values`.
    #[inline(always)]
    pub fn from_slice(values: &[f32]) -> Self {
        Self(*values.first_chunk().expect("a vector's worth of values"))
    }

    /// The lanes of the two in turn.
    #[inline(always)]
    pub fn interleave(self, other: Self) -> [Self; 2] {
        let mut both = [[0.0; 2]; LANES];
        for (lane, two) in both.iter_mut().enumerate() {
            *two = [self.0[lane], other.0[lane]];
        }
        bytemuck::cast(both)
    }

    /// Pairwise, in a fixed order.
    #[inline(always)]
    pub fn sum(mut self) -> f32 {
        for half in [8, 4, 2, 1] {
            for lane in 0..half {
                self.0[lane] += self.0[lane + half];
            }
        }
        self.0[0]
    }
}

/// Unlike `f32::max`, one instruction.
#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Horner's rule, with the highest power first.
#[inline(always)]
fn polynomial<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
    let mut sum = coefficients[0];
    for &coefficient in &coefficients[1..] {
        sum = sum * x + coefficient;
    }
    sum
}

/// `2^x` for `x ≤ 0`, to five digits. It stops at 2⁻⁶⁰, clear of slow denormal numbers.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    let x = greater(x, -60.0);
    let rounded = x + ROUNDER;
    let fraction = x - (rounded - ROUNDER);
    let power =
        polynomial(fraction, [9.55399e-3, 5.58711e-2, 0.240_247_04, 0.693_128, 0.999_999_46]);
    f32::from_bits(power.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// `x · Φ(x)`, within 0.0002. `Φ − ½` is a minimax odd polynomial between −4 and 4.
#[inline(always)]
pub fn gelu(x: f32) -> f32 {
    const ODD: [f32; 7] = [
        2.258_825_5e-8,
        -1.588_829_5e-6,
        4.776_393e-5,
        -8.121_879e-4,
        8.763_693e-3,
        -6.455_442e-2,
        0.397_870_27,
    ];
    let low = greater(x, -4.0);
    let within = if low < 4.0 { low } else { 4.0 };
    low * (0.5 + within * polynomial(within * within, ODD))
}

/// A row for each piece. Rows are padded with zeros to whole [`Lanes`].
#[derive(Default)]
pub struct Matrix {
    lanes: Vec<Lanes>,
    /// The [`Lanes`] in a row.
    pub stride: usize,
}

impl Matrix {
    /// The values are left as they happen to be.
    pub fn reshape(&mut self, rows: usize, stride: usize) {
        self.stride = stride;
        self.lanes.resize(rows * stride, Lanes::ZERO);
    }

    #[inline(always)]
    pub fn rows(&self) -> std::slice::ChunksExact<'_, Lanes> {
        self.lanes.chunks_exact(self.stride)
    }

    #[inline(always)]
    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, Lanes> {
        self.lanes.chunks_exact_mut(self.stride)
    }

    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [Lanes] {
        &mut self.lanes
    }

    #[inline(always)]
    pub fn values(&self) -> &[f32] {
        bytemuck::cast_slice(&self.lanes)
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.lanes)
    }
}

/// `values`, padded with zeros to `stride` lanes.
pub fn padded(values: &[f32], stride: usize) -> Vec<Lanes> {
    let mut lanes = vec![Lanes::ZERO; stride];
    bytemuck::cast_slice_mut(&mut lanes)[..values.len()].copy_from_slice(values);
    lanes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_approximations_are_as_close_as_they_say() {
        for x in (-5000..5000).map(|step| step as f32 / 100.0) {
            let exact = x * 0.5 * (1.0 + libm::erff(x / 2f32.sqrt()));
            assert!((gelu(x) - exact).abs() < 2e-4 * x.max(1.0), "gelu({x})");
            assert!((exp2(-x.abs()) / libm::exp2f(-x.abs()) - 1.0).abs() < 1e-5, "exp2({x})");
        }
    }
}
