//! How a column of labels marks its spans.
//!
//! One sentence may not show that: `B-ORG E-ORG` is both BIOES and BMES. So a sample of the file decides.

use std::ops::Range;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

/// What CoNLL files write for no value.
pub const UNKNOWN: &[u8] = b"_";

/// Where spans are marked, at least one token in so many is outside them all. A part of speech
/// that is called `O` is rarer.
const TOKENS_PER_OUTSIDE: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Scheme {
    /// B-LOC I-LOC. In numbers, 0 is O, an odd number is a B, and the next is its I
    Bio,
    /// B-LOC I-LOC E-LOC, and S-LOC for one token
    Bioes,
    /// B-LOC I-LOC L-LOC, and U-LOC for one token
    Bilou,
    /// B-LOC M-LOC E-LOC, and S-LOC for one token
    Bmes,
    /// LOC LOC: a run of one label is a span, unless that is O or 0
    Io,
    /// No spans: each token has a label of its own, such as a part of speech
    Tokens,
}

/// What the user has said of the labels.
#[derive(Default)]
pub struct Stated {
    pub scheme: Option<Scheme>,
    /// What the numbers from 0 stand for.
    pub names: Vec<String>,
}

/// The letters of a span's labels: of one that stands alone, and of the first, a middle and the last.
type Letters = [u8; 4];
const BIO: Letters = *b"BBII";
const BIOES: Letters = *b"SBIE";
const BILOU: Letters = *b"UBIL";
const BMES: Letters = *b"SBME";
const IOE: Letters = *b"EIIE";

/// Where a label has its letter.
#[derive(Clone, Copy, PartialEq)]
enum Affix {
    /// `B-LOC`
    Prefix,
    /// `b-loc`
    SmallPrefix,
    /// `LOC-B`
    Suffix,
    /// `B`
    Bare,
}

impl Affix {
    /// The index of the letter in `label`, if it has this form.
    fn letter_in(self, label: &[u8]) -> Option<usize> {
        let index = match (self, label) {
            (Self::Prefix, [b'A'..=b'Z', b'-' | b'_', _, ..]) => 0,
            (Self::SmallPrefix, [b'a'..=b'z', b'-' | b'_', _, ..]) | (Self::Bare, [_]) => 0,
            (Self::Suffix, [_, .., b'-' | b'_', _]) => label.len() - 1,
            _ => return None,
        };
        b"BIESLUMW".contains(&label[index].to_ascii_uppercase()).then_some(index)
    }
}

/// How one column is read and written.
pub struct Style {
    /// `None` if each token keeps to itself.
    affix: Option<Affix>,
    /// Whether a run of one label is a span.
    has_runs: bool,
    /// Those of every span, if the user has said.
    stated_letters: Option<Letters>,
    /// Those of a span whose last letter is `E`, `S` or `W`.
    ending_letters: Letters,
    pub outside: &'static [u8],
    /// For a column of numbers, the label that each stands for.
    names: Vec<Vec<u8>>,
    /// Whether brackets around one token are written `(V*)`, and not `(GPE)`.
    pub stars_lone_tokens: bool,
    /// What was assumed, where the sample leaves it open.
    pub doubt: Option<&'static str>,
}

pub struct Span<'a> {
    pub tokens: Range<usize>,
    /// Its last label, and the index of that label's letter.
    label: &'a [u8],
    letter: Option<usize>,
}

impl Style {
    /// `sample` has the column's labels in the first sentences of the file.
    pub fn of(sample: &[Vec<&[u8]>], stated: &Stated) -> Self {
        let numbers =
            sample.iter().map(|labels| labels.iter().map(|label| number(label)).collect());
        let Some(numbers) =
            numbers.collect::<Option<Vec<Vec<usize>>>>().filter(|it| !it.is_empty())
        else {
            return Self::of_names(sample, stated.scheme);
        };
        let highest = numbers.iter().flatten().copied().max().unwrap_or(0);
        if highest < stated.names.len() {
            let names = Vec::from_iter(stated.names.iter().map(|name| name.as_bytes()));
            // Every name is there once, so their counts show nothing.
            let style = Self::of_names(std::slice::from_ref(&names), stated.scheme);
            let has_runs = style.has_runs || style.doubt.is_some();
            return Self {
                names: names.into_iter().map(Vec::from).collect(),
                has_runs,
                doubt: None,
                ..style
            };
        }
        match stated.scheme {
            Some(Scheme::Bio) => Self::numbered_bio(None),
            Some(Scheme::Io | Scheme::Tokens) => {
                Self { outside: b"0", ..Self::of_names(&[], stated.scheme) }
            }
            _ if fit_numbered_bio(&numbers) => Self::numbered_bio(Some(
                "are numbers, which are read as BIO: 0 is O, an odd number is a B, and the next is its I",
            )),
            _ => Self {
                outside: b"0",
                doubt: Some(
                    "are numbers with no known scheme, so each token is projected separately",
                ),
                ..Self::of_names(&[], Some(Scheme::Tokens))
            },
        }
    }

    /// As in the sets of CoNLL-2003 and WikiANN on the Hugging Face hub.
    fn numbered_bio(doubt: Option<&'static str>) -> Self {
        let of_kinds =
            (0..MOST_NUMBER / 2).flat_map(|kind| [format!("B-{kind}"), format!("I-{kind}")]);
        let names = ["O".to_owned()].into_iter().chain(of_kinds).map(String::into_bytes).collect();
        Self { names, doubt, ..Self::of_names(&[], Some(Scheme::Bio)) }
    }

    fn of_names(sample: &[Vec<&[u8]>], scheme: Option<Scheme>) -> Self {
        let labels = || sample.iter().flatten().copied();
        let has = |label: &[u8]| labels().any(|other| other == label);
        let outside: &[u8] = if has(b"o") && !has(b"O") { b"o" } else { b"O" };
        let letters = |affix: Affix| {
            labels()
                .filter_map(move |label| Some(label[affix.letter_in(label)?].to_ascii_uppercase()))
        };
        let marks_all = |affix: Affix| {
            labels().all(|label| label == outside || affix.letter_in(label).is_some())
        };
        let affix = [Affix::Prefix, Affix::SmallPrefix, Affix::Suffix, Affix::Bare]
            .into_iter()
            .find(|&affix| {
                marks_all(affix) && letters(affix).any(|letter| letter == b'B' || has(outside))
            })
            .unwrap_or(Affix::Prefix);
        let has_letter = |letter: u8| letters(affix).any(|other| other == letter);

        let mut ending_letters = if has_letter(b'M') { BMES } else { BIOES };
        if has_letter(b'W') {
            ending_letters[0] = b'W';
        } else if has_letter(b'E') && !has_letter(b'B') && !has_letter(b'S') {
            ending_letters = IOE;
        }
        let outsiders = labels().filter(|&label| label == outside).count();
        let may_have_runs = scheme.is_none() && outsiders > 0 && letters(affix).next().is_none();
        let is_clear = TOKENS_PER_OUTSIDE * outsiders >= labels().count();
        Self {
            affix: Some(affix).filter(|_| !matches!(scheme, Some(Scheme::Io | Scheme::Tokens))),
            has_runs: scheme == Some(Scheme::Io) || may_have_runs && is_clear,
            stated_letters: match scheme {
                Some(Scheme::Bio) => Some(BIO),
                Some(Scheme::Bioes) => Some(BIOES),
                Some(Scheme::Bilou) => Some(BILOU),
                Some(Scheme::Bmes) => Some(BMES),
                _ => None,
            },
            ending_letters,
            outside,
            names: Vec::new(),
            stars_lone_tokens: labels()
                .any(|label| label.starts_with(b"(") && label.ends_with(b"*)")),
            doubt: (may_have_runs && !is_clear).then_some(
                "may be spans, as they have a few `O`, but each token is projected separately",
            ),
        }
    }

    /// Whether labels that are brackets are read as spans.
    pub fn reads_brackets(&self) -> bool {
        self.affix.is_some()
    }

    /// The name that `label` stands for, if it is a number, and otherwise the label.
    pub fn name_of<'a>(&'a self, label: &'a [u8]) -> &'a [u8] {
        let name = || self.names.get(number(label)?);
        if self.names.is_empty() { label } else { name().map_or(label, Vec::as_slice) }
    }

    /// Undoes [`Self::name_of`]. If the names lack one such as `I-DATE`, another of its kind stands in.
    pub fn label_for(&self, name: Vec<u8>) -> Vec<u8> {
        let of_kind = || {
            self.names.iter().position(|other| other.len() > 2 && other.get(1..) == name.get(1..))
        };
        let number = self.names.iter().position(|other| *other == name).or_else(of_kind);
        number.map_or(name, |number| number.to_string().into_bytes())
    }

    /// The spans of one sentence. An `I` that continues nothing starts one, as in IOB1.
    pub fn spans<'a>(&self, labels: &[&'a [u8]]) -> Vec<Span<'a>> {
        // Among other labels, a bare letter is a tag such as a part of speech.
        let are_bare = labels.iter().all(|label| matches!(*label, b"B" | b"I" | b"O"));
        let affix = self.affix.map(|affix| if are_bare { Affix::Bare } else { affix });
        let mut spans: Vec<Span> = Vec::new();
        for (at, &label) in labels.iter().enumerate() {
            let letter = affix.and_then(|affix| affix.letter_in(label));
            if letter.is_none() && (!self.has_runs || label == self.outside) {
                continue;
            }
            let next = Span { tokens: at..at + 1, label, letter };
            match spans.last_mut() {
                Some(span) if span.goes_on_with(&next) => {
                    *span = Span { tokens: span.tokens.start..at + 1, ..next }
                }
                _ => spans.push(next),
            }
        }
        spans
    }

    /// Marks `labels` as one span of the same kind as `span`.
    pub fn write(&self, span: &Span, labels: &mut [Vec<u8>]) {
        let [alone, first, middle, last] = self.stated_letters.unwrap_or(match span.letter() {
            Some(b'E' | b'S' | b'W' | b'M') => self.ending_letters,
            Some(b'L' | b'U') => BILOU,
            _ => BIO,
        });
        let length = labels.len();
        for (at, label) in labels.iter_mut().enumerate() {
            *label = span.label.to_vec();
            let Some(old) = span.letter.map(|index| &mut label[index]) else { continue };
            let new = match (at == 0, at + 1 == length) {
                (true, true) => alone,
                (true, false) => first,
                (false, false) => middle,
                (false, true) => last,
            };
            *old = if old.is_ascii_lowercase() { new.to_ascii_lowercase() } else { new };
        }
    }
}

impl Span<'_> {
    fn letter(&self) -> Option<u8> {
        self.letter.map(|index| self.label[index].to_ascii_uppercase())
    }

    /// What its labels have on both sides of their letter.
    fn kind(&self) -> (&[u8], &[u8]) {
        self.letter
            .map_or((self.label, &[]), |index| (&self.label[..index], &self.label[index + 1..]))
    }

    fn goes_on_with(&self, next: &Span) -> bool {
        let letters_fit = matches!(
            (self.letter(), next.letter()),
            (None, None) | (Some(b'B' | b'I' | b'M'), Some(b'I' | b'M' | b'E' | b'L'))
        );
        letters_fit && self.tokens.end == next.tokens.start && self.kind() == next.kind()
    }
}

/// A higher number is an id or an offset, and no label.
const MOST_NUMBER: usize = 1000;

fn number(label: &[u8]) -> Option<usize> {
    str::from_utf8(label).ok()?.parse().ok().filter(|&number| number <= MOST_NUMBER)
}

/// Whether some even numbers are there, and each continues a span, as an `I` does.
fn fit_numbered_bio(sample: &[Vec<usize>]) -> bool {
    let with_previous =
        sample.iter().flat_map(|numbers| numbers.iter().zip([&0].into_iter().chain(numbers)));
    let mut even = with_previous.filter(|&(&number, _)| number > 0 && number % 2 == 0).peekable();
    even.peek().is_some()
        && even.all(|(&number, &previous)| previous == number || previous + 1 == number)
}
