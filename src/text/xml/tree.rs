//! Parses one unit into its elements.

use std::{borrow::Cow, ops::Range};

use quick_xml::{
    Reader,
    escape::resolve_xml_entity,
    events::{BytesRef, BytesStart, Event},
};

use super::{cutter::Piece, kind::Kind};
use crate::text::problems::{Problem, printable};

pub const MAX_DEPTH: usize = 64;
/// A node takes far more memory than the shortest tag does.
const MAX_NODES: usize = 1 << 18;

/// The nodes of a unit, in the order of its text.
pub struct Tree<'a>(Vec<Node<'a>>);

enum Node<'a> {
    Element {
        tag: BytesStart<'a>,
        /// The number of nodes that it takes up, itself included.
        len: usize,
        /// The positions in the file of what lies between its two tags.
        content: Range<u64>,
    },
    Text(Cow<'a, str>),
    /// It is a fault only where its text is needed.
    UnknownEntity(String),
}

/// An element's node, and then those of all that it holds.
#[derive(Clone, Copy)]
pub struct Element<'a>(&'a [Node<'a>]);

pub enum Child<'a> {
    Element(Element<'a>),
    Text(&'a str),
    UnknownEntity(&'a str),
}

/// Why a unit has no tree.
pub enum Fault {
    /// The next unit may be sound.
    OfUnit(Problem),
    /// These two are at a byte of the piece, and end the reading.
    TooDeep(u64),
    NotUtf8(u64),
}

fn malformed(cause: impl Into<Box<str>>) -> Fault {
    Fault::OfUnit(Problem::Malformed(cause.into()))
}

impl<'a> Tree<'a> {
    pub(super) fn parse(piece: &'a Piece) -> Result<Self, Fault> {
        if piece.is_too_long {
            return Err(malformed("the unit has over 16 MiB"));
        }
        let mut parser = Reader::from_reader(&piece.text[..]);
        parser.config_mut().expand_empty_elements = true;
        parser.config_mut().allow_dangling_amp = true;
        let mut tree = Self(Vec::with_capacity(16));
        let mut open = Vec::new();
        let mut is_after_text = false;
        while tree.0.len() < MAX_NODES {
            let before = piece.start + parser.buffer_position();
            let event = parser.read_event().map_err(|error| match error {
                quick_xml::Error::Encoding(_) => Fault::NotUtf8(parser.buffer_position()),
                _ => not_well_formed(&piece.text, &error),
            })?;
            let after = piece.start + parser.buffer_position();
            let node = match event {
                Event::Start(_) if open.len() == MAX_DEPTH => {
                    return Err(Fault::TooDeep(parser.buffer_position()));
                }
                Event::Start(tag) if open.is_empty() && !is_unit(&tag) => {
                    return Err(malformed("the unit has no `<tu>`"));
                }
                Event::Start(tag) => {
                    open.push(tree.0.len());
                    Node::Element { tag, len: 1, content: after..after }
                }
                Event::End(_) => {
                    tree.close(open.pop().unwrap_or(0), before);
                    if open.is_empty() {
                        return Ok(tree);
                    }
                    is_after_text = false;
                    continue;
                }
                Event::Text(text) => Node::Text(text.xml10_content()),
                Event::CData(text) => Node::Text(text.xml10_content()),
                Event::GeneralRef(entity) => resolve(&entity),
                Event::Eof => {
                    let name = printable(tree.root().name().as_bytes(), 40);
                    return Err(malformed(format!("the unit has no `</{name}>`")));
                }
                _ => continue,
            };
            let is_text = matches!(node, Node::Text(_));
            match (tree.0.last_mut(), node) {
                (Some(Node::Text(text)), Node::Text(more)) if is_after_text => *text += more,
                (_, node) => tree.0.push(node),
            }
            is_after_text = is_text;
        }
        Err(malformed(format!("the unit has over {} elements", MAX_NODES / 2)))
    }

    /// Ends the element that has the index `first` at this `position`.
    fn close(&mut self, first: usize, position: u64) {
        let end = self.0.len();
        if let Some(Node::Element { len, content, .. }) = self.0.get_mut(first) {
            (*len, content.end) = (end - first, position);
        }
    }

    pub fn root(&self) -> Element<'_> {
        Element(&self.0)
    }
}

impl<'a> Element<'a> {
    fn tag(self) -> Option<&'a BytesStart<'a>> {
        if let Some(Node::Element { tag, .. }) = self.0.first() { Some(tag) } else { None }
    }

    /// Without any prefix.
    pub fn name(self) -> &'a str {
        self.tag().map_or("", |tag| tag.local_name().into_inner())
    }

    /// Its namespace's prefix with the colon, or nothing.
    pub fn prefix(self) -> &'a str {
        let whole = self.tag().map_or("", |tag| tag.name().into_inner());
        whole.strip_suffix(self.name()).unwrap_or_default()
    }

    /// As [`attribute`].
    pub fn attribute(self, name: &str) -> String {
        self.tag().map(|tag| attribute(tag, name)).unwrap_or_default()
    }

    /// The positions in the file of what lies between its two tags.
    pub fn content(self) -> Range<u64> {
        if let Some(Node::Element { content, .. }) = self.0.first() {
            content.clone()
        } else {
            0..0
        }
    }

    pub(super) fn children(self) -> impl Iterator<Item = Child<'a>> {
        let mut rest = self.0.get(1..).unwrap_or_default();
        std::iter::from_fn(move || {
            let (child, len) = match rest.first()? {
                &Node::Element { len, .. } => (Child::Element(Self(&rest[..len])), len),
                Node::Text(text) => (Child::Text(text), 1),
                Node::UnknownEntity(name) => (Child::UnknownEntity(name), 1),
            };
            rest = &rest[len..];
            Some(child)
        })
    }

    /// The elements just inside it.
    pub fn elements(self) -> impl Iterator<Item = Self> {
        self.children().filter_map(|child| match child {
            Child::Element(element) => Some(element),
            _ => None,
        })
    }

    /// Those of its [`Self::elements`] that have this `name`.
    pub fn named(self, name: &str) -> impl Iterator<Item = Self> {
        self.elements().filter(move |element| element.name() == name)
    }

    /// The elements at any depth that are wanted, but for those inside another such.
    pub fn find_all(self, is_wanted: &dyn Fn(Self) -> bool) -> Vec<Self> {
        let found = |it: Self| if is_wanted(it) { vec![it] } else { it.find_all(is_wanted) };
        self.elements().flat_map(found).collect()
    }
}

fn is_unit(tag: &BytesStart) -> bool {
    Kind::ALL.iter().any(|kind| kind.units().contains(&tag.local_name().as_ref()))
}

fn resolve(entity: &BytesRef) -> Node<'static> {
    match (entity.resolve_char_ref(), resolve_xml_entity(entity)) {
        (Ok(Some(letter)), _) => Node::Text(letter.to_string().into()),
        (_, Some(text)) => Node::Text(text.into()),
        _ => Node::UnknownEntity(printable(entity.as_bytes(), 40)),
    }
}

#[cold]
fn not_well_formed(text: &[u8], error: &quick_xml::Error) -> Fault {
    let starts_markup = |byte: u8| byte.is_ascii_alphabetic() || b"/!?_".contains(&byte);
    if text.windows(2).any(|two| two[0] == b'<' && !starts_markup(two[1])) {
        return malformed("the unit has a bare `<`, which XML writes as `&lt;`");
    }
    let cause = match error {
        quick_xml::Error::IllFormed(cause) => cause.to_string(),
        quick_xml::Error::Syntax(cause) => cause.to_string(),
        other => other.to_string(),
    };
    let cause = printable(cause.as_bytes(), 200);
    malformed(format!("the unit is not well-formed XML: {cause}"))
}

/// The start of an attribute's value, whatever its prefix; empty if there is none.
pub fn attribute(tag: &BytesStart, name: &str) -> String {
    let mut attributes = tag.attributes();
    let found = attributes
        .with_checks(false)
        .map_while(|attribute| attribute.ok())
        .find(|attribute| attribute.key.local_name().as_ref() == name);
    found.map(|attribute| attribute.value.trim().chars().take(64).collect()).unwrap_or_default()
}
