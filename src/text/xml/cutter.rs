//! Cuts an XML document into its units and the frame between them, without parsing either.
//!
//! Tools often write units that are not well formed. Each is parsed by itself, so that a fault
//! costs only that unit.

use memchr::{memchr, memmem};

use super::kind::Kind;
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
    /// The position at which it starts.
    pub start: u64,
}

/// A tag that may begin or end a piece.
#[derive(Clone, Copy, PartialEq)]
enum Tag {
    Unit,
    UnitEnd,
    /// A variant of TMX. Outside a unit, it has lost its `<tu>`.
    Variant,
    ContainerEnd,
    /// XLIFF may hold the whole file that it was made from.
    Embedded,
    EmbeddedEnd,
}

impl Piece {
    /// Becomes the frame up to the next unit. False if the file ends, or the piece is too long, first.
    /// While the `kind` of document is not known, the units of any kind count.
    pub fn read_frame(&mut self, lines: &mut Lines, kind: Option<Kind>) -> Result<bool> {
        self.restart(lines);
        loop {
            match self.read_until(lines, kind, &[Tag::Unit, Tag::Variant, Tag::Embedded], false)? {
                Some(Tag::Embedded) => self.skip_embedded(lines, kind)?,
                found => return Ok(found.is_some()),
            }
        }
    }

    /// Takes the start tag that is next, and leaves out what its element holds.
    fn skip_embedded(&mut self, lines: &mut Lines, kind: Option<Kind>) -> Result<()> {
        self.take_tag(lines)?;
        if !self.text.ends_with(b"/>") {
            // A piece that is too long keeps nothing.
            let mut skipped = Self { is_too_long: true, ..Self::default() };
            skipped.read_until(lines, kind, &[Tag::EmbeddedEnd], true)?;
        }
        Ok(())
    }

    fn take_tag(&mut self, lines: &mut Lines) -> Result<()> {
        loop {
            let end = memchr(b'>', lines.unread());
            self.take(lines, end.map_or(lines.unread().len(), |at| at + 1));
            if end.is_some() || !lines.await_more()? {
                return Ok(());
            }
        }
    }

    /// Becomes the unit that starts here. One without its end tag ends before the next.
    pub fn read_unit(&mut self, lines: &mut Lines, kind: Option<Kind>) -> Result<()> {
        self.restart(lines);
        self.take(lines, 1);
        let end =
            self.read_until(lines, kind, &[Tag::UnitEnd, Tag::Unit, Tag::ContainerEnd], true)?;
        if end == Some(Tag::UnitEnd) {
            self.take_tag(lines)?;
        }
        Ok(())
    }

    /// The line of the byte `at` of its `text`.
    pub fn line_at(&self, text: &[u8], at: u64) -> u64 {
        let before = &text[..text.len().min(at as usize)];
        self.line + memchr::memchr_iter(b'\n', before).count() as u64
    }

    fn restart(&mut self, lines: &Lines) {
        self.text.clear();
        self.is_too_long = false;
        self.line = lines.lines_read() + 1;
        self.start = lines.position();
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
        kind: Option<Kind>,
        wanted: &[Tag],
        may_be_too_long: bool,
    ) -> Result<Option<Tag>> {
        let mut closer = None;
        loop {
            let (len, found) = scan(lines.unread(), kind, wanted, &mut closer);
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
fn scan(
    text: &[u8],
    kind: Option<Kind>,
    wanted: &[Tag],
    closer: &mut Option<&'static [u8]>,
) -> (usize, Option<Tag>) {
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
        } else if let Some(tag) = tag_of(head, kind).filter(|tag| wanted.contains(tag)) {
            return (at, Some(tag));
        }
        at += 1;
    }
}

fn tag_of(head: &[u8], kind: Option<Kind>) -> Option<Tag> {
    let is_end = head.starts_with(b"</");
    let rest = &head[1 + usize::from(is_end)..];
    let len = rest.iter().position(|byte| matches!(byte, b'>' | b'/' | b' ' | b'\t'..=b'\r'))?;
    let name = rest[..len].rsplit(|&byte| byte == b':').next()?;
    let is_among = |names: &[&str]| names.iter().any(|it| it.as_bytes() == name);
    let kinds = if kind.is_some() { kind.as_slice() } else { &Kind::ALL };
    kinds.iter().find_map(|&kind| match (kind, name) {
        _ if is_among(kind.units()) => Some(if is_end { Tag::UnitEnd } else { Tag::Unit }),
        _ if is_end && is_among(kind.containers()) => Some(Tag::ContainerEnd),
        (Kind::Tmx, b"tuv") if !is_end => Some(Tag::Variant),
        (Kind::Xliff, b"internal-file" | b"skeleton") => {
            Some(if is_end { Tag::EmbeddedEnd } else { Tag::Embedded })
        }
        _ => None,
    })
}
