//! Probability tools that know nothing of sentences.

pub mod log_product;
pub mod streams;
