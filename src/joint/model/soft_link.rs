//! A link with a weight. A pair keeps about one for each word from sweep to sweep.

use bytemuck::{Pod, Zeroable};

use crate::sides::BySide;

/// From the highest bit down, it has 12 bits for the source position, 12 for the target position
/// and 8 for the weight. Positions count from 1, and the weight is in 255ths of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct SoftLink(u32);

impl SoftLink {
    #[inline(always)]
    pub fn new(BySide { source, target }: BySide<usize>, weight: u8) -> Self {
        Self((source as u32) << 20 | (target as u32) << 8 | u32::from(weight))
    }

    #[inline(always)]
    pub fn positions(self) -> BySide<usize> {
        BySide { source: (self.0 >> 20) as usize, target: (self.0 >> 8 & 0xfff) as usize }
    }

    #[inline(always)]
    pub fn weight(self) -> u8 {
        self.0 as u8
    }
}

/// The weight of a whole link, in the units of the frozen counts.
pub const WHOLE_LINK: f32 = crate::links::FULL_LINK as f32;
