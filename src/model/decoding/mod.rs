//! From a trained model to one pair's links, the same way for every model.

mod cell;
mod decoded;
mod decoder;
pub mod drift;
pub mod extra_words;
mod pass;
mod shift;

pub use self::{
    cell::Cell,
    decoded::{Decoded, Wanted},
    decoder::{Decoder, Worker},
    pass::Decoding,
};
