//! Groups of options that several commands share.

use std::{
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use clap::{Args, ValueEnum, value_parser};

use super::declared::{CheckpointFlags, SeedFlags};
use crate::{
    advice,
    error::{Context, Result, THREADS, bail_usage},
    model::training::Recipe,
    options::list::Options,
    progress::Show,
    run::train::{Control, train},
    sides::Direction,
    spill::{self, Limit, Source},
    store::{output::Output, state::State},
};

#[derive(Args, Debug)]
pub struct OutputOption {
    /// Write to FILE instead of standard output. The file appears only when it is complete. A name
    /// that ends in .gz, .xz, .bz2 or .zst is compressed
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
    /// The number of threads. It does not change the result [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,

    /// Limit the heap to SIZE, such as 500M or 8G. Data beyond the limit goes to temporary files.
    /// It does not change the result [default: 3/4 of the machine's or the control group's memory]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory: Option<usize>,

    #[command(flatten)]
    seed: SeedFlags,

    /// Print errors only, and no warnings, notes or progress
    #[arg(short, long, overrides_with = "progress")]
    quiet: bool,

    /// Show progress even when standard error is not a terminal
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
            started.map_err(io::Error::other).context(|| THREADS)?;
        }
        if self.quiet {
            log::set_max_level(log::LevelFilter::Off);
        }
        self.cap_heap()?;
        Ok(match (self.quiet, io::stderr().is_terminal(), self.progress) {
            (false, true, _) => Show::Bar,
            (false, false, true) => Show::Lines,
            _ => Show::Nothing,
        })
    }

    /// The options among these that bear on results.
    pub fn options(&self) -> Options {
        self.seed.options()
    }

    /// `options`, with those.
    pub fn over(&self, options: Options) -> Options {
        self.seed.over(options)
    }

    fn cap_heap(&self) -> Result<()> {
        let threads = rayon::current_num_threads();
        let least = spill::reserve(threads);
        let of_system = Limit::of_heap();
        let stated = self
            .memory
            .filter(|&bytes| bytes <= of_system.bytes || of_system.source == Source::Machine);
        let limit = stated.map_or(of_system, |bytes| Limit { bytes, source: Source::User });
        if limit.bytes < least {
            let fewer = if threads > 1 { ", or fewer --threads" } else { "" };
            let limit = limit.bytes >> 20;
            let least = least >> 20;
            if stated.is_some() {
                bail_usage!("--memory is too small: this run needs {least}M{fewer}");
            }
            // The system's limit may yet be enough for a small corpus.
            advice::warn!(
                "the system allows {limit}M of memory, but a run may need {least}M{fewer}"
            );
        }
        super::shortage::cap_heap(limit, threads);
        Ok(())
    }
}

/// Bytes, or powers of 1,024 as `sort -S` and Slurm write them.
fn size(text: &str) -> std::result::Result<usize, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == unit);
    let number = number.trim().parse::<f64>().ok().filter(|&number| number > 0.0);
    let bytes = number.zip(power).map(|(number, power)| number * 1024f64.powi(power as i32));
    bytes.map(|bytes| bytes as usize).ok_or("expected a size, such as 500M or 8G")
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
    /// The input state, or - for standard input
    #[arg(value_name = "STATE", default_value = "-")]
    input: PathBuf,

    #[command(flatten)]
    output: OutputOption,

    /// The directions to train
    #[arg(long, value_enum, default_value_t = Directions::Both)]
    direction: Directions,

    #[command(flatten)]
    checkpoints: CheckpointFlags,

    #[command(flatten)]
    running: Running,
}

impl Training {
    /// Starts the threads, checks the output and opens the input state.
    pub fn open(&self, command: &'static str) -> Result<(State, Control)> {
        let control = Control {
            direction: match self.direction {
                Directions::Both => None,
                Directions::Forward => Some(Direction::Forward),
                Directions::Reverse => Some(Direction::Reverse),
            },
            ..self.checkpoints.over(self.running.options()).control(command, self.running.start()?)
        };
        Output::check_binary(self.output.path())?;
        Ok((State::open(&self.input)?, control))
    }

    /// Trains `recipe` on `state`, writes the result and returns it.
    pub fn run(&self, state: State, recipe: &dyn Recipe, control: &Control) -> Result<State> {
        let state = train(state, recipe, control)?;
        state.write(self.output.path())?;
        Ok(state)
    }
}
