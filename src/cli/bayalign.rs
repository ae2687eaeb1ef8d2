use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "bayalign", version)]
pub struct Bayalign {}

impl Filter for Bayalign {
    fn run(self) -> Result<()> {
        todo!()
    }
}
