//! Streams the units of an XML document: TMX, XLIFF or TBX. No DTD is read, so no entity is fetched.
//!
//! A document is a *frame*, such as its header and its groups, with units inside. The [`cutter`]
//! finds each unit, [`tree`] parses it, and [`inline`] takes the codes out of its text.

mod cutter;
mod inline;
mod kind;
mod tree;

use memchr::memmem;
use quick_xml::{
    Reader,
    events::{BytesStart, Event},
};

use self::{
    cutter::Piece,
    tree::{Fault, MAX_DEPTH, attribute},
};
pub use self::{
    inline::{check_length, text_of},
    kind::Kind,
    tree::{Element, Tree},
};
use super::{
    lines::Lines,
    problems::{Problem, printable},
    sample::SAMPLE_BYTES,
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    sides::BySide,
};

pub struct Units {
    piece: Piece,
    accepted: &'static [Kind],
    /// Known once the root has been read.
    pub kind: Option<Kind>,
    is_closed: bool,
    /// The languages that the frame has named last. Either may be empty.
    pub languages: BySide<String>,
    /// The number of XLIFF's `<file>` elements so far.
    pub files: u64,
    /// Where the last unit starts in the text, with the white space before it.
    pub unit_start: u64,
}

/// A unit that has been read.
pub struct Unit<'a> {
    /// A fault here costs only this unit.
    pub tree: std::result::Result<Tree<'a>, Problem>,
    /// The line on which it starts.
    pub line: u64,
}

impl Units {
    pub fn new(accepted: &'static [Kind]) -> Self {
        let (piece, languages) = Default::default();
        Self { piece, accepted, kind: None, is_closed: false, languages, files: 0, unit_start: 0 }
    }

    /// Whether a unit can be read from `lines` without waiting for more input.
    pub fn has_waiting(&self, lines: &Lines) -> bool {
        let end = if self.kind == Some(Kind::Tmx) { "</tu>" } else { "unit>" };
        memmem::find(lines.unread(), end.as_bytes()).is_some()
    }

    /// Reads on to the next unit. False if the file ends, as it should, before one.
    pub fn read_frame(&mut self, lines: &mut Lines) -> Result<bool> {
        let has_unit = self.piece.read_frame(lines, self.kind)?;
        let frame = std::mem::take(&mut self.piece.text);
        let markup = frame.trim_ascii_end();
        self.unit_start = lines.position() - (frame.len() - markup.len()) as u64;
        if !markup.is_empty() {
            self.parse_frame(markup, lines.name())?;
        }
        self.piece.text = frame;
        let place = format_args!("{}:{}", lines.name(), lines.lines_read() + 1);
        if self.piece.is_too_long {
            bail!("{place}: the text outside the units is over 16 MiB");
        }
        let Some(kind) = self.kind else {
            bail!("{place}: this is XML, but not {}", self.accepted_names())
        };
        if !has_unit && !self.is_closed {
            bail!("{place}: the file ends before its `</{}>`", kind.roots().join(">` or `</"));
        }
        Ok(has_unit)
    }

    /// Reads the unit that [`Self::read_frame`] has found. [`Self::unit`] then parses it.
    pub fn read_unit(&mut self, lines: &mut Lines) -> Result<()> {
        self.piece.read_unit(lines, self.kind)
    }

    /// The last unit, of the file with this `name`.
    pub fn unit(&self, name: &str) -> Result<Unit<'_>> {
        let place = |at: u64| format!("{name}:{}", self.piece.line_at(&self.piece.text, at));
        let tree = match Tree::parse(&self.piece) {
            Ok(tree) => Ok(tree),
            Err(Fault::OfUnit(problem)) => Err(problem),
            Err(Fault::TooDeep(at)) => {
                bail!("{}: elements are nested over {MAX_DEPTH} deep", place(at))
            }
            Err(Fault::NotUtf8(at)) => {
                bail!(advice: Advice::StateEncoding, "{}: bytes that are not UTF-8", place(at))
            }
        };
        Ok(Unit { tree, line: self.piece.line })
    }

    /// Shows `visit` the next sound units, with their lines, while it returns true. They stay unread.
    pub fn look_ahead(
        &self,
        lines: &mut Lines,
        mut visit: impl FnMut(Element, u64) -> bool,
    ) -> Result<()> {
        let ahead = lines.await_sample()?;
        let text = ahead[..ahead.len().min(SAMPLE_BYTES)].to_vec();
        let mut sample = Lines::of_text(String::new(), text, b'\n', lines.lines_read());
        let mut piece = Piece::default();
        while piece.read_frame(&mut sample, self.kind)? {
            piece.read_unit(&mut sample, self.kind)?;
            if Tree::parse(&piece).is_ok_and(|tree| !visit(tree.root(), piece.line)) {
                break;
            }
        }
        Ok(())
    }

    /// Only a few tags matter here, so a fault in the frame is skipped.
    fn parse_frame(&mut self, frame: &[u8], name: &str) -> Result<()> {
        let mut parser = Reader::from_reader(frame);
        let config = parser.config_mut();
        config.expand_empty_elements = true;
        config.allow_dangling_amp = true;
        config.allow_unmatched_ends = true;
        config.check_end_names = false;
        loop {
            let event = parser.read_event();
            let line = || self.piece.line_at(frame, parser.buffer_position());
            match (event, self.kind) {
                (Ok(Event::Start(tag)), None) => {
                    let root = tag.local_name();
                    let is_its_root = |kind: &Kind| kind.roots().contains(&root.as_ref());
                    let Some(kind) = self.accepted.iter().copied().find(is_its_root) else {
                        bail!(
                            "{name}:{}: this is XML, but `<{}>` and not {}",
                            line(),
                            printable(root.as_ref().as_bytes(), 40),
                            self.accepted_names()
                        )
                    };
                    self.kind = Some(kind);
                    self.enter(kind, &tag);
                }
                (Ok(Event::Start(tag)), Some(kind)) => self.enter(kind, &tag),
                (Ok(Event::End(tag)), Some(kind)) => {
                    self.is_closed |= kind.roots().contains(&tag.local_name().as_ref());
                }
                (Err(quick_xml::Error::Encoding(_)), None) => bail!(
                    advice: Advice::StateEncoding,
                    "{name}:{}: bytes that are not UTF-8", line()
                ),
                (Ok(Event::Eof) | Err(_), _) => return Ok(()),
                _ => {}
            }
        }
    }

    fn enter(&mut self, kind: Kind, tag: &BytesStart) {
        let name = tag.local_name();
        self.is_closed &= !kind.roots().contains(&name.as_ref());
        let named = |source, target| BySide::new(source, target).map(|key| attribute(tag, key));
        match (kind, name.as_ref()) {
            (Kind::Tmx, "header") => self.languages.source = attribute(tag, "srclang"),
            (Kind::Tbx, "martif" | "tbx") => self.languages.source = attribute(tag, "lang"),
            (Kind::Xliff, "xliff") => self.languages = named("srcLang", "trgLang"),
            (Kind::Xliff, "file") => {
                self.files += 1;
                let own = named("source-language", "target-language");
                if !own.source.is_empty() {
                    self.languages = own;
                }
            }
            _ => {}
        }
    }

    fn accepted_names(&self) -> String {
        Vec::from_iter(self.accepted.iter().map(|kind| kind.name())).join(" or ")
    }
}
