//! Sixteen `f32` lanes, on whichever instruction set this CPU has.
//!
//! A kernel is written once against [`Lanes`] and run through [`dispatch`]. Every path has the
//! same width and order of operations, so all that have fused multiply-add give the same bits.
//! Whatever a kernel calls with lanes must be `#[inline(always)]` and not a closure, or it is
//! compiled without the instructions and runs many times slower.
#![allow(unsafe_code)]

#[macro_use]
mod lanes;

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
mod portable;

use std::sync::OnceLock;

pub use self::lanes::{Block, HALF, Ints, Kernel, LANES, Lanes, SMALL_TABLE};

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

    struct LookUp<'a>(&'a [u32], Ints);

    impl Kernel for LookUp<'_> {
        type Output = Ints;

        #[inline(always)]
        fn run<V: Lanes>(self) -> Ints {
            V::look_up(self.0, &self.1)
        }
    }

    struct Compress(Ints, u16);

    impl Kernel for Compress {
        type Output = Ints;

        #[inline(always)]
        fn run<V: Lanes>(self) -> Ints {
            V::compress(&self.0, self.1)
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
        fn every_path_keeps_the_chosen_lanes(items: Ints, lanes: u16) {
            let chosen = (0..LANES).filter(|lane| lanes >> lane & 1 == 1).map(|lane| items[lane]);
            let expected = Vec::from_iter(chosen.chain([0; LANES]).take(LANES));
            for path in Path::available() {
                prop_assert_eq!(&path.run(Compress(items, lanes))[..], &expected);
            }
        }

        #[test]
        fn every_path_looks_up_the_items(
            table in prop::collection::vec(any::<u32>(), 1..100),
            reach in 60..70u32,
            indices: Ints,
        ) {
            let indices = indices.map(|index| index % reach.min(table.len() as u32));
            for path in Path::available() {
                prop_assert_eq!(path.run(LookUp(&table, indices)), indices.map(|at| table[at as usize]));
            }
        }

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
