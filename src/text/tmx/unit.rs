//! Parses one translation unit into the text of each language.

use quick_xml::{
    Reader,
    escape::resolve_xml_entity,
    events::{BytesRef, BytesStart, Event},
};

use super::cutter::Piece;
use crate::text::{
    lines::MAX_LINE_BYTES,
    problems::{Problem, printable},
};

pub const MAX_DEPTH: usize = 64;
const MAX_LANGUAGES: usize = 256;

/// The elements of HTML, OpenDocument and Word that no word runs across.
const BLOCKS: &str = "br hr p div li ul ol dl dt dd table tr td th caption h1 h2 h3 h4 h5 h6 title \
    option blockquote pre para entry tc tab";

#[derive(Default)]
pub struct Unit {
    /// Each variant's language and text.
    pub variants: Vec<(String, String)>,
    bytes: usize,
    /// Whether a code that parts words, such as a line break, follows the text so far.
    is_after_break: bool,
}

/// Why a unit has no text.
pub enum Fault {
    /// The next unit may be sound.
    OfUnit(Problem),
    /// These two are at a byte of the piece, and end the reading.
    TooDeep(u64),
    NotUtf8(u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    Unit,
    Variant,
    /// A segment, or highlighting within one.
    Text,
    /// The code that begins or ends a stretch of formatting in the original format.
    PairedCode,
    /// Notes, properties and other codes.
    Other,
}

fn malformed(cause: impl Into<Box<str>>) -> Fault {
    Fault::OfUnit(Problem::Malformed(cause.into()))
}

impl Unit {
    pub fn parse(piece: &Piece) -> Result<Self, Fault> {
        if piece.is_too_long {
            return Err(malformed("the unit has over 16 MiB"));
        }
        let mut parser = Reader::from_reader(&piece.text[..]);
        parser.config_mut().expand_empty_elements = true;
        parser.config_mut().allow_dangling_amp = true;
        let mut unit = Self::default();
        let mut open = Vec::new();
        let mut code = String::new();
        loop {
            let event = parser.read_event().map_err(|error| match error {
                quick_xml::Error::Encoding(_) => Fault::NotUtf8(parser.buffer_position()),
                _ => not_well_formed(&piece.text, &error),
            })?;
            let inside = open.last().copied();
            match event {
                Event::Start(_) if open.len() == MAX_DEPTH => {
                    return Err(Fault::TooDeep(parser.buffer_position()));
                }
                Event::Start(tag) => open.push(unit.enter(&tag, inside, &mut code)?),
                Event::End(_) => match open.pop() {
                    Some(Element::Unit) => return Ok(unit),
                    Some(Element::PairedCode) => unit.is_after_break |= names_block(&code),
                    _ => {}
                },
                Event::Text(text) => unit.add(inside, &text.xml10_content(), &mut code)?,
                Event::CData(text) => unit.add(inside, &text.xml10_content(), &mut code)?,
                Event::GeneralRef(name) if matches!(inside, Some(Element::Text)) => {
                    unit.add(inside, &resolve(&name)?, &mut code)?;
                }
                Event::GeneralRef(name) => {
                    unit.add(inside, &resolve(&name).unwrap_or_default(), &mut code)?;
                }
                Event::Eof => return Err(malformed("the unit has no `</tu>`")),
                _ => {}
            }
        }
    }

    /// `code` becomes the start of a paired code, as far as its tag tells it.
    fn enter(
        &mut self,
        tag: &BytesStart,
        parent: Option<Element>,
        code: &mut String,
    ) -> Result<Element, Fault> {
        let name = tag.local_name();
        Ok(match (parent, name.as_ref()) {
            (None, "tu") => Element::Unit,
            (None, _) => return Err(malformed("the unit has no `<tu>`")),
            (Some(Element::Unit), "tuv") if self.variants.len() < MAX_LANGUAGES => {
                self.variants.push((attribute(tag, "lang"), String::new()));
                Element::Variant
            }
            (Some(Element::Variant), "seg") => Element::Text,
            (Some(Element::Text), "bpt" | "ept") => {
                *code = format!("<{}>", attribute(tag, "type").trim_start_matches("x-"));
                Element::PairedCode
            }
            (Some(Element::Text), "sub") => Element::Other,
            (Some(Element::Text), "ph" | "it" | "ut") => {
                self.is_after_break = true;
                Element::Other
            }
            (Some(Element::Text), name) => {
                self.is_after_break |= is_block(name);
                Element::Text
            }
            _ => Element::Other,
        })
    }

    /// Adds `text` to the sentence or to the `code`, if it stands `inside` one of them.
    fn add(&mut self, inside: Option<Element>, text: &str, code: &mut String) -> Result<(), Fault> {
        if inside == Some(Element::PairedCode) {
            code.push_str(text);
        }
        let sentence = self.variants.last_mut().filter(|_| inside == Some(Element::Text));
        let Some((_, sentence)) = sentence else { return Ok(()) };
        self.bytes += text.len();
        if self.bytes > MAX_LINE_BYTES {
            return Err(malformed("the unit has over 1 MiB of text"));
        }
        let would_join = sentence.ends_with(|letter: char| !letter.is_whitespace())
            && text.starts_with(char::is_alphanumeric);
        if std::mem::take(&mut self.is_after_break) && would_join {
            sentence.push(' ');
        }
        sentence.push_str(text);
        Ok(())
    }
}

/// Whether a native `code`, such as `</td><td>`, has the tag of a block.
fn names_block(code: &str) -> bool {
    code.split('<').skip(1).any(|tag| {
        let name = tag.trim_start_matches('/').split([' ', '>', '/']).next().unwrap_or_default();
        is_block(name.rsplit(':').next().unwrap_or_default())
    })
}

fn is_block(name: &str) -> bool {
    BLOCKS.split(' ').any(|block| block.eq_ignore_ascii_case(name))
}

fn resolve(entity: &BytesRef) -> Result<String, Fault> {
    match (entity.resolve_char_ref(), resolve_xml_entity(entity)) {
        (Ok(Some(letter)), _) => Ok(letter.into()),
        (_, Some(text)) => Ok(text.into()),
        _ => {
            let name = printable(entity.as_bytes(), 40);
            Err(malformed(format!(
                "`&{name};` is not one of XML's own entities, and no other is expanded"
            )))
        }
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
