//! Untokenised pairs, as they pass from a reader to whatever uses them.

use std::ops::Range;

use super::{problems::Problem, split::VISIBLE_SPACE};
use crate::sides::BySide;

/// A line's source and target text, or why it has none.
pub type Sides<'a> = std::result::Result<BySide<&'a [u8]>, Problem>;

/// One side of a pair in memory.
#[derive(Clone, Copy)]
pub enum Sentence<'a> {
    Text(&'a [u8]),
    /// Each keeps its position, even if it is empty or holds white space.
    Tokens(&'a [&'a [u8]]),
}

/// Consecutive lines of a corpus. Each gets a line of output; in TMX, a unit counts as a line.
#[derive(Default)]
pub struct Batch {
    /// The number of the first line, counted from 1.
    pub first_line: u64,
    text: Vec<u8>,
    lines: Vec<std::result::Result<BySide<Range<usize>>, Problem>>,
    /// Where the lines start in their file, if their numbers do not say.
    places: Vec<u64>,
    /// Which sides were given as tokens, as far as any were.
    tokenised: Vec<BySide<bool>>,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn line(&self, index: usize) -> Sides<'_> {
        self.lines[index].clone().map(|sides| sides.map(|side| &self.text[side]))
    }

    /// The line of the file that messages name.
    pub fn place(&self, index: usize) -> u64 {
        self.places.get(index).copied().unwrap_or(self.first_line + index as u64)
    }

    pub fn set_last_place(&mut self, line: u64) {
        self.places.resize(self.lines.len(), line);
    }

    /// Whether each side was given as tokens, which then have ASCII spaces between them.
    #[inline]
    pub fn is_tokenised(&self, index: usize) -> BySide<bool> {
        self.tokenised.get(index).copied().unwrap_or_default()
    }

    pub fn push_sentences(&mut self, sides: BySide<Sentence>) {
        let tokenised = sides.map(|side| matches!(side, Sentence::Tokens(_)));
        if tokenised != BySide::both(false) {
            self.tokenised.resize(self.lines.len(), BySide::both(false));
            self.tokenised.push(tokenised);
        }
        let stored = sides.map(|side| {
            let start = self.text.len();
            match side {
                Sentence::Text(text) => self.text.extend_from_slice(text),
                Sentence::Tokens(tokens) => tokens.iter().for_each(|token| self.push_token(token)),
            }
            start..self.text.len()
        });
        self.lines.push(Ok(stored));
    }

    fn push_token(&mut self, token: &[u8]) {
        for &byte in if token.is_empty() { b" " } else { token } {
            match byte {
                b' ' | b'\t'..=b'\r' => self.text.extend_from_slice(VISIBLE_SPACE.as_bytes()),
                _ => self.text.push(byte),
            }
        }
        self.text.push(b' ');
    }

    pub fn push(&mut self, sides: Sides) {
        self.push_owned(sides);
    }

    #[inline]
    pub(super) fn push_owned(
        &mut self,
        sides: std::result::Result<BySide<impl AsRef<[u8]>>, Problem>,
    ) {
        let stored = sides.map(|sides| {
            sides.each_ref().map(AsRef::as_ref).map(|side| {
                self.text.extend_from_slice(side);
                self.text.len() - side.len()..self.text.len()
            })
        });
        self.lines.push(stored);
    }

    /// Empties the batch for the lines from `first_line` on.
    pub fn restart(&mut self, first_line: u64) {
        self.first_line = first_line;
        self.text.clear();
        self.lines.clear();
        self.places.clear();
        self.tokenised.clear();
    }

    /// Whether the batch is as large as one should grow.
    pub fn is_full(&self) -> bool {
        self.bytes() >= 1 << 20
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len() + 32 * self.lines.len()
    }
}
