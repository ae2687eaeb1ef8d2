//! Tests of the real binaries. They are one crate, since each test crate takes seconds to build.

mod checkpoints;
mod cluster;
mod collapsed;
mod common;
mod docs;
mod em;
mod file_format;
mod lexicon;
mod manual;
mod pipeline;
mod reading;
mod saved_models;
mod score_aer;
mod show_links;
mod symmetrise;
mod their_tools;
