//! A weighted mean and variance, kept as integers so that they add up exactly in any order.

use bytemuck::{Pod, Zeroable};

use crate::links::FULL_LINK;

/// Values are summed in units of one over this.
const FIXED_POINT: f64 = 4096.0;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Moments {
    /// In 255ths of a pair.
    weight: i64,
    sum: i64,
    squares: i64,
}

impl Moments {
    pub fn add(&mut self, value: f32, weight: u8) {
        let weight = i64::from(weight);
        let fixed = |value: f64| i64::from((value * FIXED_POINT + 0.5) as i32);
        let value = f64::from(value);
        self.weight = self.weight.wrapping_add(weight);
        self.sum = self.sum.wrapping_add(weight * fixed(value));
        self.squares = self.squares.wrapping_add(weight * fixed(value * value));
    }

    pub fn pairs(self) -> f32 {
        self.weight.max(0) as f32 / FULL_LINK as f32
    }

    /// `None` if nothing was added.
    pub fn mean(self) -> Option<f32> {
        (self.weight > 0).then(|| self.mean_of(self.sum) as f32)
    }

    pub fn variance(self) -> f32 {
        let mean = self.mean_of(self.sum);
        (self.mean_of(self.squares) - mean * mean).max(0.0) as f32
    }

    fn mean_of(self, sum: i64) -> f64 {
        sum as f64 / FIXED_POINT / self.weight.max(1) as f64
    }
}
