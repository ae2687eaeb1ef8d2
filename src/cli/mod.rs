//! The commands: their clap definitions, shared by the binaries, man pages and completions.
//!
//! This module is public only so that the binaries can reach it. It is no part of the library's
//! promised interface.

mod bayalign;
mod checks;
mod collapsed_options;
mod corpus_options;
mod decode;
mod fertility_options;
mod foreign_flags;
mod hyper;
mod init_ibm1;
mod joint_options;
mod lexicon;
mod options;
mod sample;
mod score_aer;
mod show_links;
mod show_state;
mod sum_counts;
mod symmetrise;
mod tokid;
mod train_em;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

pub use self::{
    bayalign::Bayalign, decode::Decode, hyper::Hyper, init_ibm1::InitIbm1, lexicon::Lexicon,
    sample::Sample, score_aer::ScoreAer, show_links::ShowLinks, show_state::ShowState,
    sum_counts::SumCounts, symmetrise::Symmetrise, tokid::Tokid, train_em::TrainEm,
};
use crate::{
    error::{Error, Result},
    run::progress::say,
};

/// One command: its arguments, and what it does with them.
pub trait Filter: Parser {
    fn run(self) -> Result<()>;
}

/// The definition of every command.
pub fn commands() -> Vec<clap::Command> {
    vec![
        Bayalign::command(),
        Tokid::command(),
        InitIbm1::command(),
        TrainEm::command(),
        Sample::command(),
        Hyper::command(),
        Decode::command(),
        Symmetrise::command(),
        ScoreAer::command(),
        SumCounts::command(),
        Lexicon::command(),
        ShowLinks::command(),
        ShowState::command(),
    ]
}

/// Parses the process's arguments and runs a command. Exit 1 is a failed run, 2 wrong usage.
pub fn main<F: Filter>() -> ExitCode {
    let messages = Box::leak(Box::new(Messages { command: F::command().get_name().to_owned() }));
    if log::set_logger(messages).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
    let parsed = F::try_parse().map_err(|refusal| {
        let arguments = std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned());
        let advice = foreign_flags::advice(&messages.command, &Vec::from_iter(arguments));
        Error::Usage(advice.unwrap_or_else(|| refusal.exit()))
    });
    match parsed.and_then(F::run) {
        Err(error) if !error.is_broken_pipe() => {
            say(&format!("{}: {error}", messages.command));
            ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Prints the library's warnings and notes under the command's name.
struct Messages {
    command: String,
}

impl log::Log for Messages {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME"))
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            let kind = if record.level() <= log::Level::Warn { "warning" } else { "note" };
            say(&format!("{}: {kind}: {}", self.command, record.args()));
        }
    }

    fn flush(&self) {}
}
