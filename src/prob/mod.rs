//! Probability tools that know nothing of sentences.

pub mod streams;
