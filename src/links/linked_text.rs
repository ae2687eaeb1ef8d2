//! Reads a corpus and its links in step, a line at a time.

use super::{
    line::MAX_POSITION,
    reader::{LinkReader, Records},
};
use crate::{
    error::{Result, bail},
    sides::BySide,
    text::{
        batch::Batch,
        pairs::{PairReader, Wait},
        problems::{Problem, Problems},
        tokens::{MAX_SIDE_TOKENS, Tokenising},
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
}

/// One line of a corpus.
pub struct LinkedLine<'a> {
    /// Counted from 1.
    pub number: u64,
    /// The tokens that links count, if the line has two sides.
    pub tokens: Option<BySide<Vec<&'a [u8]>>>,
    /// Its links as the only record, unless the line is no pair.
    pub links: Option<&'a Records>,
}

impl LinkedText {
    pub fn new(corpus: PairReader, tokenising: Tokenising, links: LinkReader) -> Self {
        let problems = corpus.problems();
        let (batch, record) = Default::default();
        Self { corpus, tokenising, problems, batch, lines_read: 0, links, record }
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
        Ok(LinkedLine { number: self.lines_read, tokens: tokens.ok(), links })
    }

    /// Reads both files to their ends, and describes their lengths if those differ.
    pub fn unequal_lengths(&mut self) -> Result<Option<String>> {
        while self.read_corpus_line()? {}
        if self.links.ends_after(self.lines_read)? {
            return Ok(None);
        }
        let links = self.links.describe_length()?;
        let lines = self.lines_read;
        Ok(Some(format!("{links} but the corpus has {lines}; each line needs its line of links")))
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
