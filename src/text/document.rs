//! Reads the files of translators, in which a frame holds records: TMX, XLIFF and PO.

use super::{
    batch::{Entry, Text},
    languages::{columns_for, is_swapped},
    lines::Lines,
    po::Po,
    problems::Problem,
    segment::{Record, Segment},
    sniff::{is_po, is_xml},
    table::Column,
    tmx::Tmx,
    xliff,
    xml::{Kind, Units},
};
use crate::{error::Result, sides::BySide};

pub struct Document {
    reader: Reader,
    /// For XLIFF and PO. If the user has not chosen, the first translation does.
    columns: Option<BySide<Column>>,
    /// The last record. The texts of its segments are taken as they are read.
    pub record: Record,
    segments_read: usize,
    /// Those of the source and the target, as far as they are known.
    pub languages: Option<BySide<String>>,
}

enum Reader {
    Xml { units: Units, tmx: Tmx, files_with_units: u64 },
    Po(Po),
}

impl Document {
    /// `None` unless a file that starts with `head` is such a document.
    pub fn recognise(head: &[u8], columns: &Option<BySide<Column>>) -> Option<Self> {
        let reader = if is_xml(head) {
            let units = Units::new(&[Kind::Tmx, Kind::Xliff]);
            Reader::Xml { units, tmx: Tmx::new(columns.clone()), files_with_units: 0 }
        } else if is_po(head) {
            Reader::Po(Po::default())
        } else {
            return None;
        };
        let (record, segments_read, languages) = Default::default();
        Some(Self { reader, columns: columns.clone(), record, segments_read, languages })
    }

    /// Whether the last record has segments that are still to be read.
    pub fn is_within_record(&self) -> bool {
        self.segments_read < self.record.segments.len()
    }

    /// Whether a record can be read from `lines` without waiting for more input.
    pub fn has_waiting(&self, lines: &Lines) -> bool {
        match &self.reader {
            Reader::Xml { units, .. } => units.has_waiting(lines),
            Reader::Po(_) => Po::has_waiting(lines),
        }
    }

    /// The next segment. `None` at the end of the file.
    pub fn read(&mut self, lines: &mut Lines) -> Result<Option<Entry<'static>>> {
        if !self.is_within_record() {
            let Some(record) = self.read_record(lines)? else { return Ok(None) };
            (self.record, self.segments_read) = (record, 0);
        }
        let texts = &mut self.record.segments[self.segments_read].texts;
        let sides = std::mem::replace(texts, Err(Problem::Blank)).map(|it| it.map(Text::plain));
        self.segments_read += 1;
        Ok(Some(Entry { place: Some(self.record.line), ..Entry::of_line(sides) }))
    }

    fn read_record(&mut self, lines: &mut Lines) -> Result<Option<Record>> {
        let (mut record, languages) = match &mut self.reader {
            Reader::Po(po) => (po.read(lines)?, &po.languages),
            Reader::Xml { units, tmx, files_with_units } => loop {
                if !units.read_frame(lines)? {
                    return Ok(None);
                }
                if units.kind == Some(Kind::Tmx) {
                    let record = tmx.read(units, lines)?;
                    self.languages = self.languages.take().or_else(|| tmx.languages.clone());
                    return Ok(Some(record));
                }
                let record = xliff::read(units, lines, *files_with_units < units.files)?;
                *files_with_units = units.files;
                if !record.segments.is_empty() {
                    break (Some(record), &units.languages);
                }
            },
        };
        let is_translated = |segment: &&mut Segment| segment.texts.is_ok();
        for segment in record.iter_mut().flat_map(|it| &mut it.segments).filter(is_translated) {
            let columns = self.columns.get_or_insert_with(|| columns_for(languages));
            match (is_swapped(columns, languages), &mut segment.texts) {
                (Ok(is_swapped), Ok(texts)) => {
                    if is_swapped {
                        std::mem::swap(&mut texts.source, &mut texts.target);
                    }
                    let in_order = |it: BySide<String>| if is_swapped { it.swapped() } else { it };
                    self.languages.get_or_insert_with(|| in_order(languages.clone()));
                }
                (Err(problem), texts) => *texts = Err(problem),
                (Ok(_), Err(_)) => {}
            }
        }
        Ok(record)
    }
}
