//! Cuts a TMX file into its units and the frame between them, without parsing either.
//!
//! Tools often write units that are not well formed. Each is parsed by itself, so that a fault
//! costs only that unit.

use memchr::{memchr, memmem};

use crate::{error::Result, text::lines::Lines};

/// The most bytes of one piece that are kept.
pub const MAX_PIECE_BYTES: usize = 16 << 20;
/// A tag's name, with any prefix, is looked for in so many bytes.
const NAME_BYTES: usize = 32;

/// A unit, or a stretch of the frame.
#[derive(Default)]
pub struct Piece {
    pub text: Vec<u8>,
    /// Whether its end is left out of `text`.
    pub is_too_long: bool,
    /// The line on which it starts.
    pub line: u64,
}

/// A tag that may begin or end a piece.
#[derive(Clone, Copy, PartialEq)]
enum Tag {
    Unit,
    UnitEnd,
    Variant,
    BodyEnd,
}

impl Piece {
    /// Becomes the frame up to the next unit. False if the file ends, or the piece is too long, first.
    pub fn read_frame(&mut self, lines: &mut Lines) -> Result<bool> {
        self.restart(lines);
        // A variant outside a unit has lost its `<tu>`.
        Ok(self.read_until(lines, &[Tag::Unit, Tag::Variant], false)?.is_some())
    }

    /// Becomes the unit that starts here. One without its `</tu>` ends before the next.
    pub fn read_unit(&mut self, lines: &mut Lines) -> Result<()> {
        self.restart(lines);
        self.take(lines, 1);
        let end = self.read_until(lines, &[Tag::UnitEnd, Tag::Unit, Tag::BodyEnd], true)?;
        if end == Some(Tag::UnitEnd) {
            self.take(lines, memchr(b'>', lines.unread()).map_or(1, |at| at + 1));
        }
        Ok(())
    }

    /// The line of the byte `at`.
    pub fn line_at(&self, at: u64) -> u64 {
        let before = &self.text[..self.text.len().min(at as usize)];
        self.line + memchr::memchr_iter(b'\n', before).count() as u64
    }

    fn restart(&mut self, lines: &Lines) {
        self.text.clear();
        self.is_too_long = false;
        self.line = lines.lines_read() + 1;
    }

    fn take(&mut self, lines: &mut Lines, len: usize) {
        self.is_too_long |= self.text.len() + len > MAX_PIECE_BYTES;
        if !self.is_too_long {
            self.text.extend_from_slice(&lines.unread()[..len]);
        }
        lines.consume(len);
    }

    /// Takes the text before the next of the `wanted` tags, and says which that is.
    fn read_until(
        &mut self,
        lines: &mut Lines,
        wanted: &[Tag],
        may_be_too_long: bool,
    ) -> Result<Option<Tag>> {
        let mut closer = None;
        loop {
            let (len, found) = scan(lines.unread(), wanted, &mut closer);
            self.take(lines, len);
            if self.is_too_long && !may_be_too_long {
                return Ok(None);
            }
            if found.is_some() {
                return Ok(found);
            }
            if !lines.await_more()? {
                self.take(lines, lines.unread().len());
                return Ok(None);
            }
        }
    }
}

/// The length of `text` before the first `wanted` tag, or as far as that can be told yet. `closer`
/// is what ends the comment or CDATA section that the text is in.
fn scan(text: &[u8], wanted: &[Tag], closer: &mut Option<&'static [u8]>) -> (usize, Option<Tag>) {
    let mut at = 0;
    loop {
        if let Some(end) = *closer {
            let Some(len) = memmem::find(&text[at..], end) else {
                return (at.max(text.len().saturating_sub(end.len())), None);
            };
            at += len + end.len();
            *closer = None;
        }
        let Some(len) = memchr(b'<', &text[at..]) else { return (text.len(), None) };
        at += len;
        let head = &text[at..text.len().min(at + NAME_BYTES)];
        if head.len() < NAME_BYTES && !head.contains(&b'>') {
            return (at, None);
        }
        if head.starts_with(b"<!--") {
            *closer = Some(b"-->");
        } else if head.starts_with(b"<![CDATA[") {
            *closer = Some(b"]]>");
        } else if let Some(tag) = tag_of(head).filter(|tag| wanted.contains(tag)) {
            return (at, Some(tag));
        }
        at += 1;
    }
}

fn tag_of(head: &[u8]) -> Option<Tag> {
    let is_end = head.starts_with(b"</");
    let rest = &head[1 + usize::from(is_end)..];
    let len = rest.iter().position(|byte| matches!(byte, b'>' | b'/' | b' ' | b'\t'..=b'\r'))?;
    match (is_end, rest[..len].rsplit(|&byte| byte == b':').next()?) {
        (false, b"tu") => Some(Tag::Unit),
        (false, b"tuv") => Some(Tag::Variant),
        (true, b"tu") => Some(Tag::UnitEnd),
        (true, b"body" | b"tmx") => Some(Tag::BodyEnd),
        _ => None,
    }
}
