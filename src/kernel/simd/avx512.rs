//! Lanes as one AVX-512 register. It needs VPOPCNTDQ, which also rules out the early CPUs that
//! slow their clock for wide vectors.
//!
//! SAFETY, for every block below: the vector type is private and reaches a kernel only through
//! [`run`], whose caller has checked [`is_available`].

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{
    avx2,
    lanes::{Block, Ints, Kernel, LANES, Lanes, SMALL_TABLE, look_up_one_by_one},
};

pub fn is_available() -> bool {
    avx2::is_available()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vpopcntdq")
}

#[target_feature(enable = "avx512f,avx512dq,avx512vl,avx512vpopcntdq,avx2,fma,bmi1,popcnt")]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx512>()
}

#[derive(Clone, Copy)]
struct Avx512(__m512);

arithmetic!(
    Avx512,
    |a, b| Self(unsafe { _mm512_add_ps(a.0, b.0) }),
    Self(unsafe { _mm512_sub_ps(a.0, b.0) }),
    Self(unsafe { _mm512_mul_ps(a.0, b.0) }),
    Self(unsafe { _mm512_div_ps(a.0, b.0) })
);

/// Interleaves the lanes of each vector in the upper half of `tile` with one in the lower.
#[inline(always)]
fn shuffle(tile: [Avx512; LANES]) -> [Avx512; LANES] {
    const LOW: Ints = [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23];
    const HIGH: Ints = [8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31];
    let mut shuffled = tile;
    for row in 0..LANES / 2 {
        let upper = tile[row].0;
        let lower = tile[row + LANES / 2].0;
        shuffled[2 * row] = Avx512(unsafe { _mm512_permutex2var_ps(upper, cast(LOW), lower) });
        shuffled[2 * row + 1] = Avx512(unsafe { _mm512_permutex2var_ps(upper, cast(HIGH), lower) });
    }
    shuffled
}

/// The compiler would turn the intrinsic into three instructions, if it knew how its inputs were made.
#[inline]
#[target_feature(enable = "avx512f")]
fn shifted<const START: i32>(low: __m512i, high: __m512i) -> __m512 {
    let window;
    unsafe {
        std::arch::asm!(
            "valignd {}, {}, {}, {START}",
            lateout(zmm_reg) window, in(zmm_reg) high, in(zmm_reg) low, START = const START,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    window
}

impl Lanes for Avx512 {
    const HAS_HALVES: bool = false;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(unsafe { _mm512_set1_ps(value) })
    }

    #[inline(always)]
    fn from_array(values: &[f32; LANES]) -> Self {
        Self(unsafe { _mm512_loadu_ps(values.as_ptr()) })
    }

    #[inline(always)]
    fn block(self) -> Block {
        cast(self.0)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(unsafe { _mm512_fmadd_ps(self.0, factor.0, term.0) })
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(unsafe { _mm512_max_ps(self.0, other.0) })
    }

    #[inline(always)]
    fn below(self, upper: Self) -> Self {
        Self(unsafe { _mm512_mask_blend_ps(0xff00, self.0, upper.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(unsafe { _mm512_sqrt_ps(self.0) })
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        unsafe {
            let low = _mm512_castps512_ps256(self.0);
            let high = _mm512_extractf32x8_ps::<1>(self.0);
            avx2::sum_of_eight(_mm256_add_ps(low, high))
        }
    }

    #[inline(always)]
    fn above(self, other: Self) -> u16 {
        unsafe { _mm512_cmp_ps_mask::<_CMP_GT_OQ>(self.0, other.0) }
    }

    #[inline(always)]
    fn keep_if_above(self, other: Self, value: Self) -> Self {
        Self(unsafe { _mm512_maskz_mov_ps(self.above(other), value.0) })
    }

    #[inline(always)]
    fn keep_if_equal(self, keys: &Ints, key: u32) -> Self {
        unsafe {
            let equal = _mm512_cmpeq_epi32_mask(cast(*keys), _mm512_set1_epi32(key as i32));
            Self(_mm512_maskz_mov_ps(equal, self.0))
        }
    }

    /// An unaligned load of 64 bytes always spans two cache lines, and costs more than this.
    #[inline(always)]
    fn window<const START: i32>(blocks: &[Block; 2]) -> Self {
        let [low, high] = cast::<_, [__m512i; 2]>(*blocks);
        Self(unsafe { shifted::<START>(low, high) })
    }

    #[inline(always)]
    fn permute(self, from: &Ints) -> Self {
        Self(unsafe { _mm512_permutexvar_ps(cast(*from), self.0) })
    }

    #[inline(always)]
    fn compress(items: &Ints, lanes: u16) -> Ints {
        cast(unsafe { _mm512_maskz_compress_epi32(lanes, cast(*items)) })
    }

    #[inline(always)]
    fn look_up(table: &[u32], indices: &Ints) -> Ints {
        let at: __m512i = cast(*indices);
        let far = unsafe { _mm512_cmpge_epu32_mask(at, _mm512_set1_epi32(SMALL_TABLE as i32)) };
        let Some(&small) = table.first_chunk::<SMALL_TABLE>().filter(|_| far == 0) else {
            return look_up_one_by_one(table, indices);
        };
        let [first, second, third, fourth] = cast::<_, [__m512i; 4]>(small);
        unsafe {
            let low = _mm512_permutex2var_epi32(first, at, second);
            let high = _mm512_permutex2var_epi32(third, at, fourth);
            let is_high = _mm512_test_epi32_mask(at, _mm512_set1_epi32(2 * LANES as i32));
            cast(_mm512_mask_blend_epi32(is_high, low, high))
        }
    }

    #[inline(always)]
    fn transpose(rows: [&Block; LANES], columns: &mut [Block], stride: usize) {
        let mut tile = [Self::zero(); LANES];
        for (vector, row) in tile.iter_mut().zip(rows) {
            *vector = Self::load(row);
        }
        // Each perfect shuffle rotates a cell's 8-bit address by one bit.
        for (column, vector) in shuffle(shuffle(shuffle(shuffle(tile)))).iter().enumerate() {
            columns[column * stride] = vector.block();
        }
    }

    #[inline(always)]
    fn shared_bits(set: &[u32; 4], sets: &[Ints; 4]) -> Self {
        unsafe {
            let mut count = _mm512_setzero_si512();
            for part in 0..4 {
                let both = _mm512_and_si512(_mm512_set1_epi32(set[part] as i32), cast(sets[part]));
                count = _mm512_add_epi32(count, _mm512_popcnt_epi32(both));
            }
            Self(_mm512_cvtepi32_ps(count))
        }
    }
}
