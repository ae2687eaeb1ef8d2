//! The first lines of a file, from which its form is decided.

use memchr::{memchr, memchr_iter};

pub const SAMPLE_BYTES: usize = 128 << 10;
const SAMPLE_LINES: usize = 1000;
/// Where lines come one by one, each starts the deciding anew. So a few must do.
const LIVE_LINES: usize = 32;

#[derive(Default)]
pub struct Sample {
    /// Whole lines.
    text: Vec<u8>,
    pub(super) line_end: u8,
    /// The lines of the file that come before it.
    pub(super) lines_before: u64,
    /// The position in the file at which it ends.
    pub(super) end: u64,
    is_complete: bool,
}

impl Sample {
    pub(super) fn starting_after(lines_before: u64, line_end: u8) -> Self {
        Self { line_end, lines_before, ..Self::default() }
    }

    #[cfg(test)]
    pub fn of(text: &str) -> Self {
        Self { text: text.into(), ..Self::starting_after(0, b'\n') }
    }

    /// Takes lines from the start of `text`, which `is_all` that is left or may end inside a line.
    /// Returns the number of their bytes. Unless the input `is_live`, no more will be offered.
    pub(super) fn add(&mut self, text: &[u8], is_all: bool, is_live: bool) -> usize {
        let head = &text[..text.len().min(SAMPLE_BYTES)];
        let ends = memchr_iter(self.line_end, head).map(|at| at + 1);
        let ends = ends.chain((is_all && head.len() == text.len()).then_some(text.len()));
        // One long line is better than none, if it is whole.
        let first_end =
            || memchr(self.line_end, text).map(|at| at + 1).or(is_all.then_some(text.len()));
        let Some(len) = ends.take(SAMPLE_LINES).last().or_else(first_end) else { return 0 };
        self.text.extend_from_slice(&text[..len]);
        self.is_complete = !is_live
            || is_all
            || self.text.len() >= SAMPLE_BYTES
            || self.lines().count() >= LIVE_LINES;
        len
    }

    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Those that are not blank.
    pub fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.numbered_lines().map(|(_, line)| line)
    }

    pub fn numbered_lines(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let lines = (self.lines_before + 1..).zip(self.text.split(|&byte| byte == self.line_end));
        lines.filter(|(_, line)| !line.trim_ascii().is_empty())
    }
}
