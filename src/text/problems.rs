//! What can be wrong with a line of a corpus, and how the user is told.

use std::{collections::BTreeMap, fmt};

use super::{
    survey::{Finding, Survey},
    tokens::{MAX_SIDE_TOKENS, Tokenising},
};
use crate::{
    advice::{Advice, Notice, note, warn},
    error::{Error, Result},
    sides::{BySide, Side},
};

/// Bad lines that are named one by one, before only a total is given.
const NAMED_LINES: u64 = 5;

/// What comes of a bad line, as its warning says.
const EMPTY_OUTPUT: &str = "its output line is empty";
pub const NO_LINKS: &str = "it gets no links";

/// Why a line is not aligned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    /// No fault: the user said that the line is not a pair.
    Header,
    /// No fault: the line belongs to the record that an earlier one starts.
    Continuation,
    /// No fault: the line has tags, and no text to align.
    OnlyTags,
    /// No fault: the segment of XLIFF or PO has no translation, or a fuzzy or obsolete one.
    Untranslated,
    Blank,
    EmptySide {
        side: Side,
    },
    NoSeparator,
    /// The line has only the separator that its file does not use.
    OtherSeparator,
    NoDelimiter,
    NoColumn {
        column: usize,
        columns: usize,
    },
    ExtraSeparator {
        /// The two columns that look most like text.
        texts: [usize; 2],
    },
    WiderThanTheRest {
        columns: usize,
    },
    MixedLineEnds,
    OpenQuote,
    /// A record of JSON, XML or PO lacks a key or a language.
    NoField {
        wanted: Box<str>,
        found: Box<str>,
    },
    /// A record of JSON, XML or PO cannot be read, for the reason given.
    Malformed(Box<str>),
    /// The source's tags are not well formed, for the reason given.
    BadMarkup(Box<str>),
    /// A span of a record cannot be read, for the reason given.
    BadSpan(Box<str>),
    LineTooLong,
    /// Of two files, the target's has this problem.
    InTargetFile(Box<Problem>),
    TooManyTokens {
        side: Side,
        tokens: usize,
        limit: usize,
    },
}

impl Problem {
    /// Whether sides with these numbers of tokens make a pair.
    pub fn check_lengths(lengths: BySide<usize>, limit: usize) -> std::result::Result<(), Self> {
        match (lengths.source, lengths.target) {
            (0, 0) => Err(Self::Blank),
            (0, _) => Err(Self::EmptySide { side: Side::Source }),
            (_, 0) => Err(Self::EmptySide { side: Side::Target }),
            _ => match Side::BOTH.into_iter().find(|&side| lengths[side] > limit) {
                Some(side) => Err(Self::TooManyTokens { side, tokens: lengths[side], limit }),
                None => Ok(()),
            },
        }
    }

    pub(super) fn no_field<'a>(wanted: &str, found: impl IntoIterator<Item = &'a str>) -> Self {
        Self::NoField {
            wanted: printable(wanted.as_bytes(), 60).into(),
            found: listed(found).into(),
        }
    }

    pub(super) fn in_target_file(self) -> Self {
        match self {
            Self::Header | Self::Blank => self,
            _ => Self::InTargetFile(Box::new(self)),
        }
    }

    /// The side at fault. A fault of the whole line counts as the source's.
    fn side(&self) -> Side {
        match *self {
            Self::EmptySide { side } | Self::TooManyTokens { side, .. } => side,
            Self::InTargetFile(_) => Side::Target,
            _ => Side::Source,
        }
    }

    /// If the problem is one of layout, what to say of a file in which most lines have it.
    fn layout_fault(&self) -> Option<&'static str> {
        Some(match self {
            Self::NoSeparator => "they have no `|||` or tab",
            Self::OtherSeparator => "a file has one separator, `|||` or a tab",
            Self::NoDelimiter => "they have no CSV delimiter",
            Self::NoColumn { .. } | Self::NoField { .. } => "they lack the source or the target",
            Self::ExtraSeparator { .. } => "they have extra columns",
            Self::MixedLineEnds => "some lines end in CR alone; pipe it through `tr '\\r' '\\n'`",
            Self::OpenQuote => "their quotes are not valid CSV",
            Self::Malformed(_) => "each must be one whole record with two texts",
            Self::InTargetFile(problem) => return problem.layout_fault(),
            _ => return None,
        })
    }

    fn advice(&self) -> Option<Advice> {
        Some(match *self {
            Self::NoSeparator => Advice::StateLayout,
            Self::NoDelimiter | Self::OpenQuote => Advice::StateDelimiter,
            Self::NoColumn { .. } | Self::NoField { .. } => Advice::ChooseColumns { likely: None },
            Self::ExtraSeparator { texts } => {
                Advice::ChooseColumns { likely: Some(texts.map(|column| (column + 1).to_string())) }
            }
            Self::TooManyTokens { limit: ..MAX_SIDE_TOKENS, .. } => Advice::RaiseMaxLength,
            Self::InTargetFile(ref problem) => return problem.advice(),
            _ => return None,
        })
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let side = self.side().name();
        match self {
            Self::Header => write!(out, "the line is a header"),
            Self::Continuation => write!(out, "the line continues a quoted cell"),
            Self::OnlyTags => write!(out, "the line has only tags"),
            Self::Untranslated => write!(out, "the segment is not translated"),
            Self::Blank => write!(out, "the line is blank"),
            Self::EmptySide { .. } => write!(out, "the {side} side is empty"),
            Self::NoSeparator => write!(out, "no `|||` or tab separates source from target"),
            Self::OtherSeparator => write!(out, "the line lacks the separator of the other lines"),
            Self::ExtraSeparator { .. } => write!(out, "more than one separator, so extra columns"),
            Self::NoDelimiter => write!(out, "no CSV delimiter separates source from target"),
            Self::NoColumn { column, columns } => {
                write!(out, "no column {}, since the line has {columns}", column + 1)
            }
            Self::WiderThanTheRest { columns } => {
                write!(out, "with {columns} columns, the line is wider than the rest")
            }
            Self::MixedLineEnds => write!(out, "several pairs on one line, with a lone CR between"),
            Self::OpenQuote => write!(out, "a quoted cell does not end, or has text after its end"),
            Self::NoField { wanted, found } => {
                write!(out, "no text for `{wanted}`; the record has {found}")
            }
            Self::Malformed(cause) | Self::BadSpan(cause) => write!(out, "{cause}"),
            Self::BadMarkup(cause) => write!(out, "the source is not well formed: {cause}"),
            Self::LineTooLong => write!(out, "the line is over 1 MiB"),
            Self::InTargetFile(problem) => problem.fmt(out),
            Self::TooManyTokens { tokens, limit, .. } => {
                write!(out, "the {side} side has {tokens} tokens, over the limit of {limit}")
            }
        }
    }
}

/// Warns about a corpus's bad lines and odd tokens, without flooding the terminal.
pub struct Problems {
    /// The files that the source and the target come from.
    names: BySide<String>,
    /// Whether the pairs are in memory, where they have an index from 0 and no line.
    in_memory: bool,
    strict: bool,
    outcome: &'static str,
    skipped: u64,
    /// Lines that nobody meant as a pair of their own.
    unwritten: u64,
    untranslated: u64,
    /// How many lines have each fault of layout.
    malformed: BTreeMap<(&'static str, Option<Advice>), u64>,
    survey: Survey,
    noted_encoding: BySide<bool>,
    noted_space: bool,
}

impl Problems {
    pub fn new(names: BySide<String>, strict: bool) -> Self {
        Self {
            names,
            in_memory: false,
            strict,
            outcome: EMPTY_OUTPUT,
            skipped: 0,
            unwritten: 0,
            untranslated: 0,
            malformed: BTreeMap::new(),
            survey: Survey::default(),
            noted_encoding: BySide::both(false),
            noted_space: false,
        }
    }

    pub fn for_pairs(strict: bool) -> Self {
        let names = BySide::both("the pairs".into());
        Self { in_memory: true, outcome: NO_LINKS, ..Self::new(names, strict) }
    }

    /// Makes the warnings say that something else comes of a bad line.
    pub fn with_outcome(self, outcome: &'static str) -> Self {
        Self { outcome, ..self }
    }

    /// The index of a pair in memory.
    fn pair(&self, line: u64) -> Option<u64> {
        self.in_memory.then(|| line.saturating_sub(1))
    }

    pub fn place(&self, side: Side, line: u64) -> String {
        match self.pair(line) {
            Some(index) => format!("pair {index}"),
            None => format!("{}:{line}", self.names[side]),
        }
    }

    /// Records that `line` gets an empty output line. In strict reading, that is an error.
    pub fn skip(&mut self, line: u64, problem: Problem) -> Result<()> {
        let is_fault = !matches!(
            problem,
            Problem::Header | Problem::Continuation | Problem::OnlyTags | Problem::Untranslated
        );
        self.untranslated += u64::from(problem == Problem::Untranslated);
        self.unwritten += u64::from(!is_fault || problem == Problem::Blank);
        if !is_fault {
            return Ok(());
        }
        if self.strict {
            let message = format!("{}: {problem}", self.place(problem.side(), line));
            return Err(advised(message, problem.advice()).about_pair(self.pair(line)));
        }
        self.skipped += 1;
        let layout_fault = problem.layout_fault();
        if let Some(fault) = layout_fault {
            *self.malformed.entry((fault, problem.advice())).or_default() += 1;
        }
        if self.skipped <= NAMED_LINES {
            // Another layout would not fix one line among good ones.
            let advice = problem.advice().filter(|_| layout_fault.is_none());
            let message =
                format!("{}: {problem}; {}", self.place(problem.side(), line), self.outcome);
            Notice { level: log::Level::Warn, message, advice, pair: self.pair(line) }.send();
        }
        Ok(())
    }

    /// Looks at the first pairs of a corpus as a whole, and at no more than it needs.
    pub fn inspect_pairs<'a>(
        &mut self,
        mut pairs: impl Iterator<Item = BySide<&'a [u8]>>,
        tokenising: Tokenising,
    ) {
        // In raw text, a token has a no-break space only if it is a number.
        self.noted_space |= tokenising.raw;
        while !self.survey.is_complete() {
            let Some(sides) = pairs.next() else { return };
            self.survey.observe(sides, tokenising);
            if self.survey.is_complete() {
                self.report_survey();
            }
        }
    }

    fn report_survey(&self) {
        if let Some(Finding { side, sign, advice }) =
            self.survey.finding(self.names.source != self.names.target)
        {
            let message = format!("{}: the {} side {sign}", self.names[side], side.name());
            Notice { level: log::Level::Info, message, advice, pair: None }.send();
        }
    }

    /// Whether [`Self::inspect_token`] may have something to say about `token`.
    pub fn is_odd(token: &[u8]) -> bool {
        !token.is_ascii()
            && str::from_utf8(token).map_or(true, |text| text.contains(['\u{a0}', '\u{202f}']))
    }

    /// Speaks of the first odd token of each kind.
    pub fn inspect_token(&mut self, line: u64, side: Side, token: &[u8]) {
        // Two sides in one file share one warning.
        let file = if self.names.source == self.names.target { Side::Source } else { side };
        if str::from_utf8(token).is_err() {
            if !std::mem::replace(&mut self.noted_encoding[file], true) {
                warn!(
                    advice: Advice::StateEncoding,
                    "{}: bytes that are not UTF-8 are kept as they are", self.place(side, line)
                );
            }
        } else if !std::mem::replace(&mut self.noted_space, true) {
            let message = format!(
                "{}: a no-break space stays inside its token, as in Moses, but Python tools split there",
                self.place(side, line)
            );
            let advice = Some(Advice::SplitAtUnicodeSpaces);
            Notice { level: log::Level::Info, message, advice, pair: self.pair(line) }.send();
        }
    }

    /// Gives the total, or an error if the input's `lines` are mostly not pairs.
    pub fn finish(&self, lines: u64) -> Result<()> {
        let name = &self.names.source;
        let malformed = self.malformed.values().sum::<u64>();
        let written = lines - self.unwritten;
        let commonest = self.malformed.iter().max_by_key(|&(_, count)| count);
        if let Some(((fault, advice), _)) = commonest.filter(|_| 2 * malformed > written) {
            let message =
                format!("{name}: {malformed} of {written} lines are not sentence pairs: {fault}");
            return Err(advised(message, advice.clone()));
        }
        if !self.survey.is_complete() {
            self.report_survey();
        }
        if let untranslated @ 1.. = self.untranslated {
            note!(
                "{name}: {untranslated} of {lines} segments are untranslated, fuzzy or obsolete, and were skipped"
            );
        }
        if let Some(skipped) = self.total_if_some_are_unnamed() {
            let unit = if self.in_memory { "pairs" } else { "lines" };
            warn!("{name}: {skipped} of {lines} {unit} were skipped in all");
        }
        Ok(())
    }

    /// The number of problems, if there were too many for each to get a warning.
    pub fn total_if_some_are_unnamed(&self) -> Option<u64> {
        Some(self.skipped).filter(|&skipped| skipped > NAMED_LINES)
    }

    /// That of the corpus, or of its source side.
    pub fn name(&self) -> &str {
        &self.names.source
    }
}

fn advised(message: String, advice: Option<Advice>) -> Error {
    advice.into_iter().fold(Error::Input(message), Error::advise)
}

/// A user's `names` in backquotes, as far as they fit in a message.
pub(super) fn listed(names: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let names =
        names.into_iter().take(20).map(|name| format!("`{}`", printable(name.as_ref(), 40)));
    Some(Vec::from_iter(names).join(", ")).filter(|list| !list.is_empty()).unwrap_or("none".into())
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
