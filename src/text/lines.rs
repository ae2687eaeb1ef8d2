//! Cuts a text stream into numbered lines, in bounded memory.

use std::{io, path::Path};

use encoding_rs::{Encoding, UTF_8};
use memchr::{memchr, memchr_iter, memrchr};

use super::{
    input,
    sample::{SAMPLE_BYTES, Sample},
    sniff::is_xml,
    stream::Stream,
    verbatim::Verbatim,
};
use crate::error::{Context, Result};

/// Longer lines are not kept.
pub const MAX_LINE_BYTES: usize = 1 << 20;

pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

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
    /// As it was stated, or as the first bytes have shown it.
    encoding: Option<&'static Encoding>,
    /// Whether `stream` gives UTF-8 yet. Opening reads nothing, since the writer of two named
    /// pipes may want both open before it writes to either.
    is_decoded: bool,
    /// Whether the input is a regular file, for which a reader never has to wait.
    is_stored: bool,
    /// Whether more input may come only once the lines so far have been dealt with.
    is_live: bool,
    buffer: Vec<u8>,
    /// How much of the text came before the buffer.
    offset: u64,
    /// After [`Self::keep_bytes`], the bytes that the text was decoded from.
    verbatim: Option<Verbatim>,
    /// The unread bytes are `buffer[start..end]`, and those before `whole` are whole lines.
    start: usize,
    whole: usize,
    end: usize,
    exhausted: bool,
    /// The byte that ends lines, settled when the first line is read.
    terminator: Option<u8>,
    lines_read: u64,
    /// How many of the last lines read were blank.
    blank_run: u64,
}

impl Lines {
    /// Opens `path`, where `-` is standard input.
    pub fn open(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self> {
        let file = input::open_file(path)?;
        let is_stored = file.metadata().is_ok_and(|metadata| metadata.is_file());
        Ok(Self { is_stored, ..Self::new(input::display_name(path), Box::new(file), encoding) })
    }

    /// A reader of the lines in `sample`, under the numbers that they have in their file.
    pub fn of_sample(sample: &Sample) -> Self {
        Self::of_text(String::new(), sample.text().to_vec(), sample.line_end, sample.lines_before)
    }

    pub(super) fn of_text(name: String, text: Vec<u8>, line_end: u8, lines_read: u64) -> Self {
        let end = text.len();
        let lines = Self::with_buffer(name, Box::new(io::empty()), text);
        Self { end, exhausted: true, terminator: Some(line_end), lines_read, ..lines }
    }

    pub fn new(name: String, stream: Stream, encoding: Option<&'static Encoding>) -> Self {
        Self { encoding, ..Self::with_buffer(name, stream, vec![0; 2 * MAX_LINE_BYTES]) }
    }

    fn with_buffer(name: String, stream: Stream, buffer: Vec<u8>) -> Self {
        Self {
            name,
            stream,
            encoding: None,
            is_decoded: false,
            is_stored: false,
            is_live: false,
            offset: 0,
            verbatim: None,
            buffer,
            start: 0,
            whole: 0,
            end: 0,
            exhausted: false,
            terminator: None,
            lines_read: 0,
            blank_run: 0,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the text is known to be UTF-8 now, and is not just assumed to be.
    pub(super) fn has_known_encoding(&self) -> bool {
        self.encoding.is_some()
    }

    /// ASCII `text` in the encoding of the file.
    pub(super) fn encode_ascii(&self, text: &str) -> Vec<u8> {
        let units = text.encode_utf16();
        match self.encoding.map(Encoding::name) {
            Some("UTF-16LE") => units.flat_map(u16::to_le_bytes).collect(),
            Some("UTF-16BE") => units.flat_map(u16::to_be_bytes).collect(),
            _ => text.into(),
        }
    }

    /// Whether the file is an XML document. Nothing of it is read.
    pub fn is_xml(&mut self) -> Result<bool> {
        self.await_sample().map(is_xml)
    }

    pub fn lines_read(&self) -> u64 {
        self.lines_read
    }

    /// Whether [`Self::next_line`] can answer without waiting for more input.
    pub fn has_waiting(&self) -> bool {
        self.exhausted || self.start < self.whole
    }

    /// Makes the reader wait for no line but the next, unless its input is a regular file.
    pub fn expect_live_input(&mut self) {
        self.is_live = !self.is_stored;
    }

    /// The unread text, once it is enough for a sample. Live input is not waited for.
    pub(super) fn await_sample(&mut self) -> Result<&[u8]> {
        while !self.is_live && !self.exhausted && self.unread().len() < SAMPLE_BYTES {
            self.fill()?;
        }
        Ok(self.unread())
    }

    /// Gives `sample` the lines that follow those which it has, once they are due to be read.
    /// Returns whether it has changed.
    pub fn add_to_sample(&mut self, sample: &mut Sample) -> Result<bool> {
        if self.position() < sample.end {
            return Ok(false);
        }
        let line_end = self.await_line()?;
        self.await_sample()?;
        if sample.lines().next().is_none() {
            *sample = Sample::starting_after(self.lines_read, line_end);
        }
        let added = sample.add(self.unread(), self.exhausted, self.is_live);
        sample.end = self.position() + added as u64;
        Ok(added > 0)
    }

    /// The next line, or the start of one that is too long, which stays unread.
    pub fn peek(&mut self) -> Result<Option<&[u8]>> {
        let terminator = self.await_line()?;
        let unread = self.unread();
        let line = &unread[..memchr(terminator, unread).unwrap_or(unread.len())];
        Ok(Some(line).filter(|_| !unread.is_empty()))
    }

    pub fn next_line(&mut self) -> Result<Option<Line<'_>>> {
        let terminator = self.await_line()?;
        let mut too_long = false;
        while !self.has_waiting() {
            (too_long, self.start) = (true, self.end);
            self.fill()?;
        }
        let (length, consumed) = match memchr(terminator, self.unread()) {
            Some(at) => (at, at + 1),
            None if self.start == self.end && !too_long => return Ok(None),
            None => (self.end - self.start, self.end - self.start),
        };
        let bytes = &self.buffer[self.start..self.start + length];
        let bytes = bytes.strip_suffix(b"\r").unwrap_or(bytes);
        // Files that were joined with cat keep each one's byte-order mark.
        let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
        too_long |= bytes.len() > MAX_LINE_BYTES;
        self.start += consumed;
        self.lines_read += 1;
        let is_blank = bytes.trim_ascii_start().is_empty() && !too_long;
        self.blank_run = if is_blank { self.blank_run + 1 } else { 0 };
        let bytes = if too_long { &[] } else { bytes };
        Ok(Some(Line { number: self.lines_read, bytes, too_long }))
    }

    /// Reads to the end, and says whether the file has so many `lines`, and then only blank ones.
    pub fn ends_after(&mut self, lines: u64) -> Result<bool> {
        while self.next_line()?.is_some() {}
        Ok((self.lines_read - self.blank_run..=self.lines_read).contains(&lines))
    }

    /// Reads to the end and says how long the file is, as in `a.txt has 3 lines`.
    pub fn describe_length(&mut self) -> Result<String> {
        while self.next_line()?.is_some() {}
        let blank = match self.blank_run {
            0 => String::new(),
            1 => " (the last is blank)".into(),
            run => format!(" (the last {run} are blank)"),
        };
        let unit = if self.lines_read == 1 { "line" } else { "lines" };
        Ok(format!("{} has {} {unit}{blank}", self.name, self.lines_read))
    }

    /// The byte that ends lines.
    pub fn line_end(&mut self) -> Result<u8> {
        self.await_line()
    }

    /// The unread text, to the end of the line that its byte `at` is in. `None` if that is too long.
    pub fn look_ahead(&mut self, at: usize) -> Result<Option<&[u8]>> {
        let terminator = self.await_line()?;
        let len = loop {
            match memchr(terminator, &self.unread()[at..]) {
                Some(end) => break at + end + 1,
                None if self.exhausted || self.unread().len() > MAX_LINE_BYTES + 2 => {
                    break self.unread().len();
                }
                None => self.fill()?,
            }
        };
        Ok((len <= MAX_LINE_BYTES + 2).then(|| &self.unread()[..len]))
    }

    /// Whether the input ends after so many unread bytes.
    pub(super) fn ends_at(&self, at: usize) -> bool {
        self.exhausted && at == self.unread().len()
    }

    /// Whether a line after so many unread bytes can be had without keeping anyone waiting.
    pub(super) fn has_more_after(&self, at: usize) -> bool {
        !self.is_live || self.start + at < self.whole
    }

    /// Waits for a line, and says how many whole ones have arrived.
    pub(super) fn count_waiting(&mut self) -> Result<u64> {
        let terminator = self.await_line()?;
        Ok(memchr_iter(terminator, self.unread()).count() as u64)
    }

    /// Moves the next `count` of the `waiting` lines to a reader that another thread can use.
    pub(super) fn detach(&mut self, count: u64, waiting: u64) -> Self {
        let terminator = self.terminator.unwrap_or(b'\n');
        let mut ends = memchr_iter(terminator, self.unread());
        let last = if count == waiting { ends.next_back() } else { ends.nth(count as usize - 1) };
        let text = self.unread()[..last.map_or(0, |at| at + 1)].to_vec();
        let end = text.len();
        let lines_read = self.lines_read;
        let mut lines = text.rsplit(|&byte| byte == terminator).skip(1);
        let blank = lines.position(|line| !line.trim_ascii().is_empty());
        self.blank_run = blank.map_or(self.blank_run + count, |blank| blank as u64);
        (self.start, self.lines_read) = (self.start + end, lines_read + count);
        Self::of_text(self.name.clone(), text, terminator, lines_read)
    }

    /// What has arrived and is not yet read.
    pub(super) fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Waits for more bytes, for a format that does not go by lines. False at the end of the input.
    pub(super) fn await_more(&mut self) -> Result<bool> {
        if self.exhausted {
            return Ok(false);
        }
        self.fill().map(|()| true)
    }

    pub(super) fn consume(&mut self, bytes: usize) {
        let terminator = self.terminator.unwrap_or(b'\n');
        self.lines_read += memchr_iter(terminator, &self.unread()[..bytes]).count() as u64;
        self.start += bytes;
    }

    /// The bytes of decoded text that have been read.
    pub(super) fn position(&self) -> u64 {
        self.offset + self.start as u64
    }

    /// Makes the reader, which has read nothing yet, keep its bytes for [`Self::take_bytes`].
    pub(super) fn keep_bytes(&mut self) {
        self.verbatim = Some(Verbatim::default());
    }

    /// As [`Verbatim::take`].
    pub(super) fn take_bytes(&mut self, until: u64, are_wanted: bool) -> Vec<u8> {
        self.verbatim.as_mut().map_or(Vec::new(), |verbatim| verbatim.take(until, are_wanted))
    }

    /// Reads until a line is waiting or is known to be too long, and returns the terminator.
    #[inline]
    fn await_line(&mut self) -> Result<u8> {
        while !self.has_waiting() && self.end - self.start <= MAX_LINE_BYTES + 1 {
            self.fill()?;
        }
        Ok(self.terminator.unwrap_or_else(|| self.settle_terminator()))
    }

    /// CR ends lines only in text with no LF, so a stray CR inside a line shifts nothing.
    #[cold]
    fn settle_terminator(&mut self) -> u8 {
        let last_cr = memrchr(b'\r', self.unread()).filter(|_| self.whole == 0);
        self.whole = last_cr.map_or(self.whole, |at| at + 1);
        *self.terminator.insert(if last_cr.is_some() { b'\r' } else { b'\n' })
    }

    /// Reads more, when the unread text is not much over the longest line.
    fn fill(&mut self) -> Result<()> {
        // Small reads keep the bytes in cache, and the buffer's far pages untouched.
        const READ_BYTES: usize = 128 << 10;
        if !std::mem::replace(&mut self.is_decoded, true) {
            let raw = std::mem::replace(&mut self.stream, Box::new(io::empty()));
            let form;
            (self.stream, form) =
                input::to_utf8(&self.name, raw, self.encoding, self.verbatim.as_mut())?;
            if form.mark_len > 0 || form.encoding != UTF_8 {
                self.encoding = Some(form.encoding);
            }
        }
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
        }
        self.offset += self.start as u64;
        (self.start, self.whole, self.end) =
            (0, self.whole.saturating_sub(self.start), self.end - self.start);
        let room = &mut self.buffer[self.end..self.end + READ_BYTES];
        match self.stream.read(room) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => {
                let read = outcome.context(|| {
                    format!("{}:{}: cannot read further", self.name, self.lines_read + 1)
                })?;
                let last = memrchr(self.terminator.unwrap_or(b'\n'), &room[..read]);
                self.whole = last.map_or(self.whole, |at| self.end + at + 1);
                self.end += read;
                self.exhausted = read == 0;
            }
        }
        Ok(())
    }
}
