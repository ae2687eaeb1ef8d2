//! Seeded random numbers. A stream is named by a key, such as (seed, direction, iteration), so
//! no generator is shared between threads or stored in a checkpoint.

use rand_pcg::Pcg64Mcg;

pub type Stream = Pcg64Mcg;

/// The stream that `key` names.
pub fn stream(key: &[u64]) -> Stream {
    let high = key.iter().fold(0, |hash, &part| mix(hash, part));
    Stream::new(u128::from(high) << 64 | u128::from(mix(high, 1)))
}

/// Hashes `part` into `hash`, well enough for the result to serve as a random number.
#[inline]
pub fn mix(hash: u64, part: u64) -> u64 {
    // The output function of SplitMix64 (Steele, Lea and Flood, 2014).
    let mut bits = (hash.rotate_left(23) ^ part).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// As [`mix`], in 32 bits, which vector instructions can multiply.
#[inline(always)]
pub fn mix_32(hash: u32, part: u32) -> u32 {
    // The constants of Chris Wellons's `lowbias32`.
    let mut bits = hash.wrapping_add(part.wrapping_mul(0x9e37_79b9));
    bits = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d);
    bits = (bits ^ bits >> 15).wrapping_mul(0x846c_a68b);
    bits ^ bits >> 16
}

/// Random bits as a number strictly between 0 and 1.
#[inline(always)]
pub fn uniform(bits: u32) -> f64 {
    (f64::from(bits) + 0.5) / (1u64 << 32) as f64
}
