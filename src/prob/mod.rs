//! Probability tools that know nothing of sentences.

pub mod buckets;
pub mod ceilings;
pub mod dirichlet;
pub mod franchise;
pub mod histogram;
pub mod log_product;
pub mod occupancy;
pub mod pools;
pub mod restaurants;
pub mod rough_counts;
pub mod slice;
pub mod sparse_counts;
pub mod streams;
pub mod table_sizes;
