use clap::Parser;

use super::Filter;
use crate::error::{Result, bail_usage};

#[derive(Parser, Debug)]
#[command(name = "split-words", version)]
pub struct SplitWords {}

impl Filter for SplitWords {
    fn run(self) -> Result<()> {
        bail_usage!("not built yet")
    }
}
