//! The exit statuses of a command, and ending one from anywhere.
//!
//! Signal handlers and the allocator call these functions, so they allocate nothing.
#![allow(unsafe_code)]

use std::{
    fmt::Display,
    io::Write,
    mem,
    sync::{
        OnceLock,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread,
    time::Duration,
};

use crate::store::partial::PARTIAL_FILES;

pub const EXIT_FAILED: u8 = 1;
pub const EXIT_USAGE: u8 = 2;
/// `EX_TEMPFAIL`: a signal stopped the run, and the same command resumes from its checkpoint.
pub const EXIT_STOPPED: u8 = 75;

/// The name that messages start with.
pub static COMMAND: OnceLock<&str> = OnceLock::new();

/// Prints a line on standard error. One that is very long is cut short.
pub fn say_at_once(message: impl Display) {
    let mut buffer = [0; 1024];
    let mut room = &mut buffer[..];
    let _ = writeln!(room, "{}: {message}", COMMAND.get().unwrap_or(&"bayalign"));
    let left = room.len();
    // SAFETY: the pointer and the length are those of the part that was written.
    unsafe { libc::write(2, buffer.as_ptr().cast(), (buffer.len() - left) as _) };
}

pub fn exit_saying(message: impl Display, status: u8) -> ! {
    // Several threads may meet the same trouble. The first one speaks, and the others give it time.
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    if IS_EXITING.swap(true, Relaxed) {
        thread::sleep(Duration::from_secs(1));
    } else {
        remove_partial_files();
        say_at_once(message);
    }
    // SAFETY: it has no conditions.
    unsafe { libc::_exit(status.into()) }
}

pub fn remove_partial_files() {
    // The lock may be held by the very thread that was interrupted, so the wait is bounded.
    for _ in 0..50 {
        if let Ok(paths) = PARTIAL_FILES.try_lock() {
            // SAFETY: each is a C string.
            paths.iter().for_each(|path| _ = unsafe { libc::unlink(path.as_ptr()) });
            // No thread may start another.
            return mem::forget(paths);
        }
        thread::sleep(Duration::from_millis(1));
    }
}
