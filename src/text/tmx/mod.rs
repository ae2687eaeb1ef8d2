//! Streams the translation units of a TMX file. No DTD is read, and so no entity is ever fetched.

mod cutter;
mod languages;
mod unit;

use memchr::memmem;
use quick_xml::{Reader, events::Event};

use self::{
    cutter::Piece,
    unit::{Fault, MAX_DEPTH, Unit, attribute},
};
use super::{
    batch::{Entry, Text},
    lines::Lines,
    problems::{Problem, printable},
    sample::SAMPLE_BYTES,
    table::Column,
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    sides::BySide,
};

/// The languages are chosen from so many units at most.
const SAMPLE_UNITS: usize = 100;

#[derive(Default)]
pub struct Tmx {
    piece: Piece,
    columns: Option<BySide<Column>>,
    /// Settled by the first units that have enough.
    languages: Option<BySide<String>>,
    /// The header's `srclang`.
    source_language: String,
    has_root: bool,
    is_closed: bool,
    /// Where the last unit starts in the text, with the white space before it.
    unit_start: u64,
}

impl Tmx {
    pub fn new(columns: Option<BySide<Column>>) -> Self {
        Self { columns, ..Self::default() }
    }

    pub fn unit_start(&self) -> u64 {
        self.unit_start
    }

    /// Whether a unit can be read from `lines` without waiting for more input.
    pub fn has_waiting(lines: &Lines) -> bool {
        memmem::find(lines.unread(), b"</tu>").is_some()
    }

    /// The next unit. `None` at the end of the file.
    pub fn read(&mut self, lines: &mut Lines) -> Result<Option<Entry<'static>>> {
        let is_first = !self.has_root;
        if !self.read_frame(lines)? {
            return Ok(None);
        }
        if is_first {
            self.choose_languages(lines)?;
        }
        self.piece.read_unit(lines)?;
        let line = self.piece.line;
        let place = |at: u64| format!("{}:{}", lines.name(), self.piece.line_at(at));
        let sides = match Unit::parse(&self.piece) {
            Ok(unit) => {
                if self.languages.is_none() {
                    self.languages = self.languages_of(&unit, &place(0))?;
                }
                self.sides(&unit)
            }
            Err(Fault::OfUnit(problem)) => Err(problem),
            Err(Fault::TooDeep(at)) => {
                bail!("{}: elements are nested over {MAX_DEPTH} deep", place(at))
            }
            Err(Fault::NotUtf8(at)) => {
                bail!(advice: Advice::StateEncoding, "{}: bytes that are not UTF-8", place(at))
            }
        };
        Ok(Some(Entry { place: Some(line), ..Entry::of_line(sides) }))
    }

    /// Reads on to the next unit. False if the file ends, as it should, before one.
    fn read_frame(&mut self, lines: &mut Lines) -> Result<bool> {
        let has_unit = self.piece.read_frame(lines)?;
        let frame = &self.piece.text;
        let markup = frame.trim_ascii_end();
        self.unit_start = lines.position() - (frame.len() - markup.len()) as u64;
        if !markup.is_empty() {
            self.parse_frame(lines.name())?;
        }
        let place = format_args!("{}:{}", lines.name(), lines.lines_read() + 1);
        if self.piece.is_too_long {
            bail!("{place}: the text outside the units is over 16 MiB");
        }
        if !self.has_root {
            bail!("{place}: this is XML, but it has no `<tmx>`");
        }
        if !has_unit && !self.is_closed {
            bail!("{place}: the file ends before its `</tmx>`");
        }
        Ok(has_unit)
    }

    /// Only the root and the header matter, so a fault in the frame is passed over.
    fn parse_frame(&mut self, name: &str) -> Result<()> {
        let mut parser = Reader::from_reader(&self.piece.text[..]);
        let config = parser.config_mut();
        config.expand_empty_elements = true;
        config.allow_dangling_amp = true;
        config.allow_unmatched_ends = true;
        config.check_end_names = false;
        loop {
            match parser.read_event() {
                Ok(Event::Start(tag)) => match tag.local_name().as_ref() {
                    "tmx" => (self.has_root, self.is_closed) = (true, false),
                    "header" if self.has_root => self.source_language = attribute(&tag, "srclang"),
                    root if !self.has_root => bail!(
                        "{name}:{}: this is XML, but `<{}>` and not TMX",
                        self.piece.line_at(parser.buffer_position()),
                        printable(root.as_bytes(), 40)
                    ),
                    _ => {}
                },
                Ok(Event::End(tag)) => self.is_closed |= tag.local_name().as_ref() == "tmx",
                Err(quick_xml::Error::Encoding(_)) if !self.has_root => bail!(
                    advice: Advice::StateEncoding,
                    "{name}:{}: bytes that are not UTF-8",
                    self.piece.line_at(parser.buffer_position())
                ),
                Ok(Event::Eof) | Err(_) => return Ok(()),
                Ok(_) => {}
            }
        }
    }

    /// Looks ahead at the next units, which stay unread.
    #[cold]
    fn choose_languages(&mut self, lines: &mut Lines) -> Result<()> {
        let ahead = lines.await_sample()?;
        let text = ahead[..ahead.len().min(SAMPLE_BYTES)].to_vec();
        let mut sample = Lines::of_text(String::new(), text, b'\n', lines.lines_read());
        let mut piece = Piece::default();
        let mut units = Vec::new();
        while units.len() < SAMPLE_UNITS && piece.read_frame(&mut sample)? {
            piece.read_unit(&mut sample)?;
            units.extend(Unit::parse(&piece).ok().map(|unit| (unit, piece.line)));
        }
        if let Some((unit, line)) = languages::typical(&units) {
            self.languages = self.languages_of(unit, &format!("{}:{line}", lines.name()))?;
        }
        Ok(())
    }

    fn languages_of(&self, unit: &Unit, place: &str) -> Result<Option<BySide<String>>> {
        languages::choose(unit, self.columns.as_ref(), &self.source_language, place)
    }

    fn sides(&self, unit: &Unit) -> std::result::Result<BySide<Text<'static>>, Problem> {
        let Some(languages) = &self.languages else {
            return Err(Problem::Malformed("the unit has fewer than two languages".into()));
        };
        Ok(languages::texts(unit, languages)?.map(|text| Text::plain(text.as_bytes().to_vec())))
    }
}
