//! Runs any of the collapsed samplers: where its chain starts, its sweeps, the samples that it
//! keeps, and its hyperparameters.

mod chain;
pub mod hyper;
mod recipe;
mod start;
#[cfg(test)]
pub mod tests;

pub use self::recipe::kept_samples;
