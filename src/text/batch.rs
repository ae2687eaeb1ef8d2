//! Untokenised pairs, as they pass from a reader to whatever uses them.

use std::{borrow::Cow, ops::Range};

use super::{problems::Problem, split::VISIBLE_SPACE, tokens::Tokenising};
use crate::sides::BySide;

/// A line's source and target text, or why it has none.
pub type Sides<'a> = std::result::Result<BySide<&'a [u8]>, Problem>;

/// One side of a pair.
#[derive(Clone, Default)]
pub struct Text<'a> {
    pub bytes: Cow<'a, [u8]>,
    /// Whether it was given as tokens, which then have ASCII spaces between them.
    pub is_tokenised: bool,
}

impl<'a> Text<'a> {
    #[inline]
    pub fn plain(bytes: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { bytes: bytes.into(), is_tokenised: false }
    }

    /// Appends a token, which keeps its position even if it is empty or holds white space.
    pub fn push_token(&mut self, token: &[u8]) {
        let bytes = self.bytes.to_mut();
        if std::mem::replace(&mut self.is_tokenised, true) {
            bytes.push(b' ');
        }
        for &byte in if token.is_empty() { b" " } else { token } {
            match byte {
                b' ' | b'\t'..=b'\r' => bytes.extend_from_slice(VISIBLE_SPACE.as_bytes()),
                _ => bytes.push(byte),
            }
        }
    }
}

/// One record of a file, as it goes into a batch.
pub struct Entry<'a> {
    pub sides: std::result::Result<BySide<Text<'a>>, Problem>,
    /// The lines that it takes up beyond its first, which get empty output lines.
    pub more_lines: usize,
    /// The line on which it starts, in a file whose records are not counted by lines.
    pub place: Option<u64>,
    /// Its line, if that is JSON.
    pub json: &'a [u8],
}

impl<'a> Entry<'a> {
    #[inline]
    pub fn of_line(sides: std::result::Result<BySide<Text<'a>>, Problem>) -> Self {
        Self { sides, more_lines: 0, place: None, json: b"" }
    }
}

/// A line as it was given, for a command that prints it again with changes.
#[derive(Clone, Copy, Default)]
pub struct Original<'a> {
    /// The whole line if it is JSON, and otherwise empty.
    pub json: &'a [u8],
    /// With any markup. `None` if the line does not have two sides.
    pub sides: Option<BySide<&'a [u8]>>,
    /// The line of the file that messages name.
    pub place: u64,
}

/// Consecutive lines of a corpus. Each gets a line of output. In TMX, XLIFF and PO, a segment
/// counts as a line.
#[derive(Default)]
pub struct Batch {
    /// The number of the first line, counted from 1.
    pub first_line: u64,
    /// Their languages, if the file names them. Either may be empty.
    pub languages: Option<BySide<String>>,
    text: Vec<u8>,
    lines: Vec<std::result::Result<StoredSides, Problem>>,
    /// Where the lines start in their file, if their numbers do not say.
    places: Vec<u64>,
    /// Which sides were given as tokens, as far as any were.
    tokenised: Vec<BySide<bool>>,
    /// The JSON and the sides of the lines for which they were kept.
    originals: Vec<(Range<usize>, Option<StoredSides>)>,
}

/// Where the sides of a line lie in a batch's text.
type StoredSides = BySide<Range<usize>>;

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

    /// It is empty unless the reader was asked to keep it.
    pub fn original(&self, index: usize) -> Original<'_> {
        let (json, sides) = self.originals.get(index).cloned().unwrap_or_default();
        let sides = sides.map(|sides| sides.map(|side| &self.text[side]));
        Original { json: &self.text[json], sides, place: self.place(index) }
    }

    /// Keeps the `entry` that is pushed next as it is now.
    pub fn keep_original(&mut self, entry: &Entry) {
        self.originals.resize(self.lines.len(), Default::default());
        let sides = entry.sides.as_ref().ok();
        let sides = sides.map(|sides| sides.each_ref().map(|side| self.store(&side.bytes)));
        let json = self.store(entry.json);
        self.originals.push((json, sides));
    }

    #[inline]
    fn store(&mut self, bytes: &[u8]) -> Range<usize> {
        self.text.extend_from_slice(bytes);
        self.text.len() - bytes.len()..self.text.len()
    }

    pub fn set_last_place(&mut self, line: u64) {
        self.places.resize(self.lines.len(), line);
    }

    /// Whether each side was given as tokens, which then have ASCII spaces between them.
    #[inline]
    pub fn is_tokenised(&self, index: usize) -> BySide<bool> {
        self.tokenised.get(index).copied().unwrap_or_default()
    }

    /// How each side of a line is split, in a text that is read with `tokenising`.
    #[inline]
    pub fn tokenising(&self, index: usize, tokenising: Tokenising) -> BySide<Tokenising> {
        let of_side =
            |is_tokenised| if is_tokenised { tokenising.for_tokens() } else { tokenising };
        self.is_tokenised(index).map(of_side)
    }

    pub fn push(&mut self, sides: Sides) {
        self.push_entry(Entry::of_line(sides.map(|sides| sides.map(Text::plain))));
    }

    #[inline]
    pub fn push_entry(&mut self, Entry { sides, more_lines, place, .. }: Entry) {
        let stored = sides.map(|sides| {
            let tokenised = sides.each_ref().map(|side| side.is_tokenised);
            if tokenised != BySide::both(false) {
                self.tokenised.resize(self.lines.len(), BySide::both(false));
                self.tokenised.push(tokenised);
            }
            sides.each_ref().map(|side| self.store(&side.bytes))
        });
        self.lines.push(stored);
        self.lines.extend((0..more_lines).map(|_| Err(Problem::Continuation)));
        if let Some(line) = place {
            self.set_last_place(line);
        }
    }

    /// Empties the batch for the lines from `first_line` on.
    pub fn restart(&mut self, first_line: u64) {
        self.first_line = first_line;
        self.text.clear();
        self.lines.clear();
        self.places.clear();
        self.tokenised.clear();
        self.originals.clear();
    }

    /// Whether the batch is as large as one should grow.
    pub fn is_full(&self) -> bool {
        self.bytes() >= 1 << 20
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len() + 32 * self.lines.len()
    }
}
