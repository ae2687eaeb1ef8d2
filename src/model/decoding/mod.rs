//! From a trained model to one pair's links, the same way for every model.

mod decoded;
mod decoder;
pub mod drift;
mod pass;
mod shift;

pub use self::{
    decoded::{Cell, Decoded, Wanted},
    decoder::{Decoder, Worker},
    pass::Decoding,
};
