//! The commands: their clap definitions, shared by the binaries, man pages and completions.
//!
//! This module is public only so that the binaries can reach it. It is no part of the library's
//! promised interface.

mod advice;
mod aligning;
mod bayalign;
mod checks;
mod choices;
mod collapsed_options;
mod corpus_options;
mod declared;
mod decode;
mod embed_words;
mod exit;
mod extract_terms;
mod fertility_options;
mod filter;
mod fit_gold;
mod foreign_flags;
mod hyper;
mod init_ibm1;
mod launcher;
mod lexicon;
mod linked_corpus;
mod linked_options;
mod options;
pub mod paths;
mod project_labels;
mod project_spans;
mod project_tags;
mod sample;
mod score_aer;
mod score_features;
mod select_pairs;
mod short_help;
mod shortage;
mod show_links;
mod show_state;
mod signals;
mod split_words;
mod sum_counts;
mod symmetrise;
mod tokid;
mod train_em;

use std::process::ExitCode;

use self::exit::{EXIT_FAILED, EXIT_STOPPED, EXIT_USAGE};
pub use self::{
    bayalign::Bayalign, decode::Decode, embed_words::EmbedWords, extract_terms::ExtractTerms,
    filter::Filter, fit_gold::FitGold, hyper::Hyper, init_ibm1::InitIbm1, launcher::launch,
    lexicon::Lexicon, project_labels::ProjectLabels, project_spans::ProjectSpans,
    project_tags::ProjectTags, sample::Sample, score_aer::ScoreAer,
    score_features::write_score_features, select_pairs::SelectPairs, show_links::ShowLinks,
    show_state::ShowState, split_words::SplitWords, sum_counts::SumCounts, symmetrise::Symmetrise,
    tokid::Tokid, train_em::TrainEm,
};
use crate::{
    error::{Error, Result},
    progress::say,
    store::mapped,
};
pub use crate::{
    options::{
        declaration::Stage,
        list::{DeclaredOption, OPTIONS},
        values::Form,
    },
    spill::Spilling,
};

/// The whole of a command's binary: its `main`, and the allocator that `--memory` needs. With no
/// filter, it is the command that the process is called as.
#[doc(hidden)]
#[macro_export]
macro_rules! command {
    () => {
        $crate::command!(@ $crate::cli::main_by_name);
    };
    ($filter:ident) => {
        $crate::command!(@ $crate::cli::main::<$crate::cli::$filter>);
    };
    (@ $main:expr) => {
        #[global_allocator]
        static ALLOCATOR: $crate::cli::Spilling = $crate::cli::Spilling;

        fn main() -> std::process::ExitCode {
            $main()
        }
    };
}

struct Command {
    name: &'static str,
    definition: fn() -> clap::Command,
    main: fn() -> ExitCode,
}

const fn command<F: Filter>(name: &'static str) -> Command {
    Command { name, definition: definition::<F>, main: main::<F> }
}

/// The commands that make random choices. The others accept `--seed`, but do not list it.
const SEEDED: [&str; 6] =
    ["bayalign", "sample", "hyper", "project-spans", "project-tags", "extract-terms"];

fn definition<F: Filter>() -> clap::Command {
    let command = short_help::summarise(F::command(), F::COMMON_OPTIONS);
    let is_seeded = SEEDED.contains(&command.get_name());
    command.mut_args(|flag| if flag.get_id() == "seed" { flag.hide(!is_seeded) } else { flag })
}

const COMMANDS: &[Command] = &[
    command::<Bayalign>("bayalign"),
    command::<SplitWords>("split-words"),
    command::<Tokid>("tokid"),
    command::<EmbedWords>("embed-words"),
    command::<InitIbm1>("init-ibm1"),
    command::<TrainEm>("train-em"),
    command::<Sample>("sample"),
    command::<Hyper>("hyper"),
    command::<FitGold>("fit-gold"),
    command::<Decode>("decode"),
    command::<Symmetrise>("symmetrise"),
    command::<ScoreAer>("score-aer"),
    command::<SumCounts>("sum-counts"),
    command::<Lexicon>("lexicon"),
    command::<ExtractTerms>("extract-terms"),
    command::<ProjectLabels>("project-labels"),
    command::<ProjectSpans>("project-spans"),
    command::<ProjectTags>("project-tags"),
    command::<SelectPairs>("select-pairs"),
    command::<ShowLinks>("show-links"),
    command::<ShowState>("show-state"),
];

/// The definition of every command.
pub fn commands() -> Vec<clap::Command> {
    COMMANDS.iter().map(|command| (command.definition)()).collect()
}

/// Runs the command that a launcher asks for, and otherwise `bayalign`.
pub fn main_by_name() -> ExitCode {
    let name = launcher::launched();
    let command = COMMANDS.iter().find(|command| Some(command.name) == name.as_deref());
    command.map_or_else(main::<Bayalign>, |command| (command.main)())
}

/// Parses the process's arguments and runs a command.
pub fn main<F: Filter>() -> ExitCode {
    crate::spill::listen(shortage::report);
    signals::install();
    run(definition::<F>(), |matches| {
        let filter = F::from_arg_matches(matches)?;
        Ok(Box::new(|| filter.run()))
    })
}

/// Makes a command's work from its arguments.
type Prepare =
    fn(&clap::ArgMatches) -> std::result::Result<Box<dyn FnOnce() -> Result<()>>, clap::Error>;

/// What all commands share. It is not generic, so it is compiled once.
fn run(command: clap::Command, prepare: Prepare) -> ExitCode {
    let messages = &*Box::leak(Box::new(Messages { command: command.get_name().to_owned() }));
    if log::set_logger(messages).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
    crate::advice::listen(|notice| {
        log::log!(notice.level, "{}", advice::advised(notice.message, notice.advice.as_ref()));
    });
    mapped::watch();
    exit::COMMAND.get_or_init(|| &messages.command);
    let outcome = parse(command, prepare).and_then(|work| work());
    let error = match outcome {
        // Whatever went wrong, a file that changed under the command is the likelier cause.
        Err(error) if !error.is_closed_standard_output() => {
            mapped::check_watched().err().unwrap_or(error)
        }
        _ => return ExitCode::SUCCESS,
    };
    if shortage::explains(&error) {
        shortage::exit_out_of_memory();
    }
    say(&format!("{}: {}", messages.command, advice::advised(&error, error.advice())));
    ExitCode::from(match error {
        Error::Usage(_) => EXIT_USAGE,
        Error::Interrupted(_) => EXIT_STOPPED,
        _ => EXIT_FAILED,
    })
}

/// The work that the process's arguments ask for, once their paths have been checked.
fn parse(mut command: clap::Command, prepare: Prepare) -> Result<Box<dyn FnOnce() -> Result<()>>> {
    let matches = command.try_get_matches_from_mut(std::env::args_os()).map_err(|refusal| {
        let arguments =
            std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned());
        let advice = foreign_flags::advice(command.get_name(), &Vec::from_iter(arguments));
        Error::Usage(advice.unwrap_or_else(|| refusal.exit()))
    })?;
    let work = prepare(&matches).unwrap_or_else(|error| error.format(&mut command).exit());
    paths::check(&command, &matches)?;
    Ok(work)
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
