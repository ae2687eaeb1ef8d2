//! What a command is.

use clap::Parser;

use crate::error::Result;

/// One command: its arguments, and what it does with them.
pub trait Filter: Parser + 'static {
    /// The ids of the options that `-h` lists, in order.
    const COMMON_OPTIONS: &[&str];

    fn run(self) -> Result<()>;
}
