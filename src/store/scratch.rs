//! A large working array that starts as zeros.
#![allow(unsafe_code)]

use std::{
    io::{self, Write},
    ops::{Deref, DerefMut},
    ptr::NonNull,
};

use bytemuck::{Zeroable, zeroed_vec};
use memmap2::{MmapOptions, MmapRaw};

use super::{disk::File, spool::temporary_file};
use crate::{
    error::{Context, Result},
    memory::prefer_huge_pages,
};

/// The most bytes of a pageable array that stay on the heap.
const HEAP_BYTES: usize = if cfg!(test) { 1 << 10 } else { 1 << 22 };

pub struct Scratch<T> {
    items: NonNull<[T]>,
    /// The `Vec` or the map that holds the items.
    _owner: Box<dyn Send + Sync>,
}

// SAFETY: it is the only way to its items, as a `Box<[T]>` is.
unsafe impl<T: Send> Send for Scratch<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for Scratch<T> {}

impl<T: Zeroable + Send + Sync + 'static> Scratch<T> {
    /// For a table that is read at random. It asks for huge pages, which spare it most TLB misses.
    pub fn resident(len: usize) -> Self {
        let table = Self::on_heap(len);
        prefer_huge_pages(&table);
        table
    }

    /// For an array with an item for each pair. If it is large, it lies in a temporary file, so
    /// that the heap does not grow with the corpus.
    pub fn pageable(len: usize) -> Result<Self> {
        let bytes = len * size_of::<T>();
        if bytes > HEAP_BYTES {
            return Ok(Self::in_map(file_of_zeros(bytes).context(temporary_file)?, len));
        }
        Ok(Self::on_heap(len))
    }

    fn on_heap(len: usize) -> Self {
        let mut items = zeroed_vec::<T>(len);
        let start = NonNull::new(items.as_mut_ptr()).expect("a vector has an address");
        Self { items: NonNull::slice_from_raw_parts(start, len), _owner: Box::new(items) }
    }

    /// `map` must be `len` items of zeros that nothing else can reach.
    fn in_map(map: MmapRaw, len: usize) -> Self {
        const { assert!(align_of::<T>() <= 64 && !std::mem::needs_drop::<T>()) };
        let start = NonNull::new(map.as_mut_ptr().cast()).expect("a map has an address");
        Self { items: NonNull::slice_from_raw_parts(start, len), _owner: Box::new(map) }
    }
}

fn file_of_zeros(bytes: usize) -> io::Result<MmapRaw> {
    // Writing the zeros turns a full disk into an error here, and not into a signal later.
    let mut file = File::temporary()?;
    let zeros = vec![0; HEAP_BYTES];
    for done in (0..bytes).step_by(HEAP_BYTES) {
        file.write_all(&zeros[..HEAP_BYTES.min(bytes - done)])?;
    }
    MmapOptions::new().map_raw(file.inner())
}

impl<T> Deref for Scratch<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the owner keeps the items in place. A map starts on a page, so they are aligned.
        // They began as zeros, which are a `T`, and only `T`s have been written since.
        unsafe { self.items.as_ref() }
    }
}

impl<T> DerefMut for Scratch<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`.
        unsafe { self.items.as_mut() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_starts_as_zeros_and_keeps_what_is_written_wherever_it_lies() {
        for len in [0, HEAP_BYTES / 8, HEAP_BYTES / 8 + 1, HEAP_BYTES + 3] {
            for mut scratch in [Scratch::<u64>::pageable(len).unwrap(), Scratch::resident(len)] {
                assert_eq!(*scratch, vec![0; len]);
                scratch.iter_mut().zip(0..).for_each(|(item, number)| *item = number);
                assert!(scratch.iter().copied().eq(0..len as u64));
            }
        }
    }
}
