//! Counts with a copy in one byte each, which is small enough to stay in the cache.

/// A byte stands for a float with this many bits after the point.
const FRACTION_BITS: u32 = 3;

/// A count is at most this many times what its byte stands for.
pub const ROUGHNESS: f32 = 1.0 + 1.0 / (1 << FRACTION_BITS) as f32;

/// The leading bits of `count` as a float, so numbered that 1 is 1. It must be at most 2³¹.
#[inline(always)]
pub fn to_byte(count: u32) -> u8 {
    let step = 1 << (f64::MANTISSA_DIGITS - 1 - FRACTION_BITS);
    (f64::from(count).to_bits() / step + 1).saturating_sub(1f64.to_bits() / step) as u8
}

/// The least count that has this `byte`.
#[inline(always)]
pub fn from_byte(byte: u32) -> f32 {
    let step = 1 << (f32::MANTISSA_DIGITS - 1 - FRACTION_BITS);
    let bits = 1f32.to_bits().wrapping_add(byte.wrapping_sub(1).wrapping_mul(step));
    f32::from_bits(if byte == 0 { 0 } else { bits })
}

#[derive(Clone)]
pub struct RoughCounts {
    exact: Vec<u32>,
    bytes: Vec<u8>,
}

impl RoughCounts {
    pub fn zeros(len: usize) -> Self {
        Self { exact: vec![0; len], bytes: vec![0; len] }
    }

    pub fn push_zero(&mut self) {
        self.exact.push(0);
        self.bytes.push(0);
    }

    #[inline(always)]
    pub fn exact(&self) -> &[u32] {
        &self.exact
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Returns the new count, which must not fall below zero.
    #[inline(always)]
    pub fn add(&mut self, index: u32, change: i32) -> u32 {
        let count = &mut self.exact[index as usize];
        super::dirichlet::add(count, change);
        self.bytes[index as usize] = to_byte(*count);
        *count
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_byte_bounds_its_count_both_ways(bits in 0..=1u32 << 31, shift in 0..32u32) {
            for count in [bits >> shift, 1 << shift] {
                let least = f64::from(from_byte(to_byte(count).into()));
                prop_assert!((least..=least * f64::from(ROUGHNESS)).contains(&f64::from(count)));
            }
        }
    }
}
