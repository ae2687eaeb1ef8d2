//! The spans of OntoNotes and CoNLL-2005, such as `(GPE* * *)`. They may nest.

use std::ops::Range;

use super::pair::Pair;
use crate::{annotate::job::Tally, sides::BySide};

/// Spans are placed by recursion, so their nesting has a limit.
const MAX_DEPTH: usize = 200;

pub struct Bracketed<'a> {
    name: &'a [u8],
    tokens: Range<usize>,
    inner: Vec<Bracketed<'a>>,
}

/// The outermost spans. `None` unless all `labels` are of this form, and their brackets match.
pub fn parse<'a>(labels: &[&'a [u8]]) -> Option<Vec<Bracketed<'a>>> {
    let mut open = vec![Bracketed { name: b"", tokens: 0..0, inner: Vec::new() }];
    for (at, label) in labels.iter().enumerate() {
        let closed = label.iter().rev().take_while(|&&byte| byte == b')').count();
        let opening = &label[..label.len() - closed];
        let opening = opening
            .strip_suffix(b"*")
            .or(Some(opening).filter(|it| closed > 0 && !it.is_empty()))?;
        let mut names = opening.split(|&byte| byte == b'(');
        if names.next() != Some(b"") {
            return None;
        }
        open.extend(names.map(|name| Bracketed { name, tokens: at..at, inner: Vec::new() }));
        if open.len() > MAX_DEPTH {
            return None;
        }
        for _ in 0..closed {
            let mut span = open.pop()?;
            span.tokens.end = at + 1;
            open.last_mut()?.inner.push(span);
        }
    }
    open.pop().filter(|_| open.is_empty()).map(|root| root.inner)
}

/// The target's labels. `places` says where each labelled token is in the source.
pub fn project(
    spans: &[Bracketed],
    pair: &Pair,
    places: &[Range<usize>],
    stars_lone_tokens: bool,
    tally: &mut Tally,
) -> Vec<Vec<u8>> {
    let mut writer =
        Writer { pair, places, tally, marks: vec![Default::default(); pair.tokens.target.len()] };
    writer.place(spans, pair.projector.whole());
    let label = |(opening, closed): (Vec<u8>, usize)| {
        let has_star = stars_lone_tokens || opening.is_empty() || closed == 0;
        [opening, b"*".repeat(has_star.into()), b")".repeat(closed)].concat()
    };
    writer.marks.into_iter().map(label).collect()
}

struct Writer<'a> {
    pair: &'a Pair<'a>,
    places: &'a [Range<usize>],
    tally: &'a mut Tally,
    /// For each target token, the brackets that open at it, and how many close.
    marks: Vec<(Vec<u8>, usize)>,
}

impl Writer<'_> {
    fn place(&mut self, spans: &[Bracketed], within: BySide<Range<usize>>) {
        let in_source = |span: &Bracketed| {
            self.places[span.tokens.start].start..self.places[span.tokens.end - 1].end
        };
        let sources = Vec::from_iter(spans.iter().map(in_source));
        let found = self.pair.project_to_tokens(&sources, &within, self.tally);
        for ((span, source), tokens) in spans.iter().zip(sources).zip(found) {
            // The spans inside one that is lost are lost with it.
            let Some(tokens) = tokens else { continue };
            self.marks[tokens.start].0.extend([b"(", span.name].concat());
            self.marks[tokens.end - 1].1 += 1;
            let all = &self.pair.projector.tokens.target;
            self.place(
                &span.inner,
                BySide::new(source, all[tokens.start].start..all[tokens.end - 1].end),
            );
        }
    }
}
