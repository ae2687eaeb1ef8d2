//! Separates a sentence with inline XML or HTML into its text and its elements.
//!
//! Entities such as `&amp;` stay in the text as they are written. As in HTML, a `<` that starts no
//! tag is text, and so is an `&` that starts no entity.

use std::{borrow::Cow, ops::Range};

use memchr::{memchr, memmem};

use super::problems::{Problem, printable};

/// Elements are placed by recursion, so their nesting has a limit.
const MAX_DEPTH: usize = 200;

/// The elements of HTML that need no end tag.
const VOID: &str = "area base br col embed hr img input link meta param source track wbr";
/// The elements of HTML that start a new line or cell, and so come between two words.
const BLOCKS: &str = "blockquote br caption dd div dl dt h1 h2 h3 h4 h5 h6 hr li ol option p pre \
    table td th title tr ul";

/// A sentence without its tags, and where they stood.
pub struct Markup<'a> {
    /// It has a line feed where only the tag of a block, such as `<br>`, parted two words.
    pub text: Cow<'a, [u8]>,
    /// The outermost ones, in order.
    pub elements: Vec<Element<'a>>,
}

/// A pair of tags, or what stands alone: an empty tag, a comment or a processing instruction.
pub struct Element<'a> {
    pub start_tag: &'a [u8],
    /// Empty for what stands alone.
    pub end_tag: &'a [u8],
    /// Where its content lies in the text.
    pub content: Range<usize>,
    pub children: Vec<Element<'a>>,
}

enum Piece<'a> {
    Text(&'a [u8]),
    Tag(Tag<'a>),
}

struct Tag<'a> {
    written: &'a [u8],
    name: &'a [u8],
    kind: TagKind,
}

#[derive(PartialEq)]
enum TagKind {
    Start,
    End,
    Alone,
}

impl<'a> Markup<'a> {
    /// Fails if the tags of `sentence` are not well formed.
    pub fn parse(sentence: &'a [u8]) -> Result<Self, Problem> {
        if memchr(b'<', sentence).is_none() {
            return Ok(Self::plain(sentence));
        }
        let mut pieces = cut_into_pieces(sentence)?;
        mark_void_elements(&mut pieces);
        let mut tree = TreeBuilder::default();
        for piece in pieces {
            match piece {
                Piece::Text(text) => tree.add_text(text),
                Piece::Tag(tag) => tree.add_tag(tag)?,
            }
        }
        tree.finish()
    }

    /// Reads a translation. It need have no markup, so a `<` in it may be only text.
    pub fn parse_or_plain(sentence: &'a [u8]) -> Self {
        Self::parse(sentence).unwrap_or_else(|_| Self::plain(sentence))
    }

    fn plain(sentence: &'a [u8]) -> Self {
        Self { text: sentence.into(), elements: Vec::new() }
    }
}

fn fault(tag: &[u8], what: &str) -> Problem {
    Problem::BadMarkup(format!("`{}` {what}", printable(tag, 40)).into())
}

fn is_among(name: &[u8], names: &str) -> bool {
    names.split(' ').any(|known| name.eq_ignore_ascii_case(known.as_bytes()))
}

fn cut_into_pieces(mut rest: &[u8]) -> Result<Vec<Piece<'_>>, Problem> {
    let mut pieces = Vec::new();
    while !rest.is_empty() {
        let (piece, len) = first_piece(rest).ok_or_else(|| fault(rest, "has no end"))?;
        pieces.push(piece);
        rest = &rest[len..];
    }
    Ok(pieces)
}

/// What `text` starts with, and its length. `None` if it is a tag that does not end.
fn first_piece(text: &[u8]) -> Option<(Piece<'_>, usize)> {
    const CDATA: &[u8] = b"<![CDATA[";
    let end_of = |mark: &str, from: usize| {
        Some(from + memmem::find(&text[from..], mark.as_bytes())? + mark.len())
    };
    let tag =
        |len: usize, name, kind| Some((Piece::Tag(Tag { written: &text[..len], name, kind }), len));
    match text {
        _ if text.starts_with(CDATA) => {
            let len = end_of("]]>", CDATA.len())?;
            Some((Piece::Text(&text[CDATA.len()..len - 3]), len))
        }
        [b'<', b'!', b'-', b'-', ..] => tag(end_of("-->", 4)?, b"", TagKind::Alone),
        [b'<', b'!' | b'?', b'A'..=b'Z' | b'a'..=b'z', ..] => {
            tag(end_of(">", 2)?, b"", TagKind::Alone)
        }
        [b'<', b'/', rest @ ..] if starts_name(rest) => {
            tag(tag_length(text)?, name_of(rest), TagKind::End)
        }
        [b'<', rest @ ..] if starts_name(rest) => {
            let len = tag_length(text)?;
            let kind = if text[..len].ends_with(b"/>") { TagKind::Alone } else { TagKind::Start };
            tag(len, name_of(rest), kind)
        }
        _ => {
            let len = memchr(b'<', &text[1..]).map_or(text.len(), |at| at + 1);
            Some((Piece::Text(&text[..len]), len))
        }
    }
}

/// Besides XML's names, this takes the numbered tags of translation tools, such as `<1>`.
fn starts_name(text: &[u8]) -> bool {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    if digits > 0 {
        return matches!(text[digits..], [b'>', ..] | [b'/', b'>', ..]);
    }
    let head = text[..text.len().min(4)].utf8_chunks().next();
    head.is_some_and(|head| {
        head.valid().starts_with(|first: char| first.is_alphabetic() || first == '_')
    })
}

fn name_of(text: &[u8]) -> &[u8] {
    let ends_name = |byte: &u8| byte.is_ascii_whitespace() || b"/>".contains(byte);
    &text[..text.iter().position(ends_name).unwrap_or(text.len())]
}

/// The length of the tag that `text` starts with. A `>` in an attribute's value does not end it.
fn tag_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *text.get(at)? {
            b'>' => return Some(at + 1),
            b'<' => return None,
            quote @ (b'"' | b'\'') if text[..at].trim_ascii_end().ends_with(b"=") => {
                at += 1 + memchr(quote, &text[at + 1..])?;
            }
            _ => {}
        }
        at += 1;
    }
}

/// `<br>` stands alone. But XML may use such a name for a pair of tags, as in `<link>…</link>`.
fn mark_void_elements(pieces: &mut [Piece]) {
    let mut closed_later: Vec<&[u8]> = Vec::new();
    for piece in pieces.iter_mut().rev() {
        let Piece::Tag(tag) = piece else { continue };
        if !is_among(tag.name, VOID) {
            continue;
        }
        let is_closed = closed_later.last().is_some_and(|name| name.eq_ignore_ascii_case(tag.name));
        match tag.kind {
            TagKind::End => closed_later.push(tag.name),
            TagKind::Start if is_closed => drop(closed_later.pop()),
            _ => tag.kind = TagKind::Alone,
        }
    }
}

#[derive(Default)]
struct TreeBuilder<'a> {
    text: Vec<u8>,
    finished: Vec<Element<'a>>,
    /// The elements that have begun, each with its name.
    open: Vec<(&'a [u8], Element<'a>)>,
    /// Whether a block has begun or ended since the last text.
    is_at_break: bool,
}

impl<'a> TreeBuilder<'a> {
    fn add_text(&mut self, text: &[u8]) {
        let is_ink = |byte: Option<&u8>| byte.is_some_and(|byte| !byte.is_ascii_whitespace());
        if std::mem::take(&mut self.is_at_break) && is_ink(self.text.last()) && is_ink(text.first())
        {
            self.text.push(b'\n');
        }
        self.text.extend_from_slice(text);
    }

    fn add_tag(&mut self, Tag { written, name, kind }: Tag<'a>) -> Result<(), Problem> {
        self.is_at_break |= is_among(name, BLOCKS);
        let here = self.text.len();
        let new =
            Element { start_tag: written, end_tag: b"", content: here..here, children: Vec::new() };
        let finished = match kind {
            TagKind::Alone => new,
            TagKind::Start if self.open.len() == MAX_DEPTH => {
                return Err(fault(written, &format!("is inside {MAX_DEPTH} other elements")));
            }
            TagKind::Start => {
                self.open.push((name, new));
                return Ok(());
            }
            TagKind::End => {
                let (open_name, open) =
                    self.open.pop().ok_or_else(|| fault(written, "has no start tag"))?;
                if !open_name.eq_ignore_ascii_case(name) {
                    return Err(fault(
                        written,
                        &format!("does not close `{}`", printable(open.start_tag, 40)),
                    ));
                }
                Element { end_tag: written, content: open.content.start..here, ..open }
            }
        };
        let siblings =
            self.open.last_mut().map_or(&mut self.finished, |(_, parent)| &mut parent.children);
        siblings.push(finished);
        Ok(())
    }

    fn finish(self) -> Result<Markup<'a>, Problem> {
        match self.open.last() {
            Some((_, element)) => Err(fault(element.start_tag, "is never closed")),
            None => Ok(Markup { text: self.text.into(), elements: self.finished }),
        }
    }
}
