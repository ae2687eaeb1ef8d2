//! Tests of the real binaries. They are one crate, since each test crate takes seconds to build.

mod checkpoints;
mod cluster;
mod collapsed;
mod common;
mod compatibility;
mod dirty_corpora;
mod docs;
mod em;
mod file_format;
mod file_kinds;
mod labels;
mod lexicon;
mod library;
mod manual;
mod outputs;
mod papers;
mod pipeline;
mod pretrained;
mod raw_text;
mod reading;
mod saved_models;
mod score_aer;
mod show_links;
mod signals;
mod symmetrise;
mod their_tools;
