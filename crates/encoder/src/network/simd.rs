//! The CPU's instructions: exact sums of 8-bit products, and arithmetic on sixteen floats.
#![allow(unsafe_code)]

use std::mem::transmute;

use bytemuck::{Pod, Zeroable};

use super::lanes::{LANES, Lanes};

/// The pieces in a [`Tile`].
pub const ROWS: usize = 6;
/// The groups of sixteen outputs in a [`Tile`].
pub const GROUPS: usize = 4;

/// Four signed bytes for each of sixteen outputs: their weights for four inputs.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Quads(pub [u32; LANES]);

#[derive(Default)]
#[repr(C, align(64))]
pub struct Tile(pub [[[i32; LANES]; GROUPS]; ROWS]);

/// A set of instructions. A value exists only if the CPU has them.
pub trait Cpu: Copy {
    /// What is added to each input, for instructions that take them unsigned.
    const OFFSET: u8;

    /// `rows` has [`ROWS`] rows of quads, and `weights` has [`GROUPS`] runs of the same length.
    /// Each sum is off by what it would be if all the inputs were zero.
    fn tile(self, rows: &[u32], weights: &[Quads], tile: &mut Tile);

    fn add(self, a: Lanes, b: Lanes) -> Lanes;
    fn sub(self, a: Lanes, b: Lanes) -> Lanes;
    fn mul(self, a: Lanes, b: Lanes) -> Lanes;

    /// `a · b + c`, rounded twice, as a CPU without a fused instruction must.
    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        self.add(self.mul(a, b), c)
    }
}

/// Work that is compiled once for each set of instructions.
pub trait Kernel {
    /// Must be `#[inline(always)]`, as must all that it calls.
    fn run<C: Cpu>(self, cpu: C);
}

/// A set of instructions that this CPU has. All give the same results.
#[derive(Clone, Copy)]
pub struct Simd(&'static Path);

struct Path {
    name: &'static str,
    is_available: fn() -> bool,
    id: Id,
}

#[derive(Clone, Copy)]
enum Id {
    #[cfg(target_arch = "x86_64")]
    Avx512Vnni,
    #[cfg(target_arch = "x86_64")]
    AvxVnni,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
    Portable,
}

/// The fastest first.
const PATHS: &[Path] = &[
    #[cfg(target_arch = "x86_64")]
    Path {
        name: "avx512",
        is_available: || {
            is_x86_feature_detected!("avx512vnni") && is_x86_feature_detected!("avx512bw")
        },
        id: Id::Avx512Vnni,
    },
    #[cfg(target_arch = "x86_64")]
    Path { name: "avxvnni", is_available: || is_x86_feature_detected!("avxvnni"), id: Id::AvxVnni },
    #[cfg(target_arch = "x86_64")]
    Path { name: "avx2", is_available: || is_x86_feature_detected!("avx2"), id: Id::Avx2 },
    #[cfg(target_arch = "aarch64")]
    Path {
        name: "neon",
        is_available: || std::arch::is_aarch64_feature_detected!("dotprod"),
        id: Id::Neon,
    },
    Path { name: "portable", is_available: || true, id: Id::Portable },
];

impl Simd {
    /// All that this CPU has, the fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        PATHS.iter().filter(|path| (path.is_available)()).map(Self)
    }

    /// `avx512`, `avxvnni`, `avx2`, `neon` or `portable`.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    pub(crate) fn fastest() -> Self {
        Self::available().next().expect("the portable path is always there")
    }

    pub(crate) fn run(self, kernel: impl Kernel) {
        // SAFETY: a `Simd` is made only after its instructions have been detected.
        match self.0.id {
            #[cfg(target_arch = "x86_64")]
            Id::Avx512Vnni => unsafe { x86::Avx512Vnni::run(kernel) },
            #[cfg(target_arch = "x86_64")]
            Id::AvxVnni => unsafe { x86::AvxVnni::run(kernel) },
            #[cfg(target_arch = "x86_64")]
            Id::Avx2 => unsafe { x86::Avx2::run(kernel) },
            #[cfg(target_arch = "aarch64")]
            Id::Neon => unsafe { arm::Neon::run(kernel) },
            Id::Portable => kernel.run(Portable),
        }
    }
}

/// `items` as `N` slices of `len`. Knowing their lengths, the compiler checks no index.
#[inline(always)]
fn split<T, const N: usize>(items: &[T], len: usize) -> [&[T]; N] {
    let mut parts = [&items[..0]; N];
    for (index, part) in parts.iter_mut().enumerate() {
        *part = &items[index * len..][..len];
    }
    parts
}

/// Defines each `$method` as `$operation` on the `$part`s that make up two [`Lanes`].
macro_rules! lanewise {
    ($part:ty, $($method:ident $operation:path),*) => {$(
        #[inline(always)]
        fn $method(self, a: Lanes, b: Lanes) -> Lanes {
            const PARTS: usize = size_of::<Lanes>() / size_of::<$part>();
            // SAFETY: floats are cast to floats, and `self` shows that the instruction is there.
            unsafe {
                let [mut a, b] = transmute::<[Lanes; 2], [[$part; PARTS]; 2]>([a, b]);
                for part in 0..PARTS {
                    a[part] = $operation(a[part], b[part]);
                }
                transmute::<[$part; PARTS], Lanes>(a)
            }
        }
    )*};
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Cpu for Portable {
    const OFFSET: u8 = 0;

    lanewise!(f32, add std::ops::Add::add, sub std::ops::Sub::sub, mul std::ops::Mul::mul);

    fn tile(self, rows: &[u32], weights: &[Quads], tile: &mut Tile) {
        let steps = rows.len() / ROWS;
        for (row, sums) in rows.chunks_exact(steps).zip(&mut tile.0) {
            for (weights, sums) in weights.chunks_exact(steps).zip(sums) {
                let byte = |quad: u32, at: u32| i32::from((quad >> (8 * at)) as i8);
                let mut each = [0; LANES];
                for (&inputs, weights) in row.iter().zip(weights) {
                    for (lane, sum) in each.iter_mut().enumerate() {
                        let product = |at| byte(inputs, at) * byte(weights.0[lane], at);
                        *sum += product(0) + product(1) + product(2) + product(3);
                    }
                }
                *sums = each;
            }
        }
    }
}

/// Defines a [`Cpu`] whose registers hold `$vector`, and which works on `$across` of them
/// in each of the six rows. `$add` adds the products of a broadcast quad and a vector of weights.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! cpu {
    ($name:ident, $features:literal, offset $offset:literal, $across:literal of $vector:ty,
     $splat:expr, |$sum:ident, $inputs:ident, $weights:ident| $add:expr, $($floats:tt)*) => {
        #[derive(Clone, Copy)]
        pub struct $name(());

        impl $name {
            #[target_feature(enable = $features)]
            pub fn run(kernel: impl Kernel) {
                kernel.run(Self(()));
            }

            #[target_feature(enable = $features)]
            #[inline(never)]
            fn multiply(rows: &[u32], weights: &[Quads], tile: &mut Tile) {
                /// The vectors that make a [`Quads`].
                const PARTS: usize = size_of::<Quads>() / size_of::<$vector>();
                let steps = rows.len() / ROWS;
                let (rows, groups) = (split::<_, ROWS>(rows, steps), split::<_, GROUPS>(weights, steps));
                for first in (0..GROUPS * PARTS).step_by($across) {
                    let mut sums = [[$splat(0); $across]; ROWS];
                    for step in 0..steps {
                        let mut vectors = [$splat(0); $across];
                        for (at, vector) in vectors.iter_mut().enumerate() {
                            let (at, group) = (first + at, (first + at) / PARTS);
                            // SAFETY: `at` is below `GROUPS * PARTS`, and a group has `steps` quads.
                            *vector = unsafe {
                                let quads = groups.get_unchecked(group).as_ptr().add(step);
                                quads.cast::<$vector>().add(at - group * PARTS).read()
                            };
                        }
                        for row in 0..ROWS {
                            let $inputs = $splat(rows[row][step] as i32);
                            for at in 0..$across {
                                let $sum = sums[row][at];
                                let $weights = vectors[at];
                                sums[row][at] = $add;
                            }
                        }
                    }
                    for (row, sums) in tile.0.iter_mut().zip(sums) {
                        // SAFETY: a row is `GROUPS * PARTS` aligned vectors, which `$across` divides.
                        unsafe { row.as_mut_ptr().cast::<$vector>().add(first).cast::<[$vector; $across]>().write(sums) };
                    }
                }
            }
        }

        impl Cpu for $name {
            const OFFSET: u8 = $offset;

            lanewise!($($floats)*);

            #[inline(always)]
            fn tile(self, rows: &[u32], weights: &[Quads], tile: &mut Tile) {
                // SAFETY: only `run` makes a value, and it has the same instructions.
                unsafe { Self::multiply(rows, weights, tile) }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::*;

    cpu!(Avx512Vnni, "avx512f,avx512bw,avx512vnni", offset 128, 4 of __m512i, _mm512_set1_epi32,
        |sum, inputs, weights| _mm512_dpbusd_epi32(sum, inputs, weights),
        __m512, add _mm512_add_ps, sub _mm512_sub_ps, mul _mm512_mul_ps);

    cpu!(AvxVnni, "avx2,avxvnni", offset 128, 2 of __m256i, _mm256_set1_epi32,
        |sum, inputs, weights| _mm256_dpbusd_avx_epi32(sum, inputs, weights),
        __m256, add _mm256_add_ps, sub _mm256_sub_ps, mul _mm256_mul_ps);

    // With the weights' signs moved to the inputs, two products never saturate 16 bits. Flipping
    // an input's bits negates it and takes off one, and leaves the multipliers free.
    cpu!(Avx2, "avx2", offset 0, 1 of __m256i, _mm256_set1_epi32, |sum, inputs, weights| {
        let flipped = _mm256_xor_si256(inputs, _mm256_cmpgt_epi8(_mm256_setzero_si256(), weights));
        let pairs = _mm256_maddubs_epi16(_mm256_abs_epi8(weights), flipped);
        _mm256_add_epi32(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
    }, __m256, add _mm256_add_ps, sub _mm256_sub_ps, mul _mm256_mul_ps);
}

#[cfg(target_arch = "aarch64")]
mod arm {
    use std::arch::{aarch64::*, asm};

    use super::*;

    cpu!(Neon, "neon,dotprod", offset 0, 4 of int32x4_t, vdupq_n_s32, |sum, inputs, weights| {
        let mut sum = sum;
        // SAFETY: it touches its three registers only. The intrinsic is not stable yet.
        unsafe {
            asm!(
                "sdot {0:v}.4s, {1:v}.16b, {2:v}.16b",
                inout(vreg) sum, in(vreg) inputs, in(vreg) weights,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        sum
    }, float32x4_t, add vaddq_f32, sub vsubq_f32, mul vmulq_f32);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tile of `bytes`, less that of zeros, and some arithmetic on floats.
    struct Probe<'a>(&'a [i8], &'a mut Vec<i32>);

    impl Kernel for Probe<'_> {
        fn run<C: Cpu>(self, cpu: C) {
            let quad = |at: usize, offset: u8| {
                let byte = |k| (self.0[(4 * at + k) % self.0.len()] as u8).wrapping_add(offset);
                u32::from_le_bytes(std::array::from_fn(byte))
            };
            let quads = |at: usize| Quads(std::array::from_fn(|lane| quad(at * LANES + lane, 0)));
            let weights = Vec::from_iter((0..GROUPS * 5).map(quads));
            let (mut tile, mut of_offset) = (Tile::default(), Tile::default());
            cpu.tile(
                &Vec::from_iter((0..ROWS * 5).map(|at| quad(at, C::OFFSET))),
                &weights,
                &mut tile,
            );
            cpu.tile(&[u32::from_le_bytes([C::OFFSET; 4]); ROWS * 5], &weights, &mut of_offset);
            let [sums, offsets] = [&tile, &of_offset].map(|it| it.0.as_flattened().as_flattened());
            self.1.extend(sums.iter().zip(offsets).map(|(sum, offset)| sum - offset));
            let [a, b] = [0.3, 0.7].map(|it| Lanes(std::array::from_fn(|at| it / (at + 1) as f32)));
            self.1.extend(cpu.mul_add(a, b, cpu.sub(a, b)).0.map(|it| it.to_bits() as i32));
        }
    }

    #[test]
    fn every_path_is_exact_up_to_the_largest_values() {
        let mixed = Vec::from_iter((0..997).map(|at: i32| (at * at % 255 - 127) as i8));
        for bytes in [&[127][..], &[-127], &[127, 127, -127], &mixed] {
            let mut expected = Vec::new();
            Probe(bytes, &mut expected).run(Portable);
            for simd in Simd::available() {
                let mut found = Vec::new();
                simd.run(Probe(bytes, &mut found));
                assert_eq!(found, expected, "{}", simd.name());
            }
        }
    }
}
