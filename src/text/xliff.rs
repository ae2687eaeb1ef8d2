//! Finds the segments of a unit of XLIFF 1.2 or 2, also as Trados and memoQ write them.

use foldhash::HashMap;

use super::{
    lines::Lines,
    problems::Problem,
    segment::{Record, Segment},
    xml::{Element, Units, check_length, text_of},
};
use crate::{error::Result, sides::BySide};

/// The elements of one segment.
struct Found<'a> {
    source: Option<Element<'a>>,
    target: Option<Element<'a>>,
    /// Whether the file says that the target is no translation of this source.
    is_fuzzy: bool,
}

/// Reads the unit that starts here. One that only belongs to the frame has no segments.
pub fn read(units: &mut Units, lines: &mut Lines, opens_file: bool) -> Result<Record> {
    units.read_unit(lines)?;
    let unit = units.unit(lines.name())?;
    let mut record = Record { line: unit.line, start: units.unit_start, ..Record::default() };
    let segments = unit.tree.and_then(|tree| {
        let root = tree.root();
        // In XLIFF 2, a file must have a unit or a group.
        if opens_file && root.name() == "unit" {
            record.filler = Some(format!("<{}group id=\"no-units\"/>", root.prefix()));
        }
        segments_of(root)
    });
    record.segments = segments.unwrap_or_else(|problem| vec![Segment::bad(problem)]);
    Ok(record)
}

fn segments_of(unit: Element) -> std::result::Result<Vec<Segment>, Problem> {
    let found = if unit.name() == "unit" { of_version_2(unit) } else { of_version_1(unit) };
    if found.is_empty() || found.iter().any(|it| it.source.is_none()) {
        return Err(Problem::Malformed(
            "the unit has no `<source>`, or a segment without one".into(),
        ));
    }
    let text = |element: Option<Element>| element.map_or(Ok(String::new()), text_of);
    let texts = found.iter().map(|it| BySide::new(it.source, it.target).map(text).transpose());
    let texts = texts.collect::<std::result::Result<Vec<_>, _>>()?;
    check_length(texts.iter().flatten())?;

    // Trados keeps the codes between paragraphs in such units, and gettext's tools the header.
    let is_locked = unit.attribute("translate") == "no";
    let has_no_text = texts.iter().flatten().all(|text| text.trim().is_empty());
    if is_locked && has_no_text || unit.attribute("restype") == "x-gettext-domain-header" {
        return Ok(Vec::new());
    }
    let segment = |(found, texts): (Found, BySide<String>)| {
        let is_copy = is_locked && texts.source == texts.target;
        if found.is_fuzzy || is_copy || texts.target.trim().is_empty() {
            return Segment::bad(Problem::Untranslated);
        }
        Segment { translation: found.target.map(Element::content), ..Segment::new(Ok(texts)) }
    };
    Ok(found.into_iter().zip(texts).map(segment).collect())
}

fn of_version_2(unit: Element) -> Vec<Found> {
    // A segment with no state is `initial` too, but many tools never write one.
    let found = unit.named("segment").map(|segment| Found {
        source: segment.named("source").next(),
        target: segment.named("target").next(),
        is_fuzzy: segment.attribute("state") == "initial",
    });
    found.collect()
}

/// A unit is one segment, unless marks cut both its `<seg-source>` and its `<target>`.
fn of_version_1(unit: Element) -> Vec<Found> {
    let [source, segmented, target] =
        ["source", "seg-source", "target"].map(|name| unit.named(name).next());
    let is_fuzzy = is_fuzzy_in_memoq(unit) || target.is_some_and(has_fuzzy_state);
    let is_segment = |it: Element| it.name() == "mrk" && it.attribute("mtype") == "seg";
    let [sources, targets] =
        [segmented, target].map(|it| it.map_or(Vec::new(), |it| it.find_all(&is_segment)));
    let has_text = |element| text_of(element).is_ok_and(|text| !text.trim().is_empty());
    if sources.is_empty() || targets.is_empty() && target.is_some_and(has_text) {
        return vec![Found { source: source.or(segmented), target, is_fuzzy }];
    }

    let id = |(index, mark): (usize, &Element)| match mark.attribute("mid") {
        id if id.is_empty() => index.to_string(),
        id => id,
    };
    let targets = HashMap::from_iter(targets.iter().enumerate().map(|it| (id(it), *it.1)));
    let definitions = unit.named("seg-defs").flat_map(Element::elements);
    let definitions = HashMap::from_iter(definitions.map(|it| (it.attribute("id"), it)));
    let found = sources.iter().enumerate().map(|(index, source)| {
        let id = id((index, source));
        Found {
            source: Some(*source),
            target: targets.get(&id).copied(),
            is_fuzzy: is_fuzzy || definitions.get(&id).copied().is_some_and(is_fuzzy_in_trados),
        }
    });
    found.collect()
}

/// A translation that only awaits its review is still a translation.
fn has_fuzzy_state(target: Element) -> bool {
    match &*target.attribute("state") {
        "new" | "needs-translation" | "needs-adaptation" | "needs-l10n" => true,
        "translated" | "final" | "signed-off" => false,
        _ => target.attribute("state-qualifier") == "fuzzy-match",
    }
}

fn is_fuzzy_in_memoq(unit: Element) -> bool {
    match &*unit.attribute("status") {
        "NotStarted" | "Rejected" | "AssembledFromFragments" => true,
        "PreTranslated" => is_partial_match(unit),
        _ => false,
    }
}

fn is_fuzzy_in_trados(definition: Element) -> bool {
    match (&*definition.attribute("conf"), &*definition.attribute("origin")) {
        ("RejectedTranslation" | "RejectedSignOff", _) | ("Draft" | "", "source") => true,
        ("Draft" | "", "tm") => is_partial_match(definition),
        _ => false,
    }
}

/// Whether the target was taken from a memory, where it translates only a similar source.
fn is_partial_match(element: Element) -> bool {
    element.attribute("percent").parse().is_ok_and(|percent: u32| (1..100).contains(&percent))
}
