//! What the collapsed Gibbs samplers share. Their parameters are integrated out, and their links
//! are resampled one at a time. A model is a [`sampler::Sampler`].

pub mod pitman_yor;
pub mod sampler;
pub mod saved;
pub mod settings;
pub mod tallies;
