//! A shared, read-only array that lives on the heap or in a mapped file.
#![allow(unsafe_code)]

use std::{
    any::Any,
    fs::File,
    io,
    ops::{Deref, Range},
    ptr::NonNull,
    sync::Arc,
};

use bytemuck::Pod;
use memmap2::Mmap;

/// Cloning, slicing and casting copy nothing.
#[derive(Clone)]
pub struct Array<T> {
    /// Keeps `items` alive.
    owner: Arc<dyn Any + Send + Sync>,
    items: NonNull<[T]>,
    is_mapped: bool,
}

// SAFETY: the items are plain data that nothing writes to, and their owner is `Send + Sync`.
unsafe impl<T: Pod> Send for Array<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Pod> Sync for Array<T> {}

impl<T> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: `items` was made from a slice of `owner`, which neither moves nor changes.
        unsafe { self.items.as_ref() }
    }
}

impl<T: Pod + Send + Sync> From<Vec<T>> for Array<T> {
    fn from(items: Vec<T>) -> Self {
        let owner = Arc::new(items);
        Self { items: NonNull::from(owner.as_slice()), owner, is_mapped: false }
    }
}

impl<T: Pod + Send + Sync> Array<T> {
    /// It copies the items, unless this array is all of a vector that nothing else shares.
    pub fn into_vec(mut self) -> Vec<T> {
        let len = self.len();
        match Arc::get_mut(&mut self.owner).and_then(|owner| owner.downcast_mut::<Vec<T>>()) {
            Some(items) if items.len() == len => std::mem::take(items),
            _ => self.to_vec(),
        }
    }
}

impl<T: Pod + Send + Sync> Default for Array<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

pub(super) fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: sound while the file is not changed in place. We never change one that is in use,
    // and `mapped` notices when someone else does.
    unsafe { Mmap::map(file) }
}

impl Array<u8> {
    /// Maps a file that nothing else can reach.
    pub fn map(file: &File) -> io::Result<Self> {
        Ok(Self::owned_by(Arc::new(map(file)?), |map| map))
    }

    /// Takes a mapped array's pages out of the process's resident memory, until they are next read.
    pub fn release_pages(&self) {
        if self.is_mapped {
            #[cfg(target_os = "linux")]
            {
                const LARGEST_PAGE: usize = 64 << 10;
                let pages = crate::memory::whole_pages(self, LARGEST_PAGE);
                // SAFETY: the mapping is shared and read-only, so its pages keep their bytes.
                unsafe { libc::madvise(pages.cast_mut().cast(), pages.len(), libc::MADV_DONTNEED) };
            }
        }
    }

    pub(super) fn owned_by<O: Send + Sync + 'static>(owner: Arc<O>, map: fn(&O) -> &Mmap) -> Self {
        Self { items: NonNull::from(&map(&owner)[..]), owner, is_mapped: true }
    }
}

impl<T: Pod> Array<T> {
    pub fn slice(&self, range: Range<usize>) -> Option<Self> {
        Some(self.view(self.get(range)?))
    }

    /// The same bytes as other items, if their size and alignment allow it.
    pub fn cast<U: Pod>(&self) -> Option<Array<U>> {
        Some(self.view(if self.is_empty() { &[] } else { bytemuck::try_cast_slice(self).ok()? }))
    }

    pub fn bytes(&self) -> Array<u8> {
        self.view(bytemuck::cast_slice(self))
    }

    /// `items` must be empty or lie within `self`.
    fn view<U>(&self, items: &[U]) -> Array<U> {
        Array {
            owner: Arc::clone(&self.owner),
            items: NonNull::from(items),
            is_mapped: self.is_mapped,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_is_given_back_only_if_nothing_shares_it() {
        let array = Array::from(vec![1u32, 2, 3]);
        let address = array.as_ptr();
        let copy = array.clone().into_vec();
        assert!(copy == *array && copy.as_ptr() != address);
        let part = Array::from(copy).slice(1..3).unwrap();
        assert_eq!(part.into_vec(), [2, 3]);
        let whole = array.into_vec();
        assert_eq!(whole.as_ptr(), address);
    }

    #[test]
    fn releasing_pages_changes_no_byte() {
        let bytes = Vec::from_iter((0..1 << 20).map(|index: u32| (index % 251) as u8));
        let mut file = tempfile::tempfile().unwrap();
        io::Write::write_all(&mut file, &bytes).unwrap();
        for array in [Array::map(&file).unwrap(), bytes.clone().into()] {
            assert!(*array == bytes);
            array.slice(100..900_000).unwrap().release_pages();
            assert!(*array == bytes);
        }
    }
}
