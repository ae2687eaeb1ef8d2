use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "show-state", version)]
pub struct ShowState {}

impl Filter for ShowState {
    fn run(self) -> Result<()> {
        todo!()
    }
}
