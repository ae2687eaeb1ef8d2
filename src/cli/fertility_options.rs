//! Under construction.

use clap::Args;

use super::options::Training;
use crate::{error::Result, model::Model};

#[derive(Args, Debug)]
pub struct FertilityOptions {}

impl FertilityOptions {
    /// Refuses options of this family that `model` does not take.
    pub fn check(&self, _model: Model) -> Result<()> {
        Ok(())
    }

    pub fn run(&self, _model: Model, _iterations: Option<u32>, _training: &Training) -> Result<()> {
        todo!()
    }
}
