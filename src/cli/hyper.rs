use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "hyper", version)]
pub struct Hyper {}

impl Filter for Hyper {
    fn run(self) -> Result<()> {
        todo!()
    }
}
