//! The IBM models with Pitman-Yor back-off chains (Gal and Blunsom, 2013).

mod fertile;
mod positional;

pub use self::{fertile::Fertile, positional::Positional};
