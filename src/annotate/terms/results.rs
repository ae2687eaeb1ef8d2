//! Terms as their reader gets them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{linked::LinkedCorpus, occurrences::Occurrence, tally::Tally};
use crate::{sides::Side, text::identity::find_shortcut_mark};

const MOST_EXAMPLES: usize = 3;
/// What a spelling counts for if it opens its sentence, or has the mark of a menu's shortcut.
const AT_START: f32 = 0.4;
const WITH_SHORTCUT: f32 = 0.05;

/// A term and its translations. [`TermFinder`](crate::TermFinder) has an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Term {
    /// As it was asked for, or else in its plainest form.
    pub text: String,
    /// How often it stands in the source, in any form. Repeats and pairs that score badly are left out.
    pub count: u64,
    /// The best first. There are none if the term was not found.
    pub translations: Vec<TermTranslation>,
}

/// One translation of a [`Term`], with all its inflected forms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TermTranslation {
    /// Its plainest form, as the first example writes it.
    pub text: String,
    /// How many of the term's occurrences have it.
    pub count: u64,
    /// Its share of the counts of all the term's translations.
    pub share: f64,
    /// From one to three.
    pub examples: Vec<TermExample>,
}

/// A pair in which a term stands. Tokenised text has one space between its words here.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TermExample {
    /// The pair's number, counted from 1.
    pub line: u64,
    /// The sentence.
    pub source: String,
    /// Its translation.
    pub target: String,
    /// The term, in bytes of `source`.
    pub source_span: Range<usize>,
    /// Its translation, in bytes of `target`. It is empty if none was found.
    pub target_span: Range<usize>,
}

/// A place where a term lacks the translation that it should have.
/// [`TermFinder::inconsistencies`](crate::TermFinder::inconsistencies) has an example.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inconsistency {
    /// As in [`Term::text`].
    pub term: String,
    /// What it is translated by here. It is empty if nothing seems to translate it.
    pub translation: String,
    /// The first translation that was given for it, or else its usual one.
    pub expected: String,
    /// The pair.
    pub example: TermExample,
}

impl TermExample {
    /// `len` is the number of the term's tokens.
    pub(super) fn at(
        linked: &LinkedCorpus,
        place: Occurrence,
        len: usize,
        target_span: Range<usize>,
    ) -> Self {
        let [source, target] = Side::BOTH.map(|side| linked.written(place.pair(), side));
        Self {
            line: linked.line(place.pair()),
            source_span: source.words[place.start()].start
                ..source.words[place.start() + len - 1].end,
            target_span,
            source: source.text.into(),
            target: target.text.into(),
        }
    }

    fn span(&self, side: Side) -> &Range<usize> {
        if side == Side::Source { &self.source_span } else { &self.target_span }
    }

    pub(super) fn marked(&self, side: Side) -> &str {
        let text = if side == Side::Source { &self.source } else { &self.target };
        text.get(self.span(side).clone()).unwrap_or_default()
    }
}

impl Term {
    pub(super) fn not_found(text: &str) -> Self {
        Self { text: text.into(), count: 0, translations: Vec::new() }
    }

    /// `asked` is the term as the user wrote it, if they did.
    pub(super) fn of(linked: &LinkedCorpus, tally: &Tally, asked: Option<&str>) -> Self {
        let example = |place, span| TermExample::at(linked, place, tally.words.len(), span);
        let as_written = || {
            let mut examples =
                Vec::from_iter(tally.places.iter().map(|&place| example(place, 0..0)));
            usual_spelling(&mut examples, Side::Source)
        };
        let translations = tally.translations.iter().map(|translation| {
            let places = translation.places.iter().cloned();
            let mut examples = Vec::from_iter(places.map(|(place, span)| example(place, span)));
            let text = usual_spelling(&mut examples, Side::Target);
            examples.truncate(MOST_EXAMPLES);
            let share = translation.count as f64 / tally.translated as f64;
            TermTranslation { text, count: translation.count, share, examples }
        });
        let text = asked.map_or_else(as_written, String::from);
        Self { text, count: tally.count, translations: translations.collect() }
    }
}

/// The spelling that most `examples` have on one side. Those that have it are moved to the front.
fn usual_spelling(examples: &mut [TermExample], side: Side) -> String {
    let weight = |example: &TermExample| match example.span(side).start {
        _ if has_shortcut(example.marked(side)) => WITH_SHORTCUT,
        0 => AT_START,
        _ => 1.0,
    };
    let support =
        |text: &str| examples.iter().filter(|it| it.marked(side) == text).map(weight).sum::<f32>();
    let spellings = examples.iter().map(|example| example.marked(side));
    let usual =
        spellings.reduce(|best, next| if support(next) > support(best) { next } else { best });
    let usual = usual.unwrap_or_default().to_owned();
    examples.sort_by_key(|example| example.marked(side) != usual);
    usual
}

fn has_shortcut(text: &str) -> bool {
    text.split(' ').any(|word| find_shortcut_mark(word).is_some())
}
