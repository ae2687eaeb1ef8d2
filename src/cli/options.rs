//! Groups of options that several commands share.

use std::{
    io::{self, IsTerminal},
    path::{Path, PathBuf},
    time::Duration,
};

use clap::{Args, ValueEnum, value_parser};

use crate::{
    error::{Context, Result},
    links::Direction,
    model::training::Recipe,
    run::{
        progress::Show,
        train::{Control, DEFAULT_SEED, train},
    },
    store::{output::Output, state::State},
};

#[derive(Args, Debug)]
pub struct OutputOption {
    /// Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst
    /// is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl OutputOption {
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    pub fn create(&self) -> Result<Output> {
        Output::create(self.path())
    }
}

/// For every command that computes.
#[derive(Args, Debug)]
#[command(next_help_heading = "Running")]
pub struct Running {
    /// Threads to use, which never changes the result [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,

    /// Seed for random choices
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    pub seed: u64,

    /// Print only errors: no warnings, notes or progress
    #[arg(short, long, overrides_with = "progress")]
    quiet: bool,

    /// Show progress, as plain lines, when standard error is not a terminal
    #[arg(long)]
    progress: bool,
}

impl Running {
    /// Starts the threads and sets what is printed. Call it before any work.
    pub fn start(&self) -> Result<Show> {
        super::paths::require_inputs()?;
        // The main thread works too, so one thread means one. A fuzzer runs many commands.
        if rayon::current_thread_index().is_none() {
            let pool = rayon::ThreadPoolBuilder::new().use_current_thread();
            let started = pool.num_threads(self.threads.map_or(0, usize::from)).build_global();
            started.map_err(io::Error::other).context(|| "cannot start threads")?;
        }
        if self.quiet {
            log::set_max_level(log::LevelFilter::Off);
        }
        Ok(match (self.quiet, io::stderr().is_terminal(), self.progress) {
            (false, true, _) => Show::Bar,
            (false, false, true) => Show::Lines,
            _ => Show::Nothing,
        })
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Checkpoints")]
pub struct Checkpointing {
    /// Save progress to FILE, and resume from it if it exists; a signal saves too, and exits 75
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,

    /// Time between checkpoints
    #[arg(long, value_name = "SECONDS", default_value = "600", requires = "checkpoint")]
    #[arg(value_parser = seconds)]
    checkpoint_every: Duration,
}

impl Checkpointing {
    pub fn settings(&self) -> Option<(PathBuf, Duration)> {
        self.checkpoint.clone().map(|path| (path, self.checkpoint_every))
    }
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, 0 or more")
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Directions {
    Both,
    /// Each target word picks one source word
    Forward,
    /// Each source word picks one target word
    Reverse,
}

/// For every filter that trains a model on a state.
#[derive(Args, Debug)]
#[command(next_help_heading = None)]
pub struct Training {
    /// The state to start from; - is standard input
    #[arg(value_name = "STATE", default_value = "-")]
    input: PathBuf,

    #[command(flatten)]
    output: OutputOption,

    /// Which directions to train
    #[arg(long, value_enum, default_value_t = Directions::Both)]
    direction: Directions,

    #[command(flatten)]
    checkpointing: Checkpointing,

    #[command(flatten)]
    running: Running,
}

impl Training {
    /// Starts the threads, checks the output and opens the input state.
    pub fn open(&self, command: &'static str) -> Result<(State, Control)> {
        let control = Control {
            seed: self.running.seed,
            direction: match self.direction {
                Directions::Both => None,
                Directions::Forward => Some(Direction::Forward),
                Directions::Reverse => Some(Direction::Reverse),
            },
            show: self.running.start()?,
            checkpoint: self.checkpointing.settings(),
            ..Control::new(command)
        };
        Output::check_binary(self.output.path())?;
        Ok((State::open(&self.input)?, control))
    }

    /// Trains `recipe` on `state`, writes the result and returns it.
    pub fn run(&self, state: State, recipe: &impl Recipe, control: &Control) -> Result<State> {
        let state = train(state, recipe, control)?;
        state.write(self.output.path())?;
        Ok(state)
    }
}
