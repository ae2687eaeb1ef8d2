//! What a command is.

use clap::Parser;

use crate::error::Result;

/// One command: its arguments, and what it does with them.
pub trait Filter: Parser + 'static {
    fn run(self) -> Result<()>;
}
