//! The score of a stretch of target words, as the translation of a span of the source.
//!
//! It is a sum of terms for each word, for each of the two ends, and for the stretch as a whole.
//! Scores are log-odds. The weights were chosen on every other line of the sets in
//! docs/reference/projection.md.

use std::ops::Range;

use super::{
    links::Mass,
    pair::{Projector, tokens_in},
    script::{APOSTROPHES, Class, End, FULL_STOPS, HYPHENS, NAME_BRACKETS, are_paired, trimmed},
};

// For each word. A weak link counts for much, so some of these weigh a square root.
const LINKED_INSIDE: f32 = 1.1;
const AGREED_INSIDE: f32 = 2.4;
const PICKED_FROM_INSIDE: f32 = 1.8;
const AGREED_OUTSIDE: f32 = -1.3;
const PICKED_FROM_OUTSIDE: f32 = -0.9;
const ANY_WORD: f32 = -0.8;
pub const FAR_FROM_LINKS: f32 = -2.0;

// For the links of the word at an end.
const END_PICKS_INSIDE: f32 = 1.5;
const ENDS_LINKED: f32 = 0.6;
/// This only settles ties between plain links.
const NEIGHBOURS_LINKED: f32 = 0.05;

// For how that word is written, against the word at the same end of the source's span.
const BOTH_CAPITALISED: f32 = 1.6;
const STARTS_WITH_SHORT_WORD: f32 = -0.7;
const HIRAGANA: f32 = -1.6;

// For what lies beyond an end.
const CUTS_COMPOUND: f32 = -4.0;
const CUTS_UNSPACED_TEXT: f32 = -1.5;
const CUTS_RUN_OF_ONE_SCRIPT: f32 = -0.8;
const CUTS_NUMBER: f32 = -2.5;
const CUTS_GIVEN_TOKEN: f32 = -2.8;
const AT_SPACE_IN_UNSPACED_TEXT: f32 = 2.5;
const BOTH_AT_PUNCTUATION: f32 = 1.0;
const BOTH_AT_FULL_STOP: f32 = 2.0;
const AT_NAME_BRACKET: f32 = 2.0;

// For the stretch as a whole.
const LOG_LENGTH_RATIO: f32 = -1.1;
const IS_COPY: f32 = 1.0;
const IS_ENCLOSED: f32 = 1.4;

/// Articles and prepositions seldom have more letters.
const SHORT_WORD: usize = 3;

/// A span of the source, and what the score asks of it.
pub struct SourceSpan {
    /// Without spaces at its ends.
    pub whole: Range<usize>,
    /// From its first word to its last, or all of it if it has only punctuation.
    pub core: Range<usize>,
    pub has_words: bool,
    /// The indices of the tokens that overlap the core.
    pub tokens: Range<usize>,
    /// The left and the right end.
    ends: [EndWord; 2],
    /// The length that its translation should have, in characters.
    expected_length: f32,
}

impl SourceSpan {
    /// `None` if it has no token.
    pub fn new(pair: &Projector, whole: Range<usize>) -> Option<Self> {
        let text = pair.texts.source;
        let words = trimmed(text, &whole, Class::is_in_word);
        let core = words.clone().unwrap_or(whole.clone());
        let tokens = tokens_in(&pair.tokens.source, &core);
        let all = pair.tokens.source.get(tokens.clone())?;
        let in_core = |token: &Range<usize>| token.start.max(core.start)..token.end.min(core.end);
        let ends = [
            EndWord::new(text, &in_core(all.first()?), End::Left),
            EndWord::new(text, &in_core(all.last()?), End::Right),
        ];
        let share = text[core.clone()].chars().count() as f32 / pair.characters.source as f32;
        let expected_length = share * pair.characters.target as f32;
        Some(Self { whole, core, has_words: words.is_some(), tokens, ends, expected_length })
    }

    /// The index of the token at an end.
    pub fn token_at(&self, end: End) -> usize {
        if end == End::Left { self.tokens.start } else { self.tokens.end - 1 }
    }

    fn is_sentence(&self) -> bool {
        self.ends[0].beyond.ends_sentence() && self.ends[1].beyond == Beyond::FullStop
    }
}

/// The word at one end of a span or a stretch.
struct EndWord {
    /// That of its first character.
    class: Class,
    is_short: bool,
    beyond: Beyond,
}

/// What lies just beyond an end.
#[derive(Clone, Copy, PartialEq)]
enum Beyond {
    /// A word, which a space or a change to or from hiragana sets apart.
    NextWord,
    /// More text in a script without spaces.
    Unspaced {
        in_same_script: bool,
    },
    /// A space in such text.
    RareSpace,
    /// A space after a number may be only typography, as in `500 000` and `1946 年`.
    MoreOfNumber,
    /// More of a word such as `Ankara'da`.
    RestOfWord,
    /// More of a word such as `EU-Recht`.
    Hyphen,
    /// The text begins or ends here.
    Nothing,
    FullStop,
    NameBracket,
    OtherPunctuation,
}

impl Beyond {
    fn of(text: &str, word: &Range<usize>, end: End) -> Self {
        let own = end.inside(text, word).next().map_or(Class::Space, |step| step.class);
        let mut outside = end.outside(text, word);
        let Some(next) = outside.next_ink() else { return Self::Nothing };
        let is_touching = next.from == end.of(word);
        if next.class.is_in_word() {
            return Self::word(own, next.class, is_touching, end);
        }
        let joins = is_touching && outside.next().is_some_and(|step| step.class.is_in_word());
        match next.character {
            mark if joins && HYPHENS.contains(mark) => Self::Hyphen,
            // What comes before an apostrophe is often a word of its own, as in `l'eau`.
            mark if joins && APOSTROPHES.contains(mark) => match end {
                End::Left => Self::NextWord,
                End::Right => Self::RestOfWord,
            },
            mark if FULL_STOPS.contains(mark) => Self::FullStop,
            mark if NAME_BRACKETS.iter().any(|pair| pair[end as usize] == mark) => {
                Self::NameBracket
            }
            _ => Self::OtherPunctuation,
        }
    }

    /// For a word whose nearest character has the class `next`, beside one whose last has `own`.
    fn word(own: Class, next: Class, is_touching: bool, end: End) -> Self {
        let is_unspaced = own.is_unspaced() || next.is_unspaced();
        match (own, next) {
            (Class::Hiragana, _) | (_, Class::Hiragana) => Self::NextWord,
            _ if is_touching && is_unspaced => Self::Unspaced { in_same_script: own == next },
            _ if is_touching => Self::RestOfWord,
            (Class::Digit, Class::Digit) => Self::MoreOfNumber,
            (Class::Digit, Class::Han) if end == End::Right => Self::MoreOfNumber,
            _ if is_unspaced => Self::RareSpace,
            _ => Self::NextWord,
        }
    }

    fn is_in_word(self) -> bool {
        matches!(self, Self::Unspaced { .. } | Self::Hyphen | Self::RestOfWord)
    }

    fn ends_sentence(self) -> bool {
        matches!(self, Self::Nothing | Self::FullStop)
    }

    fn is_punctuation(self) -> bool {
        matches!(self, Self::Nothing | Self::FullStop | Self::NameBracket | Self::OtherPunctuation)
    }
}

impl EndWord {
    fn new(text: &str, word: &Range<usize>, end: End) -> Self {
        let mut classes = End::Left.inside(text, word).map(|step| step.class);
        let class = classes.next().unwrap_or(Class::Space);
        let is_short = matches!(class, Class::Small | Class::Capital)
            && classes.by_ref().take(SHORT_WORD - 1).all(|class| class == Class::Small)
            && classes.next().is_none();
        Self { class, is_short, beyond: Beyond::of(text, word, end) }
    }
}

/// How a target word is linked, as one span of the source sees it.
#[derive(Clone, Copy, Default)]
pub struct WordLinks {
    pub inside: Mass,
    pub outside: Mass,
    /// To the token at the left end of the span, and to that at the right.
    pub to_ends: [f32; 2],
    /// Between the word's neighbour and the span's, on the left and on the right.
    pub between_neighbours: [f32; 2],
}

/// What a word adds to any stretch that holds it.
pub fn of_word(&WordLinks { inside, outside, .. }: &WordLinks) -> f32 {
    let share = inside.mean() / (inside.mean() + outside.mean()).max(1.0);
    ANY_WORD
        + LINKED_INSIDE * share.sqrt()
        + AGREED_INSIDE * inside.agreed.sqrt()
        + PICKED_FROM_INSIDE * inside.reverse.min(1.0)
        + AGREED_OUTSIDE * outside.agreed.min(1.0)
        + PICKED_FROM_OUTSIDE * outside.reverse.min(1.0)
}

/// What the target's `word` adds to a stretch that has it at this `end`.
pub fn of_end(
    pair: &Projector,
    span: &SourceSpan,
    word: &Range<usize>,
    links: &WordLinks,
    end: End,
) -> f32 {
    let source = &span.ends[end as usize];
    let target = EndWord::new(pair.texts.target, word, end);
    let is_extra_short_word = target.is_short && !source.is_short;
    let cuts_compound = target.beyond == Beyond::RestOfWord
        || target.beyond == Beyond::Hyphen && source.beyond != Beyond::Hyphen;
    let signs = [
        (
            BOTH_CAPITALISED,
            source.class == Class::Capital
                && target.class == Class::Capital
                && !is_extra_short_word,
        ),
        (STARTS_WITH_SHORT_WORD, end == End::Left && is_extra_short_word),
        (HIRAGANA, target.class == Class::Hiragana && !target.beyond.is_punctuation()),
        (CUTS_COMPOUND, cuts_compound),
        (CUTS_UNSPACED_TEXT, matches!(target.beyond, Beyond::Unspaced { .. })),
        (AT_SPACE_IN_UNSPACED_TEXT, target.beyond == Beyond::RareSpace && !pair.is_tokenised),
        (CUTS_RUN_OF_ONE_SCRIPT, target.beyond == Beyond::Unspaced { in_same_script: true }),
        (CUTS_NUMBER, target.beyond == Beyond::MoreOfNumber && !pair.is_tokenised),
        (CUTS_GIVEN_TOKEN, target.beyond.is_in_word() && pair.is_tokenised),
        (BOTH_AT_PUNCTUATION, source.beyond.is_punctuation() && target.beyond.is_punctuation()),
        (BOTH_AT_FULL_STOP, target.beyond.ends_sentence() && span.is_sentence()),
        (AT_NAME_BRACKET, target.beyond == Beyond::NameBracket),
    ];
    END_PICKS_INSIDE * links.inside.forward.sqrt()
        + ENDS_LINKED * links.to_ends[end as usize]
        + NEIGHBOURS_LINKED * links.between_neighbours[end as usize]
        + sum(&signs)
}

/// What depends on both ends of a `stretch`.
pub fn of_whole(pair: &Projector, span: &SourceSpan, stretch: &Range<usize>) -> f32 {
    let text = &pair.texts.target[stretch.clone()];
    let length_ratio = (text.chars().count() as f32 + 1.0) / (span.expected_length + 1.0);
    let marks = End::BOTH.map(|end| {
        end.outside(pair.texts.target, stretch).next_ink().map_or(' ', |step| step.character)
    });
    let signs = [
        (IS_COPY, *text == pair.texts.source[span.core.clone()]),
        (IS_ENCLOSED, are_paired(marks) && !text.contains(marks[1])),
    ];
    LOG_LENGTH_RATIO * libm::logf(length_ratio).abs() + sum(&signs)
}

/// The sum of the weights of those signs that are there.
fn sum(signs: &[(f32, bool)]) -> f32 {
    signs.iter().map(|&(weight, is_there)| if is_there { weight } else { 0.0 }).sum()
}
