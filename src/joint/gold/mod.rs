//! What the model learns from links that a person has made.
//!
//! [`annotations`] holds those links. They are kept in the output, and are added to the counts.
//! Each pair with gold links is also an [`example`] of the person's conventions. From the examples,
//! [`fit`] makes a [`linker`]: a logistic regression on the [`features`] of each candidate link.
//! Files store the two together, as a [`convention`].

pub mod annotations;
pub mod convention;
pub mod example;
pub mod features;
pub mod fit;
pub mod linker;
mod minimise;
