//! Systems other than Linux keep everything on the heap, and swap it themselves.

use std::io;

pub const CAN_SPILL: bool = false;

pub fn prepare() {}

pub fn share_one_heap() {}

pub fn machine_memory() -> usize {
    usize::MAX
}

pub fn data_limit() -> Option<usize> {
    None
}

pub fn address_space_limit() -> Option<usize> {
    None
}

pub fn are_files_in_memory() -> bool {
    false
}

pub fn lacks_room_for(_: usize) -> bool {
    false
}

pub fn map(_: usize) -> Result<*mut u8, io::ErrorKind> {
    Err(io::ErrorKind::Unsupported)
}

pub unsafe fn unmap(_: *mut u8, _: usize) {}
