//! A working array with an item for each pair, which lies in a temporary file if it is large.
#![allow(unsafe_code)]

use std::{
    io::{self, Write},
    ops::{Deref, DerefMut},
    slice,
};

use bytemuck::{Zeroable, zeroed_vec};
use memmap2::{MmapOptions, MmapRaw};

use super::{disk::File, spool::temporary_file};
use crate::error::{Context, Result};

/// The most that stays on the heap.
const HEAP_BYTES: usize = if cfg!(test) { 1 << 10 } else { 1 << 22 };

pub struct Scratch<T> {
    on_heap: Vec<T>,
    mapped: Option<MmapRaw>,
}

impl<T: Zeroable> Scratch<T> {
    pub fn zeroed(len: usize) -> Result<Self> {
        const { assert!(align_of::<T>() <= 64 && !std::mem::needs_drop::<T>()) };
        Ok(match len * size_of::<T>() {
            ..=HEAP_BYTES => Self { on_heap: zeroed_vec(len), mapped: None },
            bytes => {
                Self { on_heap: Vec::new(), mapped: Some(zeros(bytes).context(temporary_file)?) }
            }
        })
    }
}

fn zeros(bytes: usize) -> io::Result<MmapRaw> {
    // Writing them turns a full disk into an error here, and not a signal later.
    let (mut file, zeros) = (File::temporary()?, vec![0; HEAP_BYTES]);
    for done in (0..bytes).step_by(HEAP_BYTES) {
        file.write_all(&zeros[..HEAP_BYTES.min(bytes - done)])?;
    }
    MmapOptions::new().map_raw(file.inner())
}

impl<T> Deref for Scratch<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        let Some(map) = &self.mapped else { return &self.on_heap };
        // SAFETY: the map starts on a page, and its file has no name, so it has held nothing but
        // zeros, which are a `T`, and `T`s.
        unsafe { slice::from_raw_parts(map.as_mut_ptr().cast(), map.len() / size_of::<T>()) }
    }
}

impl<T> DerefMut for Scratch<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        let Some(map) = &mut self.mapped else { return &mut self.on_heap };
        // SAFETY: as above.
        unsafe { slice::from_raw_parts_mut(map.as_mut_ptr().cast(), map.len() / size_of::<T>()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_starts_as_zeros_and_keeps_what_is_written_on_the_heap_or_off_it() {
        for len in [0, HEAP_BYTES / 8, HEAP_BYTES / 8 + 1, HEAP_BYTES + 3] {
            let mut scratch = Scratch::<u64>::zeroed(len).unwrap();
            assert_eq!(*scratch, vec![0; len]);
            scratch.iter_mut().zip(0..).for_each(|(item, number)| *item = number);
            assert!(scratch.iter().copied().eq(0..len as u64));
        }
    }
}
