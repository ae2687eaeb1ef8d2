//! Lanes as four NEON registers.
//!
//! SAFETY, for every block below: this module is compiled only for CPUs that have NEON.

use std::arch::aarch64::*;

use super::lanes::{Block, Ints, Kernel, LANES, Lanes};

#[inline(never)]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Neon>()
}

#[derive(Clone, Copy)]
struct Neon([float32x4_t; 4]);

/// An array with one value for each register.
macro_rules! quarters {
    ($q:ident => $quarter:expr) => {
        quarters!($q => $quarter; 0 1 2 3)
    };
    ($q:ident => $quarter:expr; $($index:literal)*) => {
        unsafe { [$({ let $q: usize = $index; $quarter }),*] }
    };
}

arithmetic!(
    Neon,
    |a, b| Self(quarters!(q => vaddq_f32(a.0[q], b.0[q]))),
    Self(quarters!(q => vsubq_f32(a.0[q], b.0[q]))),
    Self(quarters!(q => vmulq_f32(a.0[q], b.0[q]))),
    Self(quarters!(q => vdivq_f32(a.0[q], b.0[q])))
);

#[inline(always)]
fn quarter(ints: &Ints, quarter: usize) -> uint32x4_t {
    unsafe { vld1q_u32(ints[4 * quarter..][..4].as_ptr()) }
}

#[inline(always)]
fn masked(mask: uint32x4_t, value: float32x4_t) -> float32x4_t {
    unsafe { vreinterpretq_f32_u32(vandq_u32(mask, vreinterpretq_u32_f32(value))) }
}

impl Lanes for Neon {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([unsafe { vdupq_n_f32(value) }; 4])
    }

    #[inline(always)]
    fn from_array(values: &[f32; LANES]) -> Self {
        Self(quarters!(q => vld1q_f32(values[4 * q..].as_ptr())))
    }

    #[inline(always)]
    fn block(self) -> Block {
        Block(unsafe { std::mem::transmute::<[float32x4_t; 4], [f32; LANES]>(self.0) })
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(quarters!(q => vfmaq_f32(term.0[q], self.0[q], factor.0[q])))
    }

    /// NEON's own maximum differs from that of x86 on NaN and on zeros of unlike sign.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(quarters!(q => vbslq_f32(vcgtq_f32(self.0[q], other.0[q]), self.0[q], other.0[q])))
    }

    #[inline(always)]
    fn below(self, upper: Self) -> Self {
        Self([self.0[0], self.0[1], upper.0[2], upper.0[3]])
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(quarters!(q => vsqrtq_f32(self.0[q])))
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        let [a, b, c, d] = self.0;
        unsafe {
            let four = vaddq_f32(vaddq_f32(a, c), vaddq_f32(b, d));
            vpadds_f32(vadd_f32(vget_low_f32(four), vget_high_f32(four)))
        }
    }

    #[inline(always)]
    fn above(self, other: Self) -> u16 {
        const BITS: Ints =
            [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768];
        let [a, b, c, d] =
            quarters!(q => vandq_u32(vcgtq_f32(self.0[q], other.0[q]), quarter(&BITS, q)));
        unsafe { vaddvq_u32(vorrq_u32(vorrq_u32(a, b), vorrq_u32(c, d))) as u16 }
    }

    #[inline(always)]
    fn keep_if_above(self, other: Self, value: Self) -> Self {
        Self(quarters!(q => masked(vcgtq_f32(self.0[q], other.0[q]), value.0[q])))
    }

    #[inline(always)]
    fn keep_if_equal(self, keys: &Ints, key: u32) -> Self {
        Self(quarters!(q => masked(vceqq_u32(quarter(keys, q), vdupq_n_u32(key)), self.0[q])))
    }

    #[inline(always)]
    fn permute(self, from: &Ints) -> Self {
        // The four registers are one table of 64 bytes, where lane k is bytes 4k to 4k + 3.
        let [a, b, c, d] = quarters!(q => vreinterpretq_u8_f32(self.0[q]));
        Self(quarters!(q => {
            let lanes = vandq_u32(quarter(from, q), vdupq_n_u32(15));
            let bytes = vmlaq_n_u32(vdupq_n_u32(0x0302_0100), lanes, 0x0404_0404);
            vreinterpretq_f32_u8(vqtbl4q_u8(uint8x16x4_t(a, b, c, d), vreinterpretq_u8_u32(bytes)))
        }))
    }

    #[inline(always)]
    fn transpose(rows: [&Block; LANES], columns: &mut [Block], stride: usize) {
        let columns = &mut columns[..=(LANES - 1) * stride];
        for first in (0..LANES).step_by(4) {
            let mut four = [Self::zero(); 4];
            for (k, vector) in four.iter_mut().enumerate() {
                *vector = Self(quarters!(q => vld1q_f32(rows[4 * q + k].0[first..].as_ptr())));
            }
            // Two perfect shuffles transpose each tile of four by four.
            for _ in 0..2 {
                let [a, b, c, d] = four;
                four = [
                    Self(quarters!(q => vzip1q_f32(a.0[q], c.0[q]))),
                    Self(quarters!(q => vzip2q_f32(a.0[q], c.0[q]))),
                    Self(quarters!(q => vzip1q_f32(b.0[q], d.0[q]))),
                    Self(quarters!(q => vzip2q_f32(b.0[q], d.0[q]))),
                ];
            }
            for (k, vector) in four.iter().enumerate() {
                columns[(first + k) * stride] = vector.block();
            }
        }
    }

    #[inline(always)]
    fn shared_bits(set: &[u32; 4], sets: &[Ints; 4]) -> Self {
        Self(quarters!(q => {
            let mut per_byte = vdupq_n_u8(0);
            for part in 0..4 {
                let both = vandq_u32(vdupq_n_u32(set[part]), quarter(&sets[part], q));
                per_byte = vaddq_u8(per_byte, vcntq_u8(vreinterpretq_u8_u32(both)));
            }
            vcvtq_f32_u32(vpaddlq_u16(vpaddlq_u8(per_byte)))
        }))
    }
}
