use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use clap::{Parser, value_parser};

use super::{
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    error::Result,
    papers::gibbs::hyper::{self, Request},
    progress::{Show, rounded, say},
    store::{output::Output, state::State},
};

/// Resample the hyperparameters of a state's model
///
/// Slice sampling updates s and r in bhmm-z and bibm2-z, and the discount and strength of each
/// back-off level in a Pitman-Yor model. The links do not change. The next `sample` of the same
/// model uses the new values. If the model has no hyperparameters, the state is copied and a note
/// says so.
#[derive(Parser, Debug)]
#[command(
    name = "hyper",
    version,
    after_help = "\
Examples:
  hyper --concentrations bhmm.state -o tuned.state
  sample --model bhmm-z corpus.state | hyper | sample --model bhmm-z | decode
  hyper --print --iterations 0 py-hmm.state > /dev/null"
)]
pub struct Hyper {
    /// The input state, or - for standard input
    #[arg(value_name = "STATE", default_value = "-")]
    input: PathBuf,

    #[command(flatten)]
    output: OutputOption,

    /// Updates of each hyperparameter
    #[arg(long, value_name = "N", default_value_t = 10)]
    #[arg(value_parser = value_parser!(u32).range(..=1_000_000))]
    iterations: u32,

    /// Also resample the Dirichlet concentrations. It applies to bhmm, bhmm-z and bibm2-z
    #[arg(long)]
    concentrations: bool,

    /// Print the new values on standard error. The state is not written if standard output is a
    /// terminal
    #[arg(long)]
    print: bool,

    #[command(flatten)]
    running: Running,
}

impl Filter for Hyper {
    const COMMON_OPTIONS: &[&str] = &["iterations", "concentrations", "print", "output"];

    fn run(self) -> Result<()> {
        self.running.start()?;
        let only_prints = self.print && self.output.path().is_none() && io::stdout().is_terminal();
        if !only_prints {
            Output::check_binary(self.output.path())?;
        }
        let mut state = State::open(&self.input)?;
        let Self { iterations, concentrations, .. } = self;
        hyper::resample(
            &mut state,
            Request {
                iterations,
                concentrations,
                seed: self.running.options().control("hyper", Show::Nothing).seed,
            },
        )?;
        if self.print {
            for (direction, values) in hyper::values(&state)? {
                for (name, value) in values {
                    say(&format!("{}\t{name}\t{}", direction.name(), rounded(value)));
                }
            }
        }
        if only_prints { Ok(()) } else { state.write(self.output.path()) }
    }
}
