//! The heuristics, and whose version of them to follow.

use strum::{EnumMessage, EnumString, IntoStaticStr, VariantArray};

/// Which links of two directions to keep. A token is free while no kept link touches it.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Links that both directions have
    #[strum(to_string = "intersect", serialize = "intersection")]
    Intersect,
    /// Links that either direction has
    Union,
    /// The intersection, grown by links of the union beside it that have a free token
    Grow,
    /// As grow, and then any link with a free token
    GrowFinal,
    /// As grow, and then any link with two free tokens
    GrowFinalAnd,
    /// As grow, with diagonal neighbours too
    GrowDiag,
    /// As grow-diag, and then any link with a free token
    GrowDiagFinal,
    /// As grow-diag, and then any link with two free tokens
    #[default]
    GrowDiagFinalAnd,
    /// The reverse links alone, under Moses's name for them
    #[strum(serialize = "srctotgt")]
    SourceToTarget,
    /// The forward links alone, under Moses's name for them
    #[strum(serialize = "tgttosrc")]
    TargetToSource,
}

impl Method {
    /// Of cells that are forward links and cells that are reverse links, as bits, those that are
    /// accepted before any growth.
    #[inline]
    pub(super) fn start(self, forward: u64, reverse: u64) -> u64 {
        match self {
            Self::Union => forward | reverse,
            Self::SourceToTarget => reverse,
            Self::TargetToSource => forward,
            _ => forward & reverse,
        }
    }

    /// How many of [`STEPS`] it grows by.
    pub(super) fn steps(self) -> usize {
        match self {
            Self::Grow | Self::GrowFinal | Self::GrowFinalAnd => 4,
            Self::GrowDiag | Self::GrowDiagFinal | Self::GrowDiagFinalAnd => 8,
            _ => 0,
        }
    }

    /// How many free tokens a link needs in the final pass, if there is one.
    pub(super) fn free_in_final(self) -> Option<u8> {
        match self {
            Self::GrowFinal | Self::GrowDiagFinal => Some(1),
            Self::GrowFinalAnd | Self::GrowDiagFinalAnd => Some(2),
            _ => None,
        }
    }
}

/// Whose order of trying links to follow.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Like {
    /// fast_align's atools; it cannot grow without diagonals, so those methods follow symal
    #[default]
    Atools,
    /// Moses's symal
    Symal,
}

/// `[rows, columns]` to each neighbour, in the order in which symal tries them: straight first.
pub(super) const STEPS: [[i32; 2]; 8] =
    [[-1, 0], [0, -1], [1, 0], [0, 1], [-1, -1], [-1, 1], [1, -1], [1, 1]];
