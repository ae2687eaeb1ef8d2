//! Decoding is one more sweep. Its posteriors become links and scores at once, and are never stored.

mod cache;
pub mod decoder;
mod linking;
mod misfit;
mod origin;
