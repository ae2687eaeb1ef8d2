//! Sixteen `f32` lanes, on whichever instruction set this CPU has.
//!
//! A kernel is written once against [`Lanes`] and run through [`dispatch`]. Every path has the
//! same width and order of operations, so all that have fused multiply-add give the same bits.
//! Whatever a kernel calls with lanes must be `#[inline(always)]` and not a closure, or it is
//! compiled without the instructions and runs many times slower.
#![allow(unsafe_code)]

/// Implements `+ - * /` for a vector type from four functions of two vectors.
macro_rules! arithmetic {
    ($vector:ty, |$a:ident, $b:ident| $add:expr, $sub:expr, $mul:expr, $div:expr) => {
        arithmetic!($vector, $a, $b, Add, add, $add);
        arithmetic!($vector, $a, $b, Sub, sub, $sub);
        arithmetic!($vector, $a, $b, Mul, mul, $mul);
        arithmetic!($vector, $a, $b, Div, div, $div);
    };
    ($vector:ty, $a:ident, $b:ident, $operator:ident, $method:ident, $body:expr) => {
        impl std::ops::$operator for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $body
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
mod portable;

use std::{
    ops::{Add, Div, Mul, Sub},
    sync::OnceLock,
};

use bytemuck::{Pod, Zeroable};

pub const LANES: usize = 16;
pub const HALF: usize = LANES / 2;

/// One vector's worth of floats, on a cache line of its own.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Block(pub [f32; LANES]);

/// One vector's worth of indices or bit sets.
pub type Ints = [u32; LANES];

pub trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// Whether half a vector is less work than a whole one.
    const HAS_HALVES: bool = true;

    fn splat(value: f32) -> Self;
    fn from_array(values: &[f32; LANES]) -> Self;
    fn block(self) -> Block;
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The lower half of `self`, then the upper half of `upper`. Where a vector takes several
    /// registers, the compiler drops all the work that led only to the other halves.
    fn below(self, upper: Self) -> Self;
    fn sqrt(self) -> Self;
    /// Adds the upper half to the lower until one lane is left.
    fn sum(self) -> f32;
    /// Bit `k` is set where lane `k` of `self` is greater.
    fn above(self, other: Self) -> u16;
    /// `value` where `self` is greater than `other`, and zero elsewhere.
    fn keep_if_above(self, other: Self, value: Self) -> Self;
    /// `self` where `keys` holds `key`, and zero elsewhere.
    fn keep_if_equal(self, keys: &Ints, key: u32) -> Self;
    /// Lane `k` becomes lane `from[k] % 16`.
    fn permute(self, from: &Ints) -> Self;
    /// Writes column `k` of `rows` to `columns[k * stride]`.
    fn transpose(rows: [&Block; LANES], columns: &mut [Block], stride: usize);
    /// How many bits `set` shares with each lane's set, both of 128 bits in four parts.
    fn shared_bits(set: &[u32; 4], sets: &[Ints; 4]) -> Self;

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn load(block: &Block) -> Self {
        Self::from_array(&block.0)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::zero() - (Self::zero() - self).max(Self::zero() - other)
    }

    /// With zeros in the upper half, if `is_half`.
    #[inline(always)]
    fn halved(self, is_half: bool) -> Self {
        if is_half { self.below(Self::zero()) } else { self }
    }

    /// The sixteen values from `START` on, which is under 16.
    #[inline(always)]
    fn window<const START: i32>(blocks: &[Block; 2]) -> Self {
        Self::from_slice(&bytemuck::cast_slice(blocks)[START as usize..])
    }

    /// The first sixteen of `values`, which need no alignment.
    #[inline(always)]
    fn from_slice(values: &[f32]) -> Self {
        Self::from_array(values.first_chunk().expect("a vector's worth of values"))
    }
}

/// Work that can be compiled for each instruction set. Mark `run` `#[inline(always)]`.
pub trait Kernel {
    type Output;

    fn run<V: Lanes>(self) -> Self::Output;
}

/// An instruction set that this CPU has; nothing else can be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path(Instructions);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    Neon,
}

impl Path {
    /// From slowest to fastest.
    pub fn available() -> Vec<Self> {
        let paths = [
            (Instructions::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx2, avx2::is_available()),
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx512, avx512::is_available()),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            (Instructions::Neon, true),
        ];
        paths.into_iter().filter(|path| path.1).map(|path| Self(path.0)).collect()
    }

    /// The fastest path, or the one that `BAYALIGN_SIMD` names.
    pub fn chosen() -> Self {
        static CHOSEN: OnceLock<Path> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let paths = Self::available();
            let fastest = paths[paths.len() - 1];
            let asked = std::env::var("BAYALIGN_SIMD").unwrap_or_default();
            paths.into_iter().find(|path| path.name() == asked).unwrap_or_else(|| {
                if !asked.is_empty() {
                    crate::advice::warn!(
                        "BAYALIGN_SIMD={asked} is not available; using {}",
                        fastest.name()
                    );
                }
                fastest
            })
        })
    }

    pub fn name(self) -> String {
        format!("{:?}", self.0).to_lowercase()
    }

    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Instructions::Portable => portable::run(kernel),
            // SAFETY: a `Path` is only made for instructions that were detected.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { avx2::run(kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { avx512::run(kernel) },
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Instructions::Neon => neon::run(kernel),
        }
    }
}

/// Runs `kernel` on the chosen path. A call costs a few nanoseconds.
#[inline]
pub fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    Path::chosen().run(kernel)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Every operation but `mul_add`, whose rounding depends on the path.
    #[derive(Clone, Copy)]
    struct EveryOperation([f32; LANES], [f32; LANES], [Ints; 4]);

    impl Kernel for EveryOperation {
        type Output = (Vec<[f32; LANES]>, f32, u16);

        #[inline(always)]
        fn run<V: Lanes>(self) -> Self::Output {
            let (a, b) = (V::from_array(&self.0), V::from_array(&self.1));
            let rows: [Block; LANES] =
                std::array::from_fn(|row| Block(self.0.map(|x| x + row as f32)));
            let mut columns = [Block::default(); 2 * LANES];
            V::transpose(rows.each_ref(), &mut columns, 2);
            let small = self.2[0].map(|index| if index % 7 == 0 { index } else { index % 20 });
            let vectors = [
                (a + b) * (a - b) / b,
                a.max(b).sqrt(),
                a.min(b),
                a.below(b),
                a.keep_if_above(b, a + b),
                a.keep_if_equal(&small, small[3]),
                V::window::<5>(&[a.block(), b.block()]),
                a.permute(&self.2[1]),
                V::shared_bits(&[!0, 0xf0f0_1234, 7, 1 << 31], &self.2),
            ];
            let blocks = vectors.iter().map(|vector| vector.block()).chain(columns);
            (blocks.map(|block| block.0).collect(), a.sum(), a.above(b))
        }
    }

    struct MultiplyAdd([[f32; LANES]; 3]);

    impl Kernel for MultiplyAdd {
        type Output = [f32; LANES];

        #[inline(always)]
        fn run<V: Lanes>(self) -> Self::Output {
            let [a, b, c] = &self.0;
            V::from_array(a).mul_add(V::from_array(b), V::from_array(c)).block().0
        }
    }

    proptest! {
        #[test]
        fn every_vector_path_rounds_a_multiply_add_once(
            values in prop::array::uniform3(prop::array::uniform16(-100f32..100.0)),
        ) {
            let fused = std::array::from_fn(|k| values[0][k].mul_add(values[1][k], values[2][k]));
            for path in &Path::available()[1..] {
                prop_assert_eq!(path.run(MultiplyAdd(values)), fused, "{:?}", path);
            }
        }

        #[test]
        fn every_path_gives_the_portable_bits(
            a in prop::array::uniform16(0.1f32..100.0),
            b in prop::array::uniform16(0.1f32..100.0),
            ints: [Ints; 4],
        ) {
            let kernel = EveryOperation(a, b, ints);
            for path in Path::available() {
                prop_assert_eq!(path.run(kernel), portable::run(kernel), "{:?}", path);
            }
        }
    }
}
