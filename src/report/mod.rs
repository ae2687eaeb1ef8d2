//! Turns results into what is printed: links, dictionaries, pictures and descriptions.

pub mod describe;
pub mod lexicon;
pub mod pictures;
pub mod render;
pub mod samples;
pub mod terms;
pub mod words;
