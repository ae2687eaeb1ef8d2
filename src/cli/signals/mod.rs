//! What a command does on a signal. The library installs no handler of its own.
#![allow(unsafe_code)]

#[cfg(unix)]
mod unix;

#[cfg(unix)]
pub use self::unix::install;

/// Windows has only Ctrl-C, and lets nobody shorten a mapped file.
#[cfg(windows)]
pub fn install() {
    use crate::run::checkpoint::{self, Phase};

    // The system removes the handler as it calls it, so a second Ctrl-C stops at once.
    extern "C" fn on_interrupt(signal: i32) {
        if checkpoint::phase() != Phase::Training || checkpoint::request_stop() {
            std::process::exit(128 + signal);
        }
    }
    // SAFETY: the handler takes the signal's number, and runs on a thread of its own.
    unsafe { libc::signal(libc::SIGINT, on_interrupt as *const () as usize) };
}
