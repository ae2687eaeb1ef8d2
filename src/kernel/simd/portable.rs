//! Lanes as plain arrays, which the compiler turns into whatever vectors it has.

use std::array::from_fn;

use super::lanes::{Block, HALF, Ints, Kernel, LANES, Lanes};

#[inline(never)]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Portable>()
}

#[derive(Clone, Copy)]
struct Portable([f32; LANES]);

macro_rules! each {
    ($k:ident => $lane:expr) => {{
        let mut lanes = [0.0; LANES];
        let mut $k = 0;
        while $k < LANES {
            lanes[$k] = $lane;
            $k += 1;
        }
        Portable(lanes)
    }};
}

arithmetic!(
    Portable,
    |a, b| each!(k => a.0[k] + b.0[k]),
    each!(k => a.0[k] - b.0[k]),
    each!(k => a.0[k] * b.0[k]),
    each!(k => a.0[k] / b.0[k])
);

impl Lanes for Portable {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn from_array(values: &[f32; LANES]) -> Self {
        Self(*values)
    }

    #[inline(always)]
    fn block(self) -> Block {
        Block(self.0)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        // Without the instruction, a fused multiply-add is a slow library call.
        if cfg!(any(target_arch = "aarch64", target_feature = "fma")) {
            each!(k => self.0[k].mul_add(factor.0[k], term.0[k]))
        } else {
            self * factor + term
        }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        each!(k => if self.0[k] > other.0[k] { self.0[k] } else { other.0[k] })
    }

    #[inline(always)]
    fn below(self, upper: Self) -> Self {
        each!(k => if k < HALF { self.0[k] } else { upper.0[k] })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        each!(k => self.0[k].sqrt())
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        let eight: [f32; 8] = from_fn(|k| self.0[k] + self.0[k + 8]);
        let four: [f32; 4] = from_fn(|k| eight[k] + eight[k + 4]);
        (four[0] + four[2]) + (four[1] + four[3])
    }

    #[inline(always)]
    fn above(self, other: Self) -> u16 {
        (0..LANES).fold(0, |bits, k| bits | u16::from(self.0[k] > other.0[k]) << k)
    }

    #[inline(always)]
    fn keep_if_above(self, other: Self, value: Self) -> Self {
        each!(k => if self.0[k] > other.0[k] { value.0[k] } else { 0.0 })
    }

    #[inline(always)]
    fn keep_if_equal(self, keys: &Ints, key: u32) -> Self {
        each!(k => if keys[k] == key { self.0[k] } else { 0.0 })
    }

    #[inline(always)]
    fn permute(self, from: &Ints) -> Self {
        each!(k => self.0[from[k] as usize % LANES])
    }

    #[inline(always)]
    fn transpose(rows: [&Block; LANES], columns: &mut [Block], stride: usize) {
        for column in 0..LANES {
            columns[column * stride] = each!(k => rows[k].0[column]).block();
        }
    }

    #[inline(always)]
    fn shared_bits(set: &[u32; 4], sets: &[Ints; 4]) -> Self {
        let shared = |part: usize, k: usize| (set[part] & sets[part][k]).count_ones();
        each!(k => (shared(0, k) + shared(1, k) + shared(2, k) + shared(3, k)) as i32 as f32)
    }
}
