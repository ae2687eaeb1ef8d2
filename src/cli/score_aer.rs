use clap::Parser;

use super::Filter;
use crate::error::Result;

/// Under construction
#[derive(Parser, Debug)]
#[command(name = "score-aer", version)]
pub struct ScoreAer {}

impl Filter for ScoreAer {
    fn run(self) -> Result<()> {
        todo!()
    }
}
