//! Probability tools that know nothing of sentences.

pub mod dirichlet;
pub mod franchise;
pub mod histogram;
pub mod log_product;
pub mod occupancies;
pub mod pools;
pub mod restaurants;
pub mod slice;
pub mod streams;
