//! What each instruction set provides, and what a kernel is written against.

use std::ops::{Add, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable};

pub const LANES: usize = 16;
pub const HALF: usize = LANES / 2;

/// [`Lanes::look_up`] can be quicker in the first this many items of a table that has them.
pub const SMALL_TABLE: usize = 4 * LANES;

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

    /// Each must be under 2³¹.
    #[inline(always)]
    fn from_counts(counts: &Ints) -> Self {
        let mut floats = [0.0; LANES];
        floats.iter_mut().zip(counts).for_each(|(float, &count)| *float = count as i32 as f32);
        Self::from_array(&floats)
    }

    /// Bit `k` is set where lane `k` of `keys` holds `key`.
    #[inline(always)]
    fn equal(keys: &Ints, key: u32) -> u16 {
        Self::splat(1.0).keep_if_equal(keys, key).above(Self::zero())
    }

    /// The items whose bit is set in `lanes`, in order, and then zeros.
    #[inline(always)]
    fn compress(items: &Ints, mut lanes: u16) -> Ints {
        let mut kept = [0; LANES];
        for slot in kept.iter_mut().take(lanes.count_ones() as usize) {
            *slot = items[lanes.trailing_zeros() as usize % LANES];
            lanes &= lanes - 1;
        }
        kept
    }

    /// The item of `table` at each of `indices`.
    #[inline(always)]
    fn look_up(table: &[u32], indices: &Ints) -> Ints {
        look_up_one_by_one(table, indices)
    }

    /// The first sixteen of `values`, which need no alignment.
    #[inline(always)]
    fn from_slice(values: &[f32]) -> Self {
        Self::from_array(values.first_chunk().expect("a vector's worth of values"))
    }
}

#[inline(always)]
pub fn look_up_one_by_one(table: &[u32], indices: &Ints) -> Ints {
    let mut found = [0; LANES];
    for (found, &index) in found.iter_mut().zip(indices) {
        *found = table[index as usize];
    }
    found
}

/// Work that can be compiled for each instruction set. Mark `run` `#[inline(always)]`.
pub trait Kernel {
    type Output;

    fn run<V: Lanes>(self) -> Self::Output;
}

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
