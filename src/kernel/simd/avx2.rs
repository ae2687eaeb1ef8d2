//! Lanes as two AVX2 registers.
//!
//! SAFETY, for every block below: the vector type is private and reaches a kernel only through
//! [`run`], whose caller has checked [`is_available`].

use std::arch::x86_64::*;

use bytemuck::cast;

use super::lanes::{Block, Ints, Kernel, LANES, Lanes};

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,fma,bmi1,popcnt")]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx2>()
}

#[derive(Clone, Copy)]
struct Avx2([__m256; 2]);

macro_rules! halves {
    ($h:ident => $half:expr) => {
        unsafe {
            let $h = 0;
            let low = $half;
            let $h = 1;
            Avx2([low, $half])
        }
    };
}

arithmetic!(
    Avx2,
    |a, b| halves!(h => _mm256_add_ps(a.0[h], b.0[h])),
    halves!(h => _mm256_sub_ps(a.0[h], b.0[h])),
    halves!(h => _mm256_mul_ps(a.0[h], b.0[h])),
    halves!(h => _mm256_div_ps(a.0[h], b.0[h]))
);

#[inline(always)]
fn half(ints: &Ints, half: usize) -> __m256i {
    cast::<Ints, [__m256i; 2]>(*ints)[half]
}

/// The last eight lanes of [`Lanes::sum`].
#[inline(always)]
pub(super) unsafe fn sum_of_eight(eight: __m256) -> f32 {
    unsafe {
        let four = _mm_add_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps::<1>(eight));
        let two = _mm_add_ps(four, _mm_movehl_ps(four, four));
        _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)))
    }
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([unsafe { _mm256_set1_ps(value) }; 2])
    }

    #[inline(always)]
    fn from_array(values: &[f32; LANES]) -> Self {
        halves!(h => _mm256_loadu_ps(values.as_ptr().add(8 * h)))
    }

    #[inline(always)]
    fn block(self) -> Block {
        cast(self.0)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        halves!(h => _mm256_fmadd_ps(self.0[h], factor.0[h], term.0[h]))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        halves!(h => _mm256_max_ps(self.0[h], other.0[h]))
    }

    #[inline(always)]
    fn below(self, upper: Self) -> Self {
        Self([self.0[0], upper.0[1]])
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        halves!(h => _mm256_sqrt_ps(self.0[h]))
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        unsafe { sum_of_eight(_mm256_add_ps(self.0[0], self.0[1])) }
    }

    #[inline(always)]
    fn above(self, other: Self) -> u16 {
        let Self([low, high]) = halves!(h => _mm256_cmp_ps::<_CMP_GT_OQ>(self.0[h], other.0[h]));
        unsafe { (_mm256_movemask_ps(low) | _mm256_movemask_ps(high) << 8) as u16 }
    }

    #[inline(always)]
    fn keep_if_above(self, other: Self, value: Self) -> Self {
        halves!(h => _mm256_and_ps(_mm256_cmp_ps::<_CMP_GT_OQ>(self.0[h], other.0[h]), value.0[h]))
    }

    #[inline(always)]
    fn keep_if_equal(self, keys: &Ints, key: u32) -> Self {
        halves!(h => {
            let equal = _mm256_cmpeq_epi32(half(keys, h), _mm256_set1_epi32(key as i32));
            _mm256_and_ps(_mm256_castsi256_ps(equal), self.0[h])
        })
    }

    #[inline(always)]
    fn permute(self, from: &Ints) -> Self {
        halves!(h => {
            let from = half(from, h);
            _mm256_blendv_ps(
                _mm256_permutevar8x32_ps(self.0[0], from),
                _mm256_permutevar8x32_ps(self.0[1], from),
                _mm256_castsi256_ps(_mm256_slli_epi32::<28>(from)),
            )
        })
    }

    #[inline(always)]
    fn transpose(rows: [&Block; LANES], columns: &mut [Block], stride: usize) {
        let columns = &mut columns[..=(LANES - 1) * stride];
        // Loads put each row's quarter in the right half of a register, so no shuffle crosses.
        for quarter in 0..4 {
            let mut four = [Self::zero(); 4];
            for (k, vector) in four.iter_mut().enumerate() {
                *vector = halves!(h => _mm256_loadu2_m128(
                    rows[8 * h + 4 + k].0.as_ptr().add(4 * quarter),
                    rows[8 * h + k].0.as_ptr().add(4 * quarter),
                ));
            }
            for _ in 0..2 {
                let [a, b, c, d] = four;
                four = [
                    halves!(h => _mm256_unpacklo_ps(a.0[h], c.0[h])),
                    halves!(h => _mm256_unpackhi_ps(a.0[h], c.0[h])),
                    halves!(h => _mm256_unpacklo_ps(b.0[h], d.0[h])),
                    halves!(h => _mm256_unpackhi_ps(b.0[h], d.0[h])),
                ];
            }
            for (k, vector) in four.iter().enumerate() {
                columns[(4 * quarter + k) * stride] = vector.block();
            }
        }
    }

    #[inline(always)]
    fn shared_bits(set: &[u32; 4], sets: &[Ints; 4]) -> Self {
        const BITS_IN_NIBBLE: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
        halves!(h => {
            let bits_in = cast([BITS_IN_NIBBLE; 2]);
            let nibble = _mm256_set1_epi8(0x0f);
            let mut per_byte = _mm256_setzero_si256();
            for part in 0..4 {
                let both = _mm256_and_si256(_mm256_set1_epi32(set[part] as i32), half(&sets[part], h));
                for bits in [both, _mm256_srli_epi16::<4>(both)] {
                    let counted = _mm256_shuffle_epi8(bits_in, _mm256_and_si256(bits, nibble));
                    per_byte = _mm256_add_epi8(per_byte, counted);
                }
            }
            let per_short = _mm256_maddubs_epi16(per_byte, _mm256_set1_epi8(1));
            _mm256_cvtepi32_ps(_mm256_madd_epi16(per_short, _mm256_set1_epi16(1)))
        })
    }
}
