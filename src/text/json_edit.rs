//! Finds the parts of a line of JSON where they are written, so that the rest can be copied as it is.

use std::{borrow::Cow, fmt, ops::Range};

use serde::{
    Deserialize, Deserializer,
    de::{DeserializeOwned, MapAccess, Visitor},
};
use serde_json::value::RawValue;

use super::json_walk::standardised;

/// A JSON object as it is written.
pub struct Object<'a> {
    text: &'a [u8],
    /// Each key, and where its value lies in the text.
    members: Vec<(Cow<'a, str>, Range<usize>)>,
}

impl<'a> Object<'a> {
    /// `None` if `text` is not an object.
    pub fn parse(text: &'a [u8]) -> Option<Self> {
        let text = text.trim_ascii();
        let members = leniently(text, |standard| {
            let Members(members) = serde_json::from_str(standard).ok()?;
            let member = |(key, value)| {
                Some((name_of(&text[place_of(key, standard)])?, place_of(value, standard)))
            };
            members.into_iter().map(member).collect()
        })?;
        Some(Self { text, members })
    }

    pub fn members(&self) -> impl Iterator<Item = (&str, &'a [u8])> {
        self.members.iter().map(|(key, value)| (&**key, &self.text[value.clone()]))
    }

    /// The value of a key, or at a dotted path.
    pub fn get(&self, path: &str) -> Option<&'a [u8]> {
        let own = self.members().filter(|(key, _)| *key == path).last();
        own.map(|(_, value)| value).or_else(|| {
            self.members().find_map(|(key, value)| {
                let rest = path.strip_prefix(key)?.strip_prefix('.')?;
                Self::parse(value)?.get(rest)
            })
        })
    }

    /// Appends the object to `out` with these keys set to these values. New keys come last.
    pub fn write_with(&self, changes: &[(&str, impl AsRef<[u8]>)], out: &mut Vec<u8>) {
        out.reserve(self.text.len() + 32);
        let mut copied = 0;
        for (key, place) in &self.members {
            if let Some((_, value)) = changes.iter().find(|(changed, _)| changed == key) {
                out.extend_from_slice(&self.text[copied..place.start]);
                out.extend_from_slice(value.as_ref());
                copied = place.end;
            }
        }
        out.extend_from_slice(self.text[copied..self.text.len() - 1].trim_ascii_end());
        let mut is_empty = self.members.is_empty();
        for (key, value) in changes {
            if self.members.iter().all(|(known, _)| known != key) {
                out.extend_from_slice(if std::mem::take(&mut is_empty) { b"" } else { b", " });
                write_string(key, out);
                out.extend_from_slice(b": ");
                out.extend_from_slice(value.as_ref());
            }
        }
        out.push(b'}');
    }
}

/// The items of a list, as they are written. `None` if `text` is not a list.
pub fn items(text: &[u8]) -> Option<Vec<&[u8]>> {
    leniently(text, |standard| {
        let items: Vec<&RawValue> = serde_json::from_str(standard).ok()?;
        Some(items.into_iter().map(|item| &text[place_of(item, standard)]).collect())
    })
}

/// A string, a number or the like. `None` if `text` is another kind of value.
pub fn value<T: DeserializeOwned>(text: &[u8]) -> Option<T> {
    leniently(text, |text| serde_json::from_str(text).ok())
}

fn write_string(text: &str, out: &mut Vec<u8>) {
    // Writing to a `Vec` cannot fail.
    _ = serde_json::to_writer(out, text);
}

pub fn string(text: &str) -> Vec<u8> {
    let mut written = Vec::new();
    write_string(text, &mut written);
    written
}

pub fn list(items: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut written = Vec::with_capacity(256);
    written.push(b'[');
    for (index, item) in items.into_iter().enumerate() {
        written.extend_from_slice(if index == 0 { b"" } else { b", " });
        written.extend_from_slice(item.as_ref());
    }
    written.push(b']');
    written
}

/// Parses `text`, or else the same without what Python writes though JSON forbids it.
fn leniently<T>(text: &[u8], parse: impl Fn(&str) -> Option<T>) -> Option<T> {
    parse(str::from_utf8(text).ok()?).or_else(|| parse(str::from_utf8(&standardised(text)).ok()?))
}

/// The name that a key stands for, given with its quotes.
fn name_of(key: &[u8]) -> Option<Cow<'_, str>> {
    match key.contains(&b'\\') {
        true => value::<String>(key).map(Cow::from),
        false => str::from_utf8(&key[1..key.len() - 1]).ok().map(Cow::from),
    }
}

fn place_of(value: &RawValue, text: &str) -> Range<usize> {
    let start = value.get().as_ptr().addr() - text.as_ptr().addr();
    start..start + value.get().len()
}

/// An object's members, in their order.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
        parser.deserialize_map(Self(Vec::with_capacity(8)))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(member) = entries.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
