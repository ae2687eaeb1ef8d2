//! Visits the strings of a line of JSON, each with its dotted path.

use std::fmt::{self, Write};

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::problems::Problem;

/// Where a string lies in its record.
pub struct Place<'a> {
    /// Keys and list indices, joined by dots.
    pub path: &'a str,
    /// The path of the list that the string is an item of.
    pub list: Option<&'a str>,
}

/// Is told of each string, and of each null as `None`.
type Visit<'a> = &'a mut dyn FnMut(Place, Option<&str>);

/// Visits the values of `line`, and returns what `visit` has gathered. The parser allows 127 levels.
pub fn walk<T: Default>(
    line: &[u8],
    mut visit: impl FnMut(&mut T, Place, Option<&str>),
) -> std::result::Result<T, Problem> {
    let mut attempt = |line: &[u8]| {
        let mut gathered = T::default();
        let mut parser = serde_json::Deserializer::from_slice(line);
        let visit: Visit = &mut |place, text| visit(&mut gathered, place, text);
        Walk { path: &mut String::new(), list: None, visit }.deserialize(&mut parser)?;
        parser.end().map(|()| gathered)
    };
    attempt(line).or_else(|_| attempt(&standardised(line))).map_err(|error| {
        let cause = error.to_string().replace(" at line 1 column", " at byte");
        Problem::Malformed(format!("the line is not JSON: {cause}").into())
    })
}

/// `line` without what Python and JavaScript write though JSON forbids it. `NaN` and `Infinity`
/// become 0, and half of a surrogate pair becomes U+FFFD. Every byte keeps its place.
#[cold]
pub fn standardised(line: &[u8]) -> Vec<u8> {
    let mut line = line.to_vec();
    let unit_at = |line: &[u8], at: usize| {
        let digits = line.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut is_in_string = false;
    let mut at = 0;
    while at < line.len() {
        match (line[at], unit_at(&line, at)) {
            (b'"', _) => is_in_string = !is_in_string,
            (_, Some(0xd800..0xdc00)) if matches!(unit_at(&line, at + 6), Some(0xdc00..0xe000)) => {
                at += 11;
            }
            (_, Some(0xd800..0xe000)) => line[at + 2..at + 6].copy_from_slice(b"fffd"),
            (b'\\', _) => at += 1,
            _ if !is_in_string => {
                let word =
                    ["NaN", "Infinity"].iter().find(|it| line[at..].starts_with(it.as_bytes()));
                if let Some(word) = word {
                    line[at..at + word.len()].fill(b' ');
                    line[at] = b'0';
                }
            }
            _ => {}
        }
        at += 1;
    }
    line
}

struct Walk<'a> {
    path: &'a mut String,
    /// The length of the path of the list that this value is an item of.
    list: Option<usize>,
    visit: Visit<'a>,
}

impl Walk<'_> {
    fn report(self, text: Option<&str>) {
        (self.visit)(Place { path: self.path, list: self.list.map(|len| &self.path[..len]) }, text);
    }

    /// The walk of the value at `step`, below the first `len` bytes of the path.
    fn below(&mut self, len: usize, step: impl fmt::Display, list: Option<usize>) -> Walk<'_> {
        self.path.truncate(len);
        let _ = write!(self.path, "{}{step}", if len > 0 { "." } else { "" });
        Walk { path: self.path, list, visit: self.visit }
    }
}

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> std::result::Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

/// Defines the visitor's methods for values that hold no text.
macro_rules! ignore {
    ($($method:ident($value:ty)),*) => {$(
        fn $method<E>(self, _: $value) -> std::result::Result<(), E> {
            Ok(())
        }
    )*};
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("any value")
    }

    ignore!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64));

    fn visit_str<E>(self, text: &str) -> std::result::Result<(), E> {
        self.report(Some(text));
        Ok(())
    }

    fn visit_unit<E>(self) -> std::result::Result<(), E> {
        self.report(None);
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> std::result::Result<(), A::Error> {
        let len = self.path.len();
        let mut index = 0;
        while items.next_element_seed(self.below(len, index, Some(len)))?.is_some() {
            index += 1;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> std::result::Result<(), A::Error> {
        let len = self.path.len();
        while let Some(key) = entries.next_key::<String>()? {
            entries.next_value_seed(self.below(len, key, None))?;
        }
        Ok(())
    }
}
