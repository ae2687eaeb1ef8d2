use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "init-ibm1", version)]
pub struct InitIbm1 {}

impl Filter for InitIbm1 {
    fn run(self) -> Result<()> {
        todo!()
    }
}
