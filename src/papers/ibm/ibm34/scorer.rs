//! The tables that score the alignments of one pair.

use super::{fertility::Fertility, offsets::Offsets};
use crate::{kernel::matrix::Matrix, papers::em::text::Pair};

/// What alignments of one pair are scored by.
#[derive(Clone, Copy)]
pub struct Scorer<'a> {
    pub pair: Pair<'a>,
    /// The factor of each link by itself: t in Model 4, and t · D in Model 3.
    pub cells: &'a Matrix,
    pub fertility: &'a Fertility,
    /// `None` in Model 3.
    pub offsets: Option<&'a Offsets>,
}
