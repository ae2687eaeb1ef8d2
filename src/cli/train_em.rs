use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "train-em", version)]
pub struct TrainEm {}

impl Filter for TrainEm {
    fn run(self) -> Result<()> {
        todo!()
    }
}
