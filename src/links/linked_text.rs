//! Reads a corpus and its links in step, a line at a time.

use std::ops::Range;

use super::{
    fit::check_fit,
    gold::Convention,
    line::{LinkLine, MAX_POSITION},
    reader::{LinkReader, Records},
};
use crate::{
    error::{Result, bail},
    sides::BySide,
    text::{
        batch::{Batch, Original},
        pairs::{PairReader, Wait},
        problems::{Problem, Problems},
        tokens::{MAX_SIDE_TOKENS, Tokenising, places_in},
    },
};

pub struct LinkedText {
    corpus: PairReader,
    tokenising: Tokenising,
    problems: Problems,
    batch: Batch,
    lines_read: u64,
    links: LinkReader,
    record: Records,
    convention: Convention,
    parsed: LinkLine,
}

/// One line of a corpus.
pub struct LinkedLine<'a> {
    /// Counted from 1.
    pub number: u64,
    /// The sentences and the tokens that links count, if the line has two sides.
    pub texts: Option<BySide<&'a [u8]>>,
    pub tokens: Option<BySide<Vec<&'a [u8]>>>,
    /// Its links as the only record, unless the line is no pair.
    pub links: Option<&'a Records>,
}

/// One line of a corpus, whose links have been read and found to fit.
pub struct CheckedLine<'a> {
    /// Counted from 1.
    pub number: u64,
    pub original: Original<'a>,
    /// Whether it has a source sentence, as far as that can be told.
    pub has_source: Option<bool>,
    pub pair: Option<CheckedPair<'a>>,
}

pub struct CheckedPair<'a> {
    pub texts: BySide<&'a [u8]>,
    /// Where the tokens that links count lie in the texts.
    pub tokens: BySide<Vec<Range<usize>>>,
    /// It has one column.
    pub links: &'a LinkLine,
}

impl LinkedText {
    pub fn new(corpus: PairReader, tokenising: Tokenising, links: LinkReader) -> Self {
        let problems = corpus.problems();
        let (batch, record, convention, parsed) = Default::default();
        Self {
            corpus,
            tokenising,
            problems,
            batch,
            lines_read: 0,
            links,
            record,
            convention,
            parsed,
        }
    }

    /// Says how the links are written, for [`Self::next_checked`].
    pub fn with_convention(self, convention: Convention) -> Self {
        Self { convention, ..self }
    }

    /// `None` at the end of both files, which must come together.
    pub fn next_checked(&mut self) -> Result<Option<CheckedLine<'_>>> {
        if !self.advance()? {
            return self.check_lengths().map(|()| None);
        }
        let LinkedLine { number, texts, tokens, links } = self.line()?;
        let has_source = tokens.as_ref().map(|tokens| !tokens.source.is_empty());
        let tokens = texts.zip(tokens).filter(|_| links.is_some());
        let tokens = tokens
            .map(|(texts, tokens)| BySide::from_fn(|side| places_in(texts[side], &tokens[side])));
        if let Some(tokens) = &tokens {
            self.parse_links(tokens.each_ref().map(Vec::len))?;
        }
        let index = (number - self.batch.first_line) as usize;
        let pair = self.batch.line(index).ok().zip(tokens);
        let pair = pair.map(|(texts, tokens)| CheckedPair { texts, tokens, links: &self.parsed });
        Ok(Some(CheckedLine { number, original: self.batch.original(index), has_source, pair }))
    }

    fn parse_links(&mut self, lengths: BySide<usize>) -> Result<()> {
        self.record.parse_one_column(0, &mut self.parsed)?;
        self.convention.undo(&self.record, 0, &mut self.parsed)?;
        // A lost line is the likelier cause of a misfit, if there is one.
        check_fit(&self.parsed, lengths, true, || self.record.place(0))
            .or_else(|misfit| self.check_lengths().and(Err(misfit)))
    }

    pub fn lines_read(&self) -> u64 {
        self.lines_read
    }

    pub fn links_name(&self) -> &str {
        self.links.name()
    }

    /// Goes on to the next line. False if either file has ended.
    pub fn advance(&mut self) -> Result<bool> {
        let has_links = self.links.read_one(&mut self.record)?;
        Ok(self.read_corpus_line()? && has_links)
    }

    /// The current line. Warns if it is no pair.
    pub fn line(&mut self) -> Result<LinkedLine<'_>> {
        let index = (self.lines_read - self.batch.first_line) as usize;
        let tokenising = self.batch.tokenising(index, self.tokenising);
        let tokens = self
            .batch
            .line(index)
            .map(|texts| BySide::from_fn(|side| tokenising[side].tokens(texts[side])));
        // Pieces can outnumber the words that a model takes, up to the positions that are read.
        let limit = if self.tokenising.pieces.is_some() {
            MAX_POSITION as usize + 1
        } else {
            MAX_SIDE_TOKENS
        };
        let problem = match &tokens {
            Ok(tokens) => Problem::check_lengths(tokens.each_ref().map(Vec::len), limit).err(),
            Err(problem) => Some(problem.clone()),
        };
        let links = problem.is_none().then_some(&self.record);
        if let Some(problem) = problem {
            self.problems.skip(self.batch.place(index), problem)?;
        }
        let texts = self.batch.line(index).ok();
        Ok(LinkedLine { number: self.lines_read, texts, tokens: tokens.ok(), links })
    }

    /// Reads both files to their ends, and describes their lengths if those differ.
    pub fn unequal_lengths(&mut self) -> Result<Option<String>> {
        while self.read_corpus_line()? {}
        if self.links.ends_after(self.lines_read)? {
            return Ok(None);
        }
        let links = self.links.describe_length()?;
        let lines = self.lines_read;
        Ok(Some(format!("{links} but the corpus has {lines}; each line needs one line of links")))
    }

    /// Reads both files to their ends, which must come together.
    pub fn check_lengths(&mut self) -> Result<()> {
        self.unequal_lengths()?.map_or(Ok(()), |lengths| bail!("{lengths}"))
    }

    /// Gives the warnings that rest on all the lines read.
    pub fn finish(self) -> Result<()> {
        self.problems.finish(self.lines_read)
    }

    fn read_corpus_line(&mut self) -> Result<bool> {
        if self.lines_read + 1 >= self.batch.first_line + self.batch.len() as u64 {
            self.corpus.read(&mut self.batch, Wait::ForOneLine)?;
        }
        self.lines_read += u64::from(!self.batch.is_empty());
        Ok(!self.batch.is_empty())
    }
}
