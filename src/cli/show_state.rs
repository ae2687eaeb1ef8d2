use std::path::PathBuf;

use clap::Parser;
use serde_json::{Map, Value};

use super::{filter::Filter, options::OutputOption};
use crate::{error::Result, report::describe::Description, store::container::Container};

/// Describe a state or counts file: sizes, stages, hyperparameters and convergence
///
/// Each stage is listed with its settings and a small plot of what its iterations measured.
/// Every byte of the file is verified on the way.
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
    /// A state or counts file; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    input: PathBuf,

    /// Print JSON, with every iteration's figures and every section's size
    #[arg(long)]
    json: bool,

    /// Only verify the whole file, and print `FILE: ok` if it is sound
    #[arg(long, conflicts_with = "json")]
    check: bool,

    #[command(flatten)]
    output: OutputOption,
}

impl Filter for ShowState {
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
