//! Projects the spans of JSON records, whose offsets count characters.

use std::ops::Range;

use super::{
    job::{Job, LinkingOf, PROJECTED, Tally, Written},
    projector::{Projection, Projector},
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    sides::{BySide, Side},
    text::{
        batch::Original,
        json_edit::{self, Object},
        problems::{Problem, Problems, printable},
        raw::with_letters_for_bad_bytes,
    },
};

/// Where a record has its spans, unless the user says. The second is SQuAD's key.
const USUAL_KEYS: [&str; 2] = ["spans", "answers"];
const CONFIDENCE: &str = "confidence";
const NULL: &[u8] = b"null";

pub struct SpanJob {
    pub key: Option<String>,
}

impl SpanJob {
    fn keys(&self) -> impl Iterator<Item = &str> {
        self.key.as_deref().into_iter().chain(USUAL_KEYS.into_iter().filter(|_| self.key.is_none()))
    }
}

impl Job for SpanJob {
    fn check(&self, line: Original, problems: &Problems) -> Result<()> {
        if line.json.is_empty() && line.sides.is_some() {
            let place = problems.place(Side::Source, line.place);
            bail!("{place}: the line is not JSON; spans come in records such as {EXAMPLE}");
        }
        Ok(())
    }

    fn write(&self, line: Original, linking: LinkingOf, out: &mut Written) {
        let Some(record) = Object::parse(line.json) else { return };
        let given = self.keys().find_map(|key| Some((key, record.get(key)?)));
        out.tally.records += 1;
        out.tally.annotated += u64::from(given.is_some());
        let mut complain =
            |cause: String| out.problems.push((line.place, Problem::BadSpan(cause.into())));
        let (key, given) = given.filter(|&(_, given)| given != NULL).unwrap_or(("", b"[]"));
        let projected = match SpanList::parse(given) {
            Some(list) => {
                let complain = |index: usize, cause| {
                    complain(format!("item {} of `{key}` {cause}", index + 1))
                };
                list.write(&project_all(&list.spans(), line.sides, linking, complain))
            }
            None => {
                complain(format!("`{key}` is not a list of objects"));
                NULL.into()
            }
        };
        record.write_with(&[(PROJECTED, projected)], &mut out.text);
    }

    fn finish(&self, tally: &Tally, problems: &Problems) -> Result<()> {
        if tally.annotated == 0 && tally.records > 0 {
            let keys = Vec::from_iter(self.keys()).join("` or `");
            bail!(advice: Advice::NameSpans, "{}: no record has `{keys}`", problems.name());
        }
        Ok(())
    }
}

const EXAMPLE: &str = r#"{"source": "…", "target": "…", "spans": [{"start": 0, "end": 3}]}"#;

/// Each of the `spans` as it is in the target, or `None`. `complain` is told of the faulty ones.
fn project_all(
    spans: &[&[u8]],
    sides: Option<BySide<&[u8]>>,
    linking: LinkingOf,
    mut complain: impl FnMut(usize, String),
) -> Vec<Option<Vec<u8>>> {
    let Some(sides) = sides.filter(|_| !spans.is_empty()) else { return vec![None; spans.len()] };
    let texts = sides.map(with_letters_for_bad_bytes);
    let projector = Projector::new(texts.each_ref().map(|text| &**text), linking(sides));
    let BySide { source, target } = projector.texts.map(Characters::new);
    let project = |(index, written)| {
        let span = Span::parse(written, &source).map_err(|cause| complain(index, cause)).ok()?;
        Some(span.moved_to(&projector.project(&span.place)?, &target))
    };
    spans.iter().copied().enumerate().map(project).collect()
}

/// The spans of one record.
enum SpanList<'a> {
    Objects(Vec<&'a [u8]>),
    /// Hugging Face stores a list of objects as an object of lists. Here they are objects again.
    Columns {
        whole: Object<'a>,
        objects: Vec<Vec<u8>>,
    },
}

impl<'a> SpanList<'a> {
    fn parse(written: &'a [u8]) -> Option<Self> {
        if written.starts_with(b"[") {
            return json_edit::items(written).map(Self::Objects);
        }
        let whole = Object::parse(written)?;
        let columns = whole.members().map(|(key, list)| Some((key, json_edit::items(list)?)));
        let columns = columns.collect::<Option<Vec<_>>>()?;
        let len = columns.first().map_or(0, |(_, items)| items.len());
        let object = |index: usize| {
            let members = columns.iter().map(|(key, items)| Some((*key, *items.get(index)?)));
            let mut object = Vec::new();
            Object::parse(b"{}")?.write_with(&members.collect::<Option<Vec<_>>>()?, &mut object);
            Some(object)
        };
        let objects = (0..len).map(object).collect::<Option<_>>()?;
        Some(Self::Columns { whole, objects })
    }

    fn spans(&self) -> Vec<&[u8]> {
        match self {
            Self::Objects(objects) => objects.clone(),
            Self::Columns { objects, .. } => objects.iter().map(Vec::as_slice).collect(),
        }
    }

    /// The `projected` spans, in the form that these have.
    fn write(&self, projected: &[Option<Vec<u8>>]) -> Vec<u8> {
        let objects = projected.iter().map(|object| object.as_deref().unwrap_or(NULL));
        let Self::Columns { whole, .. } = self else { return json_edit::list(objects) };
        let objects = Vec::from_iter(objects.map(Object::parse));
        let column = |key| {
            let cells = objects.iter().map(|object| object.as_ref().and_then(|it| it.get(key)));
            (key, json_edit::list(cells.map(|cell| cell.unwrap_or(NULL))))
        };
        let keys = whole.members().map(|(key, _)| key).chain([CONFIDENCE]);
        let mut written = Vec::new();
        whole.write_with(&Vec::from_iter(keys.map(column)), &mut written);
        written
    }
}

/// An object with `start` and `end`, or SQuAD's with `answer_start` and `text`.
struct Span<'a> {
    object: Object<'a>,
    /// In bytes.
    place: Range<usize>,
    start_key: &'static str,
    has_end: bool,
    /// Whether its `text` is what the source has there, and so should become the target's.
    has_text: bool,
}

impl<'a> Span<'a> {
    /// An error says what is wrong with it.
    fn parse(written: &'a [u8], source: &Characters) -> std::result::Result<Self, String> {
        let object = Object::parse(written).ok_or("is not an object")?;
        let offset = |key| {
            let fault = || format!("has no `{key}` that is a whole number from 0");
            // pandas writes 3.0 for 3 in a column that has gaps.
            let number = object.get(key).and_then(json_edit::value::<f64>).ok_or_else(fault)?;
            (number >= 0.0 && number.fract() == 0.0).then_some(number as usize).ok_or_else(fault)
        };
        let start_key = if object.get("answer_start").is_some() { "answer_start" } else { "start" };
        let has_end = object.get("end").is_some();
        let text = object.get("text").and_then(json_edit::value::<String>);
        let start = offset(start_key)?;
        let end = match &text {
            Some(text) if !has_end => start.saturating_add(text.chars().count()),
            _ => offset("end")?,
        };
        if end < start {
            return Err(format!("ends at {end}, before its start at {start}"));
        }
        let place = source.byte(start).zip(source.byte(end)).map(|(start, end)| start..end);
        let place = place.ok_or_else(|| {
            format!("ends at {end}, but the source has {} characters", source.count())
        })?;
        let there = &source.text[place.clone()];
        let has_text = text.as_deref() == Some(there);
        if let Some(text) = text.filter(|_| !has_text && !has_end) {
            let [text, there] = [&text, there].map(|text| printable(text.as_bytes(), 40));
            return Err(format!("is `{text}`, but the source has `{there}` at {start}"));
        }
        Ok(Self { object, place, start_key, has_end, has_text })
    }

    fn moved_to(
        &self,
        Projection { span, confidence }: &Projection,
        target: &Characters,
    ) -> Vec<u8> {
        let offset = |byte| target.offset(byte).to_string().into_bytes();
        let mut changes = vec![(self.start_key, offset(span.start))];
        changes.extend(self.has_end.then(|| ("end", offset(span.end))));
        changes
            .extend(self.has_text.then(|| ("text", json_edit::string(&target.text[span.clone()]))));
        changes.push((CONFIDENCE, four_decimals(*confidence)));
        let mut written = Vec::new();
        self.object.write_with(&changes, &mut written);
        written
    }
}

/// Formatting a float would take as long as finding the span.
fn four_decimals(probability: f32) -> Vec<u8> {
    let units = (f64::from(probability) * 1e4).round_ties_even() as u32;
    let digit = |place: u32| b'0' + (units / place % 10) as u8;
    vec![digit(10_000), b'.', digit(1000), digit(100), digit(10), digit(1)]
}

/// Converts between the offsets of a text in bytes and in characters.
struct Characters<'a> {
    text: &'a str,
    /// For each byte that does not start a character: its index, and the characters up to it.
    continuations: Vec<(usize, usize)>,
}

impl<'a> Characters<'a> {
    fn new(text: &'a str) -> Self {
        let mut continuations = Vec::new();
        if !text.is_ascii() {
            for at in (0..text.len()).filter(|&at| !text.is_char_boundary(at)) {
                continuations.push((at, at - continuations.len()));
            }
        }
        Self { text, continuations }
    }

    fn count(&self) -> usize {
        self.text.len() - self.continuations.len()
    }

    fn byte(&self, offset: usize) -> Option<usize> {
        let passed = self.continuations.partition_point(|&(_, characters)| characters <= offset);
        (offset <= self.count()).then(|| offset + passed)
    }

    fn offset(&self, byte: usize) -> usize {
        byte - self.continuations.partition_point(|&(at, _)| at < byte)
    }
}
