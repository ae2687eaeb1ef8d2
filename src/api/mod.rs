//! The library's interface: what the commands do, on text and links in memory.

mod aligner;
mod alignment;
mod links;
mod packed;
mod projection;
mod sentence;
mod terms;
mod trained;

pub use self::{
    aligner::{Aligner, Stream, Translation},
    alignment::Alignment,
    links::{evaluate, parse_links, symmetrise},
    packed::PackedAlignments,
    sentence::{Sentence, Tokeniser},
    terms::{TermFinder, TermQuery, to_tbx},
    trained::Trained,
};
