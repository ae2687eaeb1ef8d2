use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "show-links", version)]
pub struct ShowLinks {}

impl Filter for ShowLinks {
    fn run(self) -> Result<()> {
        todo!()
    }
}
