//! Under construction.

use super::directional::Probabilities;
use crate::{error::Result, links::Direction, store::state::State};

pub fn probabilities(_: &State, _: Direction) -> Result<Option<Box<dyn Probabilities>>> {
    Ok(None)
}
