use clap::Parser;

use super::Filter;
use crate::error::{Result, bail_usage};

#[derive(Parser, Debug)]
#[command(name = "project-labels", version)]
pub struct ProjectLabels {}

impl Filter for ProjectLabels {
    fn run(self) -> Result<()> {
        bail_usage!("not built yet")
    }
}
