use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "sum-counts", version)]
pub struct SumCounts {}

impl Filter for SumCounts {
    fn run(self) -> Result<()> {
        todo!()
    }
}
