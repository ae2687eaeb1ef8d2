use clap::Parser;

use super::Filter;
use crate::error::{Result, bail_usage};

#[derive(Parser, Debug)]
#[command(name = "embed-words", version)]
pub struct EmbedWords {}

impl Filter for EmbedWords {
    fn run(self) -> Result<()> {
        bail_usage!("not built yet")
    }
}
