//! What the models that are trained by EM share.
//!
//! Each is a [`translation`] table and an [`aligner::Aligner`], which a [`learner`] trains by
//! [`passes`] over the corpus.

pub mod aligner;
pub mod learner;
pub mod pair_counts;
pub mod passes;
pub mod shapes;
pub mod text;
pub mod translation;
