use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "decode", version)]
pub struct Decode {}

impl Filter for Decode {
    fn run(self) -> Result<()> {
        todo!()
    }
}
