//! The commands: their clap definitions, shared by the binaries, man pages and completions.
//!
//! This module is public only so that the binaries can reach it. It is no part of the library's
//! promised interface.

mod advice;
mod bayalign;
mod checks;
mod choices;
mod collapsed_options;
mod corpus_options;
mod decode;
mod embed_words;
mod fertility_options;
mod foreign_flags;
mod hyper;
mod init_ibm1;
mod joint_options;
mod lexicon;
mod options;
mod project_labels;
mod sample;
mod score_aer;
mod show_links;
mod show_state;
mod split_words;
mod sum_counts;
mod symmetrise;
mod tokid;
mod train_em;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

pub use self::{
    bayalign::Bayalign, decode::Decode, embed_words::EmbedWords, hyper::Hyper, init_ibm1::InitIbm1,
    lexicon::Lexicon, project_labels::ProjectLabels, sample::Sample, score_aer::ScoreAer,
    show_links::ShowLinks, show_state::ShowState, split_words::SplitWords, sum_counts::SumCounts,
    symmetrise::Symmetrise, tokid::Tokid, train_em::TrainEm,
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
        SplitWords::command(),
        Tokid::command(),
        EmbedWords::command(),
        InitIbm1::command(),
        TrainEm::command(),
        Sample::command(),
        Hyper::command(),
        Decode::command(),
        Symmetrise::command(),
        ScoreAer::command(),
        SumCounts::command(),
        Lexicon::command(),
        ProjectLabels::command(),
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
    crate::advice::listen(|notice| {
        log::log!(notice.level, "{}", advice::advised(notice.message, notice.advice.as_ref()));
    });
    let parsed = F::try_parse().map_err(|refusal| {
        let arguments = std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned());
        let advice = foreign_flags::advice(&messages.command, &Vec::from_iter(arguments));
        Error::Usage(advice.unwrap_or_else(|| refusal.exit()))
    });
    match parsed.and_then(F::run) {
        Err(error) if !error.is_broken_pipe() => {
            let advice =
                if let Error::Advised { advice, .. } = &error { Some(advice) } else { None };
            say(&format!("{}: {}", messages.command, advice::advised(&error, advice)));
            ExitCode::from(if matches!(error.cause(), Error::Usage(_)) { 2 } else { 1 })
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
