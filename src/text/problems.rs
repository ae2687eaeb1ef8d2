//! What can be wrong with a line of a corpus, and how the user is told.

use std::fmt;

use crate::error::{Result, bail};

/// Bad lines that are named one by one, before only a total is given.
const NAMED_LINES: u64 = 5;

/// Why a line is not aligned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    Blank,
    EmptySide { side: usize },
    NoSeparator,
    ExtraSeparator,
    LineTooLong { side: usize },
    TooManyTokens { side: usize, tokens: usize, limit: usize },
}

impl Problem {
    /// The side at fault: 0 is the source, or the line as a whole.
    fn side(self) -> usize {
        match self {
            Self::EmptySide { side }
            | Self::LineTooLong { side }
            | Self::TooManyTokens { side, .. } => side,
            _ => 0,
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let side = ["source", "target"][self.side()];
        match self {
            Self::Blank => write!(out, "the line is blank"),
            Self::EmptySide { .. } => write!(out, "the {side} side is empty"),
            Self::NoSeparator => write!(out, "no `|||` or tab separates source from target"),
            Self::ExtraSeparator => write!(out, "more than one separator (`|||` or tab)"),
            Self::LineTooLong { .. } => write!(out, "the line is over 1 MiB"),
            Self::TooManyTokens { tokens, limit, .. } => {
                write!(out, "the {side} side has {tokens} tokens, over --max-length {limit}")
            }
        }
    }
}

/// Warns about a corpus's bad lines and odd tokens, without flooding the terminal.
pub struct Problems {
    /// The files that the source and the target come from.
    names: [String; 2],
    strict: bool,
    skipped: u64,
    blank: u64,
    no_separator: u64,
    extra_separator: u64,
    noted_encoding: [bool; 2],
    noted_space: bool,
}

impl Problems {
    pub fn new(names: [String; 2], strict: bool) -> Self {
        Self {
            names,
            strict,
            skipped: 0,
            blank: 0,
            no_separator: 0,
            extra_separator: 0,
            noted_encoding: [false; 2],
            noted_space: false,
        }
    }

    /// Records that `line` gets an empty output line. Under `--strict` that is an error.
    pub fn skip(&mut self, line: u64, problem: Problem) -> Result<()> {
        let name = &self.names[problem.side()];
        if self.strict {
            bail!("{name}:{line}: {problem}");
        }
        self.skipped += 1;
        self.blank += u64::from(problem == Problem::Blank);
        self.no_separator += u64::from(problem == Problem::NoSeparator);
        self.extra_separator += u64::from(problem == Problem::ExtraSeparator);
        if self.skipped <= NAMED_LINES {
            log::warn!("{name}:{line}: {problem}; its output line is empty");
        }
        Ok(())
    }

    /// Looks at a token the first time that it occurs on its side.
    pub fn inspect_new_token(&mut self, line: u64, side: usize, token: &[u8]) -> Result<()> {
        if token.is_ascii() {
            return Ok(());
        }
        let name = &self.names[side];
        let file = usize::from(*name != self.names[0]);
        match std::str::from_utf8(token) {
            Err(_) if !self.noted_encoding[file] => {
                self.noted_encoding[file] = true;
                log::warn!(
                    "{name}:{line}: bytes that are not UTF-8 are kept as they are; \
                     name the code page with --encoding, such as --encoding windows-1252"
                );
            }
            Ok(text) if !self.noted_space && text.contains(['\u{a0}', '\u{202f}']) => {
                self.noted_space = true;
                log::info!(
                    "{name}:{line}: a no-break space stays inside its token, as in Moses; \
                     Python tools split there, as does --split unicode"
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives the total, or an error if the input's `lines` are mostly not pairs.
    pub fn finish(&self, lines: u64) -> Result<()> {
        let name = &self.names[0];
        let (malformed, written) = (self.no_separator + self.extra_separator, lines - self.blank);
        if 2 * malformed > written {
            let cause = if self.no_separator >= self.extra_separator {
                "write `source ||| target`, or pass two files with -s and -t"
            } else {
                "they have extra columns; choose two with --columns"
            };
            bail!("{name}: {malformed} of {written} lines are not sentence pairs; {cause}");
        }
        if self.skipped > NAMED_LINES {
            log::warn!("{name}: {} of {lines} lines were skipped in all", self.skipped);
        }
        Ok(())
    }
}
