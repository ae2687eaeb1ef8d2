//! Streams the translation units of a TMX file. No DTD is read, and so no entity is ever fetched.

use std::{
    fmt::Display,
    io::{self, BufRead, Read},
};

use memchr::memmem;
use quick_xml::{
    Reader,
    escape::resolve_xml_entity,
    events::{BytesRef, BytesStart, Event},
};

use super::{
    batch::Batch,
    lines::{Lines, MAX_LINE_BYTES},
    problems::{Problem, listed, printable},
    table::Column,
};
use crate::{
    advice::Advice,
    error::{Error, Result, bail},
    sides::BySide,
};

/// The parser holds a tag, a comment or a run of text whole.
const MAX_EVENT_BYTES: u64 = 16 << 20;
const MAX_DEPTH: usize = 64;
const MAX_LANGUAGES: usize = 256;

/// A translation unit.
#[derive(Default)]
struct Unit {
    /// Each variant's language and text.
    variants: Vec<(String, String)>,
    bytes: usize,
    fault: Option<Problem>,
    /// Whether a code that stands by itself, such as a line break, follows the text so far.
    after_placeholder: bool,
}

pub struct Tmx {
    parser: Reader<Bounded>,
    event: Vec<u8>,
    /// What each open element is.
    open: Vec<Element>,
    columns: Option<BySide<Column>>,
    /// Settled by the first unit that has enough, unless both are named.
    languages: Option<BySide<String>>,
    /// The header's `srclang`.
    source_language: String,
    has_root: bool,
    /// Where the last unit starts in the text, with the white space before it.
    unit_start: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    /// Outside any unit.
    Frame,
    Unit,
    Variant,
    /// A segment, or highlighting within one.
    Text,
    /// Notes, properties and the codes of the original format.
    Other,
}

impl Tmx {
    pub fn new(lines: Lines, columns: Option<BySide<Column>>) -> Self {
        let mut parser = Reader::from_reader(Bounded { lines, end: 0 });
        parser.config_mut().expand_empty_elements = true;
        parser.config_mut().allow_dangling_amp = true;
        let languages = match &columns {
            Some(BySide { source: Column::Name(source), target: Column::Name(target) }) => {
                Some(BySide::new(source.clone(), target.clone()))
            }
            _ => None,
        };
        let (event, open, source_language) = Default::default();
        Self {
            parser,
            event,
            open,
            columns,
            languages,
            source_language,
            has_root: false,
            unit_start: 0,
        }
    }

    pub fn lines(&self) -> &Lines {
        &self.parser.get_ref().lines
    }

    pub fn lines_mut(&mut self) -> &mut Lines {
        &mut self.parser.get_mut().lines
    }

    pub fn unit_start(&self) -> u64 {
        self.unit_start
    }

    /// Whether a unit can be read without waiting for more input.
    pub fn has_waiting(&self) -> bool {
        memmem::find(self.lines().unread(), b"</tu>").is_some()
    }

    /// Adds the next unit to `batch`. False at the end of the file.
    pub fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let mut unit = Unit::default();
        let mut line = 0;
        let mut markup_end = self.lines().position();
        let mut buffer = std::mem::take(&mut self.event);
        loop {
            buffer.clear();
            self.parser.get_mut().end = self.lines().position() + MAX_EVENT_BYTES;
            let event =
                self.parser.read_event_into(&mut buffer).map_err(|error| self.refusal(error))?;
            let in_text = self.open.last() == Some(&Element::Text);
            match event {
                Event::Start(tag) if self.enter(&tag, &mut unit)? == Element::Unit => {
                    (line, self.unit_start) = (self.lines().lines_read() + 1, markup_end);
                }
                Event::End(_) if self.open.pop() == Some(Element::Unit) => break,
                Event::Text(text) if in_text => unit.append(&text.xml10_content()),
                Event::Text(_) => continue,
                Event::CData(text) if in_text => unit.append(&text.xml10_content()),
                Event::GeneralRef(entity) if in_text => unit.append_entity(&entity),
                Event::Eof if self.has_root && self.open.is_empty() => return Ok(false),
                Event::Eof => return Err(self.error("the file ends before its `</tmx>`")),
                _ => {}
            }
            markup_end = self.lines().position();
        }
        self.event = buffer;
        if self.languages.is_none() {
            self.languages = self.choose_languages(&unit, line)?;
        }
        batch.push(self.sides(&unit));
        batch.set_last_place(line);
        Ok(true)
    }

    fn enter(&mut self, tag: &BytesStart, unit: &mut Unit) -> Result<Element> {
        let name = tag.local_name();
        let element = match (self.open.last(), name.as_ref()) {
            _ if self.open.len() == MAX_DEPTH => {
                return Err(self.error(format_args!("elements are nested over {MAX_DEPTH} deep")));
            }
            (None, "tmx") => {
                self.has_root = true;
                Element::Frame
            }
            (None, root) => {
                let root = printable(root.as_bytes(), 40);
                return Err(self.error(format_args!("this is XML, but `<{root}>` and not TMX")));
            }
            (Some(Element::Frame), "tu") => Element::Unit,
            (Some(Element::Frame), name) => {
                if name == "header" {
                    self.source_language = attribute(tag, "srclang");
                }
                Element::Frame
            }
            (Some(Element::Unit), "tuv") if unit.variants.len() < MAX_LANGUAGES => {
                unit.variants.push((attribute(tag, "lang"), String::new()));
                Element::Variant
            }
            (Some(Element::Variant), "seg") => Element::Text,
            (Some(Element::Text), "bpt" | "ept" | "sub") => Element::Other,
            (Some(Element::Text), "ph" | "it" | "ut") => {
                unit.after_placeholder = true;
                Element::Other
            }
            (Some(Element::Text), _) => Element::Text,
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(element)
    }

    /// `None` if `unit` cannot tell.
    fn choose_languages(&self, unit: &Unit, line: u64) -> Result<Option<BySide<String>>> {
        let mut found: Vec<&str> = Vec::new();
        for (language, _) in &unit.variants {
            if !found.contains(&language.as_str()) {
                found.push(language);
            }
        }
        if let Some(columns) = &self.columns {
            let chosen = columns.each_ref().map(|column| match column {
                Column::Name(language) => Some(language.clone()),
                Column::Index(index) => found.get(*index).map(|&language| language.to_owned()),
            });
            return Ok(chosen.complete());
        }
        let source = &self.source_language;
        found.sort_by_key(|language| {
            (!is_language(language, source), primary(language) != primary(source))
        });
        match *found {
            [source, target] if primary(source) == primary(target) => {
                Ok(Some(BySide { source, target }.map(Into::into)))
            }
            [source, target] => Ok(Some(BySide { source, target }.map(primary))),
            [source, target, ..] => bail!(
                advice: Advice::ChooseColumns {
                    likely: Some([source, target].map(|language| printable(language.as_bytes(), 40)))
                },
                "{}:{line}: the unit has more than two languages: {}", self.lines().name(), listed(&found)
            ),
            _ => Ok(None),
        }
    }

    fn sides<'a>(&self, unit: &'a Unit) -> std::result::Result<BySide<&'a [u8]>, Problem> {
        if let Some(fault) = &unit.fault {
            return Err(fault.clone());
        }
        let Some(BySide { source, target }) = &self.languages else {
            return Err(Problem::Malformed("the unit has fewer than two languages".into()));
        };
        let text = |wanted: &str, other: &str| {
            let fitting = unit.variants.iter().filter(|(language, _)| {
                is_language(language, wanted)
                    && (wanted.len() >= other.len() || !is_language(language, other))
            });
            let closest = fitting.min_by_key(|(language, _)| language.len() > wanted.len());
            let found = || unit.variants.iter().map(|(language, _)| language.as_str());
            closest
                .map(|(_, text)| text.as_bytes())
                .ok_or_else(|| Problem::no_field(wanted, found()))
        };
        Ok(BySide::new(text(source, target)?, text(target, source)?))
    }

    fn error(&self, cause: impl Display) -> Error {
        Error::Input(format!("{}:{}: {cause}", self.lines().name(), self.lines().lines_read() + 1))
    }

    fn refusal(&self, error: quick_xml::Error) -> Error {
        match error {
            quick_xml::Error::Io(error) => self.error(error),
            quick_xml::Error::Encoding(_) => {
                self.error("bytes that are not UTF-8").advise(Advice::StateEncoding)
            }
            other => self
                .error(format_args!("bad XML: {}", printable(other.to_string().as_bytes(), 200))),
        }
    }
}

impl Unit {
    fn append(&mut self, text: &str) {
        self.bytes += text.len();
        let Some((_, sentence)) = self.variants.last_mut() else { return };
        if self.bytes > MAX_LINE_BYTES {
            self.fault = Some(Problem::Malformed("the unit has over 1 MiB of text".into()));
            return;
        }
        let would_join = sentence.ends_with(|letter: char| !letter.is_whitespace())
            && text.starts_with(char::is_alphanumeric);
        if std::mem::take(&mut self.after_placeholder) && would_join {
            sentence.push(' ');
        }
        sentence.push_str(text);
    }

    fn append_entity(&mut self, entity: &BytesRef) {
        match (entity.resolve_char_ref(), resolve_xml_entity(entity)) {
            (Ok(Some(letter)), _) => self.append(letter.encode_utf8(&mut [0; 4])),
            (_, Some(text)) => self.append(text),
            _ => {
                let name = printable(entity.as_bytes(), 40);
                let cause = format!(
                    "`&{name};` is not one of XML's own entities, and no other is expanded"
                );
                self.fault = Some(Problem::Malformed(cause.into()));
            }
        }
    }
}

/// The start of an attribute's value, whatever its prefix; empty if there is none.
fn attribute(tag: &BytesStart, name: &str) -> String {
    let mut attributes = tag.attributes();
    let found = attributes
        .with_checks(false)
        .map_while(|attribute| attribute.ok())
        .find(|attribute| attribute.key.local_name().as_ref() == name);
    found.map(|attribute| attribute.value.trim().chars().take(64).collect()).unwrap_or_default()
}

/// Whether `code` is `wanted`, or a variety of it, as `en-GB` is of `en`.
fn is_language(code: &str, wanted: &str) -> bool {
    let mut parts = code.split(['-', '_']);
    wanted
        .split(['-', '_'])
        .all(|wanted| parts.next().is_some_and(|part| part.eq_ignore_ascii_case(wanted)))
}

fn primary(code: &str) -> String {
    code.split(['-', '_']).next().unwrap_or_default().to_ascii_lowercase()
}

/// Text as the parser reads it, up to a position that bounds the parser's memory.
struct Bounded {
    lines: Lines,
    end: u64,
}

impl BufRead for Bounded {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.lines.position() > self.end {
            return Err(io::Error::other("a tag, a comment or a run of text is over 16 MiB"));
        }
        self.lines.await_bytes().map_err(|error| match error {
            Error::Io { source, .. } => io::Error::other(format!("cannot read on: {source}")),
            other => io::Error::other(other),
        })
    }

    fn consume(&mut self, bytes: usize) {
        self.lines.consume(bytes);
    }
}

impl Read for Bounded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(buffer)?;
        self.consume(read);
        Ok(read)
    }
}
