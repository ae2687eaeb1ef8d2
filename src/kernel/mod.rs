//! The inner loops: pair tables and forward-backward, with SIMD chosen at run time.

pub mod simd;
