//! Carries annotations from a sentence to its translation.
//!
//! The [`projector`] finds the target's span for a span of the source. [`labels`], [`spans`] and
//! [`tags`] each read one kind of annotation, ask the projector, and write the result in the same form.
//! [`terms`] projects every occurrence of a phrase, and counts the results.

pub mod job;
pub mod labels;
pub mod projector;
pub mod spans;
pub mod tags;
pub mod terms;
