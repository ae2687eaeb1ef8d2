use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "lexicon", version)]
pub struct Lexicon {}

impl Filter for Lexicon {
    fn run(self) -> Result<()> {
        todo!()
    }
}
