//! What can be wrong with a line of a corpus, and how the user is told.

use std::{collections::BTreeMap, fmt};

use super::survey::Survey;
use crate::error::{Result, bail};

/// Bad lines that are named one by one, before only a total is given.
const NAMED_LINES: u64 = 5;

/// Why a line is not aligned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    /// No fault: the user said that the line is not a pair.
    Header,
    Blank,
    EmptySide {
        side: usize,
    },
    NoSeparator,
    NoDelimiter,
    NoColumn {
        column: usize,
        columns: usize,
    },
    ExtraSeparator,
    MixedLineEnds,
    OpenQuote,
    LineTooLong {
        side: usize,
    },
    TooManyTokens {
        side: usize,
        tokens: usize,
        limit: usize,
    },
}

impl Problem {
    /// Whether sides with these numbers of tokens make a pair.
    pub fn check_lengths(lengths: [usize; 2], limit: usize) -> std::result::Result<(), Self> {
        match lengths {
            [0, 0] => Err(Self::Blank),
            [0, _] => Err(Self::EmptySide { side: 0 }),
            [_, 0] => Err(Self::EmptySide { side: 1 }),
            _ => match lengths.iter().position(|&tokens| tokens > limit) {
                Some(side) => Err(Self::TooManyTokens { side, tokens: lengths[side], limit }),
                None => Ok(()),
            },
        }
    }

    /// The side at fault: 0 is the source, or the line as a whole.
    fn side(self) -> usize {
        match self {
            Self::EmptySide { side }
            | Self::LineTooLong { side }
            | Self::TooManyTokens { side, .. } => side,
            _ => 0,
        }
    }

    /// What to do about a file in which most lines have this problem, if it is one of layout.
    fn remedy(self) -> Option<&'static str> {
        Some(match self {
            Self::NoSeparator => {
                "write `source ||| target`, pass two files with -s and -t, or pass --csv if \
                 commas or semicolons separate the columns"
            }
            Self::NoDelimiter => "state the delimiter, as in --csv=';'",
            Self::NoColumn { .. } => "they lack a column that --columns asks for, counting from 1",
            Self::ExtraSeparator => "they have extra columns; choose two, as in --columns 1,2",
            Self::MixedLineEnds => "some lines end in CR alone; pipe it through `tr '\\r' '\\n'`",
            Self::OpenQuote => {
                "their quotes are not CSV's; or state the delimiter, as in --csv=';'"
            }
            _ => return None,
        })
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let side = ["source", "target"][self.side()];
        match self {
            Self::Header => write!(out, "the line is a header"),
            Self::Blank => write!(out, "the line is blank"),
            Self::EmptySide { .. } => write!(out, "the {side} side is empty"),
            Self::NoSeparator => write!(out, "no `|||` or tab separates source from target"),
            Self::ExtraSeparator => write!(out, "more than one separator, so extra columns"),
            Self::NoDelimiter => write!(out, "no CSV delimiter separates source from target"),
            Self::NoColumn { column, columns } => {
                write!(out, "no column {}, since the line has {columns}", column + 1)
            }
            Self::MixedLineEnds => write!(out, "several pairs on one line, with a lone CR between"),
            Self::OpenQuote => write!(out, "a quoted cell does not start and end on this line"),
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
    /// Blank lines and headers.
    unwritten: u64,
    /// How many lines each remedy might help.
    malformed: BTreeMap<&'static str, u64>,
    survey: Survey,
    noted_encoding: [bool; 2],
    noted_space: bool,
}

impl Problems {
    pub fn new(names: [String; 2], strict: bool) -> Self {
        Self {
            names,
            strict,
            skipped: 0,
            unwritten: 0,
            malformed: BTreeMap::new(),
            survey: Survey::default(),
            noted_encoding: [false; 2],
            noted_space: false,
        }
    }

    /// Records that `line` gets an empty output line. Under `--strict` that is an error.
    pub fn skip(&mut self, line: u64, problem: Problem) -> Result<()> {
        let name = &self.names[problem.side()];
        self.unwritten += u64::from(matches!(problem, Problem::Blank | Problem::Header));
        if problem == Problem::Header {
            return Ok(());
        }
        if self.strict {
            bail!("{name}:{line}: {problem}");
        }
        self.skipped += 1;
        if let Some(remedy) = problem.remedy() {
            *self.malformed.entry(remedy).or_default() += 1;
        }
        if self.skipped <= NAMED_LINES {
            log::warn!("{name}:{line}: {problem}; its output line is empty");
        }
        Ok(())
    }

    /// Looks at the first pairs of a corpus as a whole, and at no more than it needs.
    pub fn inspect_pairs<'a>(&mut self, mut pairs: impl Iterator<Item = [&'a [u8]; 2]>) {
        while !self.survey.is_complete() {
            let Some(sides) = pairs.next() else { return };
            self.survey.observe(sides);
            if self.survey.is_complete() {
                self.report_survey();
            }
        }
    }

    fn report_survey(&self) {
        if let Some((side, finding)) = self.survey.finding() {
            log::info!("{}: the {} side {finding}", self.names[side], ["source", "target"][side]);
        }
    }

    /// Looks at a token the first time that it occurs on its side. One in ASCII needs no look.
    pub fn inspect_new_token(&mut self, line: u64, side: usize, token: &[u8]) {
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
    }

    /// Gives the total, or an error if the input's `lines` are mostly not pairs.
    pub fn finish(&self, lines: u64) -> Result<()> {
        let name = &self.names[0];
        let (malformed, written) = (self.malformed.values().sum::<u64>(), lines - self.unwritten);
        let commonest = self.malformed.iter().max_by_key(|&(_, count)| count);
        if let Some((remedy, _)) = commonest.filter(|_| 2 * malformed > written) {
            bail!("{name}: {malformed} of {written} lines are not sentence pairs; {remedy}");
        }
        if !self.survey.is_complete() {
            self.report_survey();
        }
        if self.skipped > NAMED_LINES {
            log::warn!("{name}: {} of {lines} lines were skipped in all", self.skipped);
        }
        Ok(())
    }
}

/// The first `limit` characters of a user's text, with nothing that a terminal would act on.
pub fn printable(text: &[u8], limit: usize) -> String {
    let steers = |letter: char| {
        letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let mut shown = String::new();
    for (index, letter) in String::from_utf8_lossy(text).chars().enumerate() {
        match letter {
            _ if index == limit => return shown + "…",
            _ if steers(letter) => shown.extend(letter.escape_default()),
            _ => shown.push(letter),
        }
    }
    shown
}
