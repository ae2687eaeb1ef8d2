//! Puts the tags of a source sentence into its translation.
//!
//! Elements are placed from the outside in. The children of one share the stretch that it got, and
//! may not overlap there. So the result is well formed, and each element keeps its parent.

use std::ops::Range;

use super::{
    job::{Job, LinkingOf, PROJECTED, Tally, Written},
    projector::{
        Projector,
        script::{End, LONGEST_ENTITY, first_entity, ink},
        tokens_in,
    },
};
use crate::{
    advice::warn,
    error::Result,
    sides::{BySide, Side},
    text::{
        batch::Original,
        json_edit::{self, Object},
        markup::{Element, Markup},
        problems::Problems,
        raw::with_letters_for_bad_bytes,
    },
};

/// An empty tag skips a neighbour whose projection has less confidence than this.
const LEAST_FOR_ANCHOR: f32 = 0.3;

pub struct TagJob;

impl Job for TagJob {
    fn write(&self, line: Original, linking: LinkingOf, out: &mut Written) {
        let tagged =
            line.sides.and_then(|sides| tag_target(sides, linking, line.place, &mut out.tally));
        match Object::parse(line.json) {
            Some(record) => {
                let value = tagged.map_or(b"null".into(), |text| {
                    json_edit::string(&String::from_utf8_lossy(&text))
                });
                record.write_with(&[(PROJECTED, value)], &mut out.text);
            }
            // A cell of CSV or a segment of TMX may have line breaks, and the output has one line.
            None => {
                for byte in tagged.unwrap_or_default() {
                    match byte {
                        b'\n' => out.text.extend(b"&#10;"),
                        b'\r' => out.text.extend(b"&#13;"),
                        _ => out.text.push(byte),
                    }
                }
            }
        }
    }

    fn finish(&self, tally: &Tally, problems: &Problems) -> Result<()> {
        report(tally, problems);
        Ok(())
    }
}

/// Says what the user should know of all the lines. `problems` names their places.
pub fn report(tally: &Tally, problems: &Problems) {
    if let Some(line) = tally.first_tagged_target {
        let place = problems.place(Side::Target, line);
        warn!(
            "{place}: the target has tags of its own; here and in later lines, the source's replace them"
        );
    }
    tally.note_losses("elements", "were left empty", |line| problems.place(Side::Source, line));
}

/// The target with the source's tags. `None` if the source is not well formed.
pub fn tag_target(
    sides: BySide<&[u8]>,
    linking: LinkingOf,
    line: u64,
    tally: &mut Tally,
) -> Option<Vec<u8>> {
    let source = Markup::parse(sides.source).ok()?;
    let target = Markup::parse_or_plain(sides.target);
    if !target.elements.is_empty() {
        tally.first_tagged_target.get_or_insert(line);
    }
    let plain = BySide::new(&*source.text, &*target.text);
    let texts = plain.map(with_letters_for_bad_bytes);
    let linking = if source.elements.is_empty() { Default::default() } else { linking(plain) };
    let projector = Projector::new(texts.each_ref().map(|text| &**text), linking);
    let mut writer =
        Writer { projector: &projector, target: plain.target, out: Vec::new(), line, tally };
    writer.write_content(&source.elements, projector.whole());
    Some(writer.out)
}

struct Writer<'a> {
    projector: &'a Projector<'a>,
    /// As it was given, even if that is not UTF-8.
    target: &'a [u8],
    out: Vec<u8>,
    line: u64,
    tally: &'a mut Tally,
}

impl Writer<'_> {
    /// Writes the target's part of `within`, with the `elements` of the source's part.
    fn write_content(&mut self, elements: &[Element], within: BySide<Range<usize>>) {
        let places = self.place(elements, &within);
        let mut placed = Vec::from_iter(places.into_iter().zip(elements));
        placed.sort_by_key(|(place, _)| (place.start, place.end));
        let mut done = within.target.start;
        for (place, element) in placed {
            self.write_text(done..place.start);
            done = place.end;
            self.out.extend_from_slice(element.start_tag);
            self.write_content(&element.children, BySide::new(element.content.clone(), place));
            self.out.extend_from_slice(element.end_tag);
        }
        self.write_text(done..within.target.end);
    }

    /// Escapes what would not be well formed: a `<`, an `&` that starts no entity, and `]]>`.
    fn write_text(&mut self, stretch: Range<usize>) {
        let text = self.projector.texts.target;
        for at in stretch {
            match self.target[at] {
                b'<' => self.out.extend(b"&lt;"),
                b'&' if first_entity(&text[at..]).is_none() => self.out.extend(b"&amp;"),
                b'>' if self.out.ends_with(b"]]") => self.out.extend(b"&gt;"),
                byte => self.out.push(byte),
            }
        }
    }

    /// Where the content of each element goes. No two overlap, and none lies inside another.
    fn place(&mut self, elements: &[Element], within: &BySide<Range<usize>>) -> Vec<Range<usize>> {
        let texts = self.projector.texts;
        let contents = Vec::from_iter(elements.iter().map(|element| element.content.clone()));
        let mut found = Vec::from_iter(
            contents.iter().map(|content| self.projector.project_if_filling(content, within)),
        );
        if found.iter().all(Option::is_none) {
            found = self.projector.project_apart(&contents, within);
        }
        let mut filled = Vec::new();
        let mut places = Vec::new();
        for (content, found) in contents.iter().zip(found) {
            let place = found.map(|found| {
                before_entity(texts.target, found.span.start)
                    ..before_entity(texts.target, found.span.end)
            });
            let place = place.filter(|place| !place.is_empty());
            if let Some(content) = ink(texts.source, content) {
                self.tally.count(self.line, place.is_some());
                filled.extend(place.clone().map(|place| BySide::new(content, place)));
            }
            places.push(place);
        }
        let siblings = Siblings { projector: self.projector, within, filled };
        let place_or_point = |(place, content): (Option<_>, _)| {
            place.unwrap_or_else(|| {
                let point = siblings.point_for(content);
                point..point
            })
        };
        places.into_iter().zip(&contents).map(place_or_point).collect()
    }
}

/// The children of one element.
struct Siblings<'a> {
    projector: &'a Projector<'a>,
    /// The parent's content.
    within: &'a BySide<Range<usize>>,
    /// The contents of those that have text on both sides, in the source's order.
    filled: Vec<BySide<Range<usize>>>,
}

impl Siblings<'_> {
    /// The place in the target for an element that holds no text there.
    fn point_for(&self, content: &Range<usize>) -> usize {
        let target = self.projector.texts.target;
        let room = &self.within.target;
        let point =
            self.beside_neighbour(content).unwrap_or_else(|| self.by_position(content.start));
        let point = before_entity(target, point).clamp(room.start, room.end);
        match self
            .filled
            .iter()
            .map(|sibling| &sibling.target)
            .find(|place| place.start < point && point < place.end)
        {
            Some(place) if point - place.start < place.end - point => place.start,
            Some(place) => place.end,
            None => point,
        }
    }

    /// An empty element stays at the start or the end of its parent, or beside a sibling. Otherwise
    /// it stays beside the token that it touches. Of two, the one before it comes first.
    fn beside_neighbour(&self, content: &Range<usize>) -> Option<usize> {
        let BySide { source, target } = self.projector.texts;
        let mut neighbours = Vec::new();
        for side in End::BOTH {
            let mut between = self.within.source.clone();
            side.other().set(&mut between, side.of(content));
            match side.other().inside(source, &between).next_ink() {
                Some(step) => neighbours.push((side, step, step.from == side.of(content))),
                None => return Some(side.of(&self.within.target)),
            }
        }
        neighbours.sort_by_key(|&(_, _, is_touching)| !is_touching);
        let sibling = neighbours.iter().find_map(|&(side, step, is_touching)| {
            let sibling = self.filled.iter().find(|it| side.other().of(&it.source) == step.from)?;
            Some((side, sibling.target.clone(), is_touching))
        });
        let token = || {
            neighbours.iter().find_map(|&(side, step, is_touching)| {
                let tokens = &self.projector.tokens.source;
                let character = step.from.min(step.to)..step.from.max(step.to);
                let mut token = tokens[tokens_in(tokens, &character)].first()?.clone();
                side.other().set(&mut token, step.from);
                let found = self
                    .projector
                    .project_into(&token, std::slice::from_ref(&self.within.target))?;
                (found.confidence >= LEAST_FOR_ANCHOR).then_some((side, found.span, is_touching))
            })
        };
        let (side, anchor, is_touching) = sibling.or_else(token)?;
        let next = side.other().outside(target, &anchor).next_ink().filter(|_| !is_touching);
        Some(next.map_or(side.other().of(&anchor), |step| step.from))
    }

    /// The start of the target token that lies as far through the parent as `position` does.
    fn by_position(&self, position: usize) -> usize {
        let BySide { source, target } = self.within;
        let share = (position - source.start) as f64 / source.len().max(1) as f64;
        let aim = target.start + (share * target.len() as f64) as usize;
        let tokens = &self.projector.tokens.target;
        let next =
            tokens.get(tokens.partition_point(|token| token.start.midpoint(token.end) < aim));
        next.map_or(target.end, |token| token.start)
    }
}

/// `position`, or the start of the entity that it is inside.
fn before_entity(text: &str, position: usize) -> usize {
    let reaches_over = |&start: &usize| {
        text.as_bytes()[start] == b'&'
            && first_entity(&text[start..]).is_some_and(|entity| start + entity.len() > position)
    };
    (position.saturating_sub(LONGEST_ENTITY)..position).find(reaches_over).unwrap_or(position)
}
