use std::path::PathBuf;

use clap::Parser;
use serde_json::{Map, Value};

use super::{filter::Filter, options::OutputOption};
use crate::{error::Result, report::describe::Description, store::container::Container};

/// Describe or verify a state or counts file
///
/// It prints the file's sizes and hyperparameters, and each training stage with its settings and a
/// small plot of its convergence. It also verifies all checksums.
#[derive(Parser, Debug)]
#[command(
    name = "show-state",
    version,
    after_help = "\
Examples:
  tokid corpus.txt | sample | show-state
  show-state --check model.counts"
)]
pub struct ShowState {
    /// A state or counts file, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    input: PathBuf,

    /// Print JSON. It includes the figures of every iteration and the size of every section
    #[arg(long)]
    json: bool,

    /// Only verify the file. It prints `FILE: ok` if the file is intact
    #[arg(long, conflicts_with = "json")]
    check: bool,

    #[command(flatten)]
    output: OutputOption,
}

impl Filter for ShowState {
    const COMMON_OPTIONS: &[&str] = &["json", "check", "output"];

    fn run(self) -> Result<()> {
        let file = Container::open(&self.input)?;
        let description = Description::of(&file)?;
        let text = match (self.check, self.json) {
            (true, _) => format!("{}: ok\n", file.unchecked_sections().origin()),
            (_, true) => description.json(),
            _ => description.text(flags),
        };
        let mut output = self.output.create()?;
        output.write(text.as_bytes())?;
        output.finish()
    }
}

/// Settings as they would be typed.
fn flags(settings: &Map<String, Value>) -> String {
    let each = settings.iter().filter_map(|(flag, value)| match value {
        Value::Null | Value::Bool(false) => None,
        Value::Bool(true) => Some(format!("--{flag}")),
        Value::String(text) => Some(format!("--{flag} {text}")),
        _ => Some(format!("--{flag} {value}")),
    });
    each.collect::<Vec<_>>().join(" ")
}
