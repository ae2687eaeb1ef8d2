//! An array that is written front to back and moves to a temporary file once it is large.

use std::io::{self, Write};

use bytemuck::Pod;

use super::{array::Array, disk::File};
use crate::error::{Context, Result};

/// The most that a spool keeps on the heap.
const HEAP_BYTES: usize = 1 << 20;

pub struct Spool<T> {
    buffer: Vec<T>,
    file: Option<File>,
    spilled: usize,
}

impl<T> Default for Spool<T> {
    fn default() -> Self {
        Self { buffer: Vec::new(), file: None, spilled: 0 }
    }
}

impl<T: Pod + Send + Sync> Spool<T> {
    pub fn len(&self) -> usize {
        self.spilled + self.buffer.len()
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.extend(&[item])
    }

    #[inline]
    pub fn extend(&mut self, items: &[T]) -> Result<()> {
        if size_of_val(self.buffer.as_slice()) + size_of_val(items) > HEAP_BYTES {
            return self.write_through(items);
        }
        self.buffer.extend_from_slice(items);
        Ok(())
    }

    /// As [`Self::extend`], but keeps nothing on the heap.
    pub fn write_through(&mut self, items: &[T]) -> Result<()> {
        self.spill(items).context(temporary_file)
    }

    /// Everything written so far.
    pub fn snapshot(&mut self) -> Result<Array<T>> {
        if self.file.is_some() {
            self.spill(&[]).context(temporary_file)?;
        }
        let Some(file) = &self.file else { return Ok(self.buffer.clone().into()) };
        let bytes = Array::map(file.inner()).context(temporary_file)?;
        bytes.cast().ok_or(io::ErrorKind::UnexpectedEof.into()).context(temporary_file)
    }

    #[cold]
    fn spill(&mut self, items: &[T]) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(File::temporary()?),
        };
        file.write_all(bytemuck::cast_slice(&self.buffer))?;
        file.write_all(bytemuck::cast_slice(items))?;
        self.spilled += self.buffer.len() + items.len();
        self.buffer.clear();
        Ok(())
    }
}

pub fn temporary_file() -> String {
    let folder = std::env::temp_dir();
    format!("cannot write a temporary file in {} (TMPDIR chooses the folder)", folder.display())
}
