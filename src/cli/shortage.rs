//! What a command says when memory is short. Nothing here allocates, since there may be no room.

use std::{
    fmt,
    io::ErrorKind,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use super::exit::{EXIT_FAILED, exit_saying, say_at_once};
use crate::{
    error::{Error, THREADS},
    spill::{self, Event, Limit},
};

/// The room that a thread or a library may ask the system for, behind the allocator's back.
const HEADROOM: usize = 4 << 20;

static ARE_FILES_IN_MEMORY: AtomicBool = AtomicBool::new(false);

pub fn cap_heap(limit: Limit, threads: usize) {
    ARE_FILES_IN_MEMORY.store(spill::are_files_in_memory(), Relaxed);
    spill::cap(limit, threads);
}

/// Hears from the allocator.
pub fn report(event: Event) {
    let are_files_in_memory = ARE_FILES_IN_MEMORY.load(Relaxed);
    match event {
        Event::Spilled(_) if log::max_level() == log::LevelFilter::Off => {}
        Event::Spilled(limit) if are_files_in_memory => say_at_once(format_args!(
            "warning: the run needs more than {limit}, so the rest goes to temporary files, but those are in memory too; set TMPDIR to a folder on a disk"
        )),
        Event::Spilled(limit) => say_at_once(format_args!(
            "note: the run is close to {limit}, so the rest goes to temporary files; the results \
                 are the same, and more memory is faster"
        )),
        Event::Refused => exit_out_of_memory(),
        Event::Exceeded(limit, None) => exit(format_args!("the run needs more than {limit}")),
        Event::Exceeded(limit, Some(ErrorKind::Unsupported)) if are_files_in_memory => {
            exit(format_args!(
                "the run needs more than {limit}, and temporary files are in memory too; set TMPDIR to a \
             folder on a disk"
            ))
        }
        Event::Exceeded(limit, Some(cause)) => exit(format_args!(
            "the run needs more than {limit}, and no temporary file can take the rest ({cause}); \
             set TMPDIR to a folder with room"
        )),
    }
}

/// Whether the process is so near its limit that this explains a crash or a thread that failed.
pub fn is_at_limit() -> bool {
    Limit::of_process().is_some() && spill::lacks_room_for(HEADROOM)
}

/// Whether `error` comes of a lack of memory, whatever was being attempted.
pub fn explains(error: &Error) -> bool {
    let Error::Io { context, source } = error else { return false };
    source.kind() == ErrorKind::OutOfMemory || (context == THREADS && Limit::of_process().is_some())
}

pub fn exit_out_of_memory() -> ! {
    match Limit::of_process() {
        Some(limit) => exit(format_args!("the run needs more than {limit}")),
        None => exit(format_args!(
            "the system has no more memory; pass --memory to use temporary files instead"
        )),
    }
}

fn exit(cause: fmt::Arguments) -> ! {
    exit_saying(format_args!("out of memory: {cause}"), EXIT_FAILED)
}
