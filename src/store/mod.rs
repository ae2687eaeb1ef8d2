//! The container format, and the corpus and state that are viewed through it.

pub mod array;
pub mod container;
pub mod corpus;
pub mod corpus_builder;
pub mod counts;
pub mod destination;
pub mod disk;
pub mod double_buffer;
pub mod mapped;
pub mod originals;
pub mod output;
pub mod pair_tokens;
pub mod partial;
pub mod scratch;
pub mod sections;
pub mod sorter;
pub mod spool;
pub mod state;
pub mod strings;
pub mod sums;
mod system;

#[cfg(target_endian = "big")]
compile_error!("state and counts files are little-endian and used in place");
