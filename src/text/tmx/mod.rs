//! Reads a translation unit of TMX, which may have any number of languages.

mod languages;

use self::languages::Variants;
use super::{
    lines::Lines,
    problems::Problem,
    segment::{Record, Segment},
    table::Column,
    xml::{Element, Units, check_length, text_of},
};
use crate::{error::Result, sides::BySide};

/// The languages are chosen from so many units at most.
const SAMPLE_UNITS: usize = 100;
const MAX_LANGUAGES: usize = 256;

pub struct Tmx {
    columns: Option<BySide<Column>>,
    /// Settled by the first units that have enough.
    pub languages: Option<BySide<String>>,
    has_looked_ahead: bool,
}

impl Tmx {
    pub fn new(columns: Option<BySide<Column>>) -> Self {
        Self { columns, languages: None, has_looked_ahead: false }
    }

    /// Reads the unit that starts here.
    pub fn read(&mut self, units: &mut Units, lines: &mut Lines) -> Result<Record> {
        if !std::mem::replace(&mut self.has_looked_ahead, true) {
            self.look_ahead(units, lines)?;
        }
        units.read_unit(lines)?;
        let unit = units.unit(lines.name())?;
        let variants = unit.tree.and_then(|tree| variants_of(tree.root()));
        if let (Ok(variants), None) = (&variants, &self.languages) {
            self.choose_languages(variants, units, &format!("{}:{}", lines.name(), unit.line))?;
        }
        let segment = match (variants, &self.languages) {
            (Err(problem), _) => Segment::bad(problem),
            (Ok(variants), Some(languages)) => Segment::new(languages::texts(&variants, languages)),
            (Ok(_), None) => {
                Segment::bad(Problem::Malformed("the unit has fewer than two languages".into()))
            }
        };
        Ok(Record {
            segments: vec![segment],
            line: unit.line,
            start: units.unit_start,
            filler: None,
        })
    }

    #[cold]
    fn look_ahead(&mut self, units: &Units, lines: &mut Lines) -> Result<()> {
        let mut sample = Vec::new();
        units.look_ahead(lines, |unit, line| {
            sample.extend(variants_of(unit).ok().map(|variants| (variants, line)));
            sample.len() < SAMPLE_UNITS
        })?;
        let Some((variants, line)) = languages::typical(&sample) else { return Ok(()) };
        self.choose_languages(variants, units, &format!("{}:{line}", lines.name()))
    }

    fn choose_languages(&mut self, variants: &Variants, units: &Units, place: &str) -> Result<()> {
        self.languages =
            languages::choose(variants, self.columns.as_ref(), &units.languages.source, place)?;
        Ok(())
    }
}

fn variants_of(unit: Element) -> std::result::Result<Variants, Problem> {
    let variant = |variant: Element| {
        let text = variant.named("seg").map(text_of).collect::<std::result::Result<_, _>>()?;
        Ok((variant.attribute("lang"), text))
    };
    let variants = unit.named("tuv").take(MAX_LANGUAGES).map(variant);
    let variants = variants.collect::<std::result::Result<Variants, _>>()?;
    check_length(variants.iter().map(|(_, text)| text)).map(|()| variants)
}
