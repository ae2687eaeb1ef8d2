//! What the projector knows of characters. It goes by their script, and never by the language.

use std::{cmp::Ordering, ops::Range};

use unicode_normalization::char::is_combining_mark;

use crate::text::split::is_separator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Space,
    Punctuation,
    /// Such as `%` or `$`, which belong to a word or are one.
    Symbol,
    Digit,
    Capital,
    Small,
    /// A letter of a script with spaces and no capitals, such as Arabic.
    Caseless,
    /// Japanese writes its particles and endings in it.
    Hiragana,
    Katakana,
    Han,
    /// Thai, Lao, Tibetan, Burmese and Khmer.
    SouthEastAsian,
}

impl Class {
    #[inline]
    pub fn of(character: char) -> Self {
        match character {
            'a'..='z' => Self::Small,
            'A'..='Z' => Self::Capital,
            '0'..='9' => Self::Digit,
            ' ' => Self::Space,
            '!' | '"' | '\''..=')' | ','..='.' | ':' | ';' | '?' | '[' | ']' | '{' | '}' => {
                Self::Punctuation
            }
            '\u{3041}'..='\u{309f}' => Self::Hiragana,
            '\u{30a1}'..='\u{30fa}' | 'ー' | '\u{ff66}'..='\u{ff9f}' => Self::Katakana,
            '\u{3400}'..='\u{9fff}' | '々' | '\u{20000}'..='\u{3ffff}' => Self::Han,
            _ => Self::of_rarer(character),
        }
    }

    fn of_rarer(character: char) -> Self {
        const MARKS: &str = "¡¿«»·‹›、。・！＂＇（），．：；？［］｛｝｡｢｣､،؛؟۔।॥։՝።፣፤།၊။។";
        match character {
            _ if character.is_lowercase() => Self::Small,
            _ if character.is_uppercase() => Self::Capital,
            _ if character.is_numeric() => Self::Digit,
            '\u{2010}'..='\u{2027}' | '\u{3008}'..='\u{3011}' | '\u{3014}'..='\u{301f}' => {
                Self::Punctuation
            }
            _ if is_separator(character) => Self::Space,
            _ if MARKS.contains(character) => Self::Punctuation,
            '\u{e00}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' => Self::SouthEastAsian,
            _ if character.is_alphabetic() || is_combining_mark(character) => Self::Caseless,
            _ => Self::Symbol,
        }
    }

    pub fn is_in_word(self) -> bool {
        !matches!(self, Self::Space | Self::Punctuation)
    }

    /// Whether its script has no spaces between words.
    pub fn is_unspaced(self) -> bool {
        matches!(self, Self::Hiragana | Self::Katakana | Self::Han | Self::SouthEastAsian)
    }
}

pub const HYPHENS: &str = "-‐‑·・";
pub const APOSTROPHES: &str = "'’";
pub const FULL_STOPS: &str = ".!?。！？।؟۔";
/// Languages differ in which of these open a quotation.
pub const QUOTES: &str = "\"“”„«»";
/// Each with the mark that closes it. Spanish opens questions and exclamations too.
pub const BRACKETS: [[char; 2]; 12] = [
    ['(', ')'],
    ['{', '}'],
    ['（', '）'],
    ['¿', '?'],
    ['¡', '!'],
    ['[', ']'],
    ['［', '］'],
    ['「', '」'],
    ['『', '』'],
    ['《', '》'],
    ['〈', '〉'],
    ['【', '】'],
];
/// Chinese and Japanese put these around a title or a label, where other scripts have capitals.
pub const NAME_BRACKETS: &[[char; 2]] = BRACKETS.split_at(5).1;

/// Whether `marks` are an opening and a closing bracket or quote.
pub fn are_paired(marks: [char; 2]) -> bool {
    let may_be_paired = marks.iter().all(|mark| !mark.is_ascii_alphanumeric());
    may_be_paired && (BRACKETS.contains(&marks) || marks.iter().all(|&mark| QUOTES.contains(mark)))
}

/// One end of a stretch of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Left,
    Right,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    pub fn of(self, stretch: &Range<usize>) -> usize {
        if self == Self::Left { stretch.start } else { stretch.end }
    }

    pub fn set(self, stretch: &mut Range<usize>, position: usize) {
        *(if self == Self::Left { &mut stretch.start } else { &mut stretch.end }) = position;
    }

    /// The characters of `text` beyond this end of `stretch`, the nearest first.
    pub fn outside<'a>(self, text: &'a str, stretch: &Range<usize>) -> Steps<'a> {
        let limit = if self == Self::Left { 0 } else { text.len() };
        Steps { text, at: self.of(stretch), limit }
    }

    /// The characters of `stretch`, from this end on.
    pub fn inside<'a>(self, text: &'a str, stretch: &Range<usize>) -> Steps<'a> {
        let stretch = &(stretch.start..stretch.end.max(stretch.start));
        Steps { text, at: self.of(stretch), limit: self.other().of(stretch) }
    }
}

/// A character that has been stepped over. An entity such as `&quot;` counts as one.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub character: char,
    pub class: Class,
    /// The positions before and after the step.
    pub from: usize,
    pub to: usize,
}

/// Walks through a text in either direction.
#[derive(Clone)]
pub struct Steps<'a> {
    text: &'a str,
    at: usize,
    limit: usize,
}

impl Steps<'_> {
    /// The next character that is no space.
    pub fn next_ink(&mut self) -> Option<Step> {
        self.find(|step| step.class != Class::Space)
    }
}

impl Iterator for Steps<'_> {
    type Item = Step;

    #[inline(always)]
    fn next(&mut self) -> Option<Step> {
        let from = self.at;
        let to = match from.cmp(&self.limit) {
            Ordering::Less => from + 1,
            Ordering::Equal => return None,
            Ordering::Greater => from - 1,
        };
        match self.text.as_bytes()[from.min(to)] {
            b'&' | b';' | 0x80.. => self.next_of_several_bytes(),
            byte => {
                self.at = to;
                Some(Step { character: byte.into(), class: Class::of(byte.into()), from, to })
            }
        }
    }
}

impl Steps<'_> {
    #[inline(never)]
    fn next_of_several_bytes(&mut self) -> Option<Step> {
        let from = self.at;
        let character = if from < self.limit {
            let rest = &self.text[from..self.limit];
            let first = rest.chars().next()?;
            let entity = (first == '&').then(|| first_entity(rest)).flatten();
            self.at += entity.map_or(first.len_utf8(), str::len);
            entity.map_or(first, meaning)
        } else {
            let rest = &self.text[self.limit..from];
            let last = rest.chars().next_back()?;
            let entity = (last == ';').then(|| last_entity(rest)).flatten();
            self.at -= entity.map_or(last.len_utf8(), str::len);
            entity.map_or(last, meaning)
        };
        Some(Step { character, class: Class::of(character), from, to: self.at })
    }
}

/// No entity of HTML has more bytes.
pub const LONGEST_ENTITY: usize = 34;

/// The entity that `text` starts with, if it starts with one.
pub fn first_entity(text: &str) -> Option<&str> {
    let end = text.bytes().take(LONGEST_ENTITY).position(|byte| byte == b';')?;
    let name = text[..end].strip_prefix('&')?;
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
    (is_name || numbered_character(name).is_some()).then(|| &text[..=end])
}

fn last_entity(text: &str) -> Option<&str> {
    let len = 1 + text.bytes().rev().take(LONGEST_ENTITY).position(|byte| byte == b'&')?;
    first_entity(&text[text.len() - len..]).filter(|entity| entity.len() == len)
}

fn numbered_character(name: &str) -> Option<char> {
    let number = name.strip_prefix('#').filter(|number| !number.contains('+'))?;
    let (digits, radix) =
        number.strip_prefix(['x', 'X']).map_or((number, 10), |digits| (digits, 16));
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}

/// The character that `entity` stands for, or one of its class. Most named ones are letters.
#[cold]
fn meaning(entity: &str) -> char {
    match &entity[1..entity.len() - 1] {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "apos" | "lsquo" | "rsquo" => '\'',
        "nbsp" | "ensp" | "emsp" | "thinsp" => ' ',
        "quot" | "ldquo" | "rdquo" | "bdquo" | "laquo" | "raquo" => '"',
        "ndash" | "mdash" | "hellip" => '—',
        name => numbered_character(name).or(name.chars().next()).unwrap_or('&'),
    }
}

/// `stretch` from its first character of a class that `is_kept` to its last, if it has any.
#[inline]
pub fn trimmed(
    text: &str,
    stretch: &Range<usize>,
    is_kept: fn(Class) -> bool,
) -> Option<Range<usize>> {
    let edge = |end: End| end.inside(text, stretch).find(|step| is_kept(step.class));
    Some(edge(End::Left)?.from..edge(End::Right)?.from)
}

/// `stretch` without the spaces at its ends, unless it has nothing else.
pub fn ink(text: &str, stretch: &Range<usize>) -> Option<Range<usize>> {
    trimmed(text, stretch, |class| class != Class::Space)
}
