//! Cuts a text stream into numbered lines, in bounded memory.

use std::{io, path::Path};

use encoding_rs::Encoding;
use memchr::memchr;

use super::input::{self, Stream};
use crate::error::{Context, Result};

/// Longer lines are not kept.
pub const MAX_LINE_BYTES: usize = 1 << 20;

pub struct Line<'a> {
    /// Counted from 1.
    pub number: u64,
    /// Without the line ending; empty if the line is too long.
    pub bytes: &'a [u8],
    /// Whether the line is over [`MAX_LINE_BYTES`].
    pub too_long: bool,
}

pub struct Lines {
    name: String,
    stream: Stream,
    buffer: Vec<u8>,
    /// The unread bytes are `buffer[start..end]`.
    start: usize,
    end: usize,
    exhausted: bool,
    /// The byte that ends lines, settled when the first line is read.
    terminator: Option<u8>,
    lines_read: u64,
}

impl Lines {
    /// Opens `path`, where `-` is standard input.
    pub fn open(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self> {
        Self::new(input::display_name(path), Box::new(input::open_file(path)?), encoding)
    }

    pub fn new(name: String, stream: Stream, encoding: Option<&'static Encoding>) -> Result<Self> {
        Ok(Self {
            stream: input::to_utf8(&name, stream, encoding)?,
            name,
            buffer: vec![0; 2 * MAX_LINE_BYTES],
            start: 0,
            end: 0,
            exhausted: false,
            terminator: None,
            lines_read: 0,
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn lines_read(&self) -> u64 {
        self.lines_read
    }

    /// Whether [`Self::next_line`] can answer without waiting for more input.
    pub fn has_waiting(&self) -> bool {
        self.exhausted || memchr(self.terminator.unwrap_or(b'\n'), self.unread()).is_some()
    }

    pub fn next_line(&mut self) -> Result<Option<Line<'_>>> {
        let terminator = match self.terminator {
            Some(terminator) => terminator,
            None => self.settle_terminator()?,
        };
        let mut too_long = false;
        let mut searched = 0;
        let (length, consumed) = loop {
            if let Some(at) = memchr(terminator, &self.unread()[searched..]) {
                break (searched + at, searched + at + 1);
            }
            searched = self.unread().len();
            if self.exhausted {
                if searched == 0 && !too_long {
                    return Ok(None);
                }
                break (searched, searched);
            }
            if searched > MAX_LINE_BYTES + 1 {
                (too_long, self.start, searched) = (true, self.end, 0);
            }
            self.fill()?;
        };
        let bytes = &self.buffer[self.start..self.start + length];
        let bytes = bytes.strip_suffix(b"\r").unwrap_or(bytes);
        too_long |= bytes.len() > MAX_LINE_BYTES;
        self.start += consumed;
        self.lines_read += 1;
        let bytes = if too_long { &[] } else { bytes };
        Ok(Some(Line { number: self.lines_read, bytes, too_long }))
    }

    /// Reads to the end and returns the number of lines in all.
    pub fn count_all(&mut self) -> Result<u64> {
        while self.next_line()?.is_some() {}
        Ok(self.lines_read)
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// CR ends lines only in text with no LF, so a stray CR inside a line shifts nothing.
    fn settle_terminator(&mut self) -> Result<u8> {
        while !self.has_waiting() && self.unread().len() <= MAX_LINE_BYTES {
            self.fill()?;
        }
        let has = |byte| memchr(byte, self.unread()).is_some();
        let terminator = if !has(b'\n') && has(b'\r') { b'\r' } else { b'\n' };
        Ok(*self.terminator.insert(terminator))
    }

    fn fill(&mut self) -> Result<()> {
        // Small reads keep the bytes in cache, and the buffer's far pages untouched.
        const READ_BYTES: usize = 128 << 10;
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        match self.stream.read(&mut self.buffer[self.end..self.end + READ_BYTES]) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => {
                let read = outcome
                    .context(|| format!("{}:{}: cannot read on", self.name, self.lines_read + 1))?;
                self.end += read;
                self.exhausted = read == 0;
            }
        }
        Ok(())
    }
}
