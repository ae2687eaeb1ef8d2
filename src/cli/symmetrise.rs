use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "symmetrise", version)]
pub struct Symmetrise {}

impl Filter for Symmetrise {
    fn run(self) -> Result<()> {
        todo!()
    }
}
