//! The exit statuses of a command that did not succeed.

pub const EXIT_FAILED: u8 = 1;
pub const EXIT_USAGE: u8 = 2;
/// `EX_TEMPFAIL`: a signal stopped the run, and the same command resumes from its checkpoint.
pub const EXIT_STOPPED: u8 = 75;
