//! Reads a file of labels by lines or by CoNLL blocks, after a look at its start.

use std::{collections::VecDeque, path::Path};

use crate::{
    error::{Result, bail},
    text::{conll, lines::Lines},
};

/// So much of a file shows how its labels mark spans.
const SAMPLE_BYTES: usize = 1 << 20;
/// The most bytes of one sentence in CoNLL form.
const MAX_BLOCK_BYTES: usize = 4 << 20;

pub struct Reader {
    lines: Lines,
    /// The next lines, which have been looked at but not taken.
    ahead: VecDeque<Vec<u8>>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { lines: Lines::open(path, None)?, ahead: VecDeque::new() })
    }

    pub fn name(&self) -> &str {
        self.lines.name()
    }

    pub fn is_at_start(&self) -> bool {
        self.lines.lines_read() == 0
    }

    /// Looks ahead at the first lines, and at least at the one numbered `line`.
    pub fn sample(&mut self, line: u64) -> Result<Vec<Vec<u8>>> {
        let mut bytes = 0;
        let limit =
            |lines: usize| if (lines as u64) < line { MAX_BLOCK_BYTES } else { SAMPLE_BYTES };
        while bytes < limit(self.ahead.len()) && self.look_ahead()? {
            bytes += self.ahead.back().map_or(0, Vec::len) + 1;
        }
        Ok(self.ahead.iter().cloned().collect())
    }

    /// The line of the file that has this number.
    pub fn take_line(&mut self, line: u64) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        while self.lines_taken() < line {
            let Some(next) = self.take()? else { return self.fail_at_end(line) };
            text = next;
        }
        Ok(text)
    }

    /// The next lines up to a blank one, and the number of the first. What marks a document is
    /// copied to `out`.
    pub fn take_block(&mut self, out: &mut Vec<u8>) -> Result<(u64, Vec<Vec<u8>>)> {
        let mut first = 0;
        let mut block = Vec::new();
        let mut bytes = 0;
        while let Some(text) = self.take()? {
            if text.trim_ascii().is_empty() && !block.is_empty() {
                break;
            } else if conll::marks_document(&text) && block.is_empty() {
                let gap = if text.starts_with(b"#") { "\n" } else { "\n\n" };
                out.extend([&text, gap.as_bytes()].concat());
            } else if !text.trim_ascii().is_empty() {
                (first, bytes) = (self.lines_taken() - block.len() as u64, bytes + text.len() + 1);
                if bytes > MAX_BLOCK_BYTES {
                    bail!(
                        "{}:{first}: the sentence is over 4 MiB; a blank line must follow each",
                        self.lines.name()
                    );
                }
                block.push(text);
            }
        }
        Ok((first, block))
    }

    pub fn fail_at_end<T>(&mut self, line: u64) -> Result<T> {
        bail!("{}, and so no labels for pair {line}", self.lines.describe_length()?)
    }

    pub fn lines_taken(&self) -> u64 {
        self.lines.lines_read() - self.ahead.len() as u64
    }

    pub fn take(&mut self) -> Result<Option<Vec<u8>>> {
        if self.ahead.is_empty() {
            self.look_ahead()?;
        }
        Ok(self.ahead.pop_front())
    }

    /// Adds a line to `ahead`. False at the end of the file.
    fn look_ahead(&mut self) -> Result<bool> {
        let Some(line) = self.lines.next_line()? else { return Ok(false) };
        let number = line.number;
        if line.too_long {
            bail!("{}:{number}: the line is over 1 MiB", self.lines.name());
        }
        self.ahead.push_back(line.bytes.to_vec());
        Ok(true)
    }
}
