//! Labels in a JSON record, such as `{"words": ["Ana", "left"], "ner": ["B-PER", "O"]}`.

use std::ops::Range;

use super::{offsets, pair::Pair, scheme::UNKNOWN};
use crate::text::json_edit::{self, Object};

/// A record's list of strings or of numbers.
pub struct List<'a> {
    pub key: &'a str,
    items: Vec<Vec<u8>>,
    has_numbers: bool,
}

impl<'a> List<'a> {
    pub fn all_of(record: &'a Object) -> Vec<Self> {
        let list = |(key, value)| {
            let items = json_edit::items(value)?;
            let has_numbers = !items.first()?.starts_with(b"\"");
            let text = |item: &&[u8]| match has_numbers {
                true => json_edit::value::<i64>(item).map(|_| item.to_vec()),
                false => json_edit::value::<String>(item).map(String::into_bytes),
            };
            Some(Self { key, items: items.iter().map(text).collect::<Option<_>>()?, has_numbers })
        };
        record.members().filter_map(list).collect()
    }

    pub fn items(&self) -> Vec<&[u8]> {
        self.items.iter().map(Vec::as_slice).collect()
    }

    /// Other `items` as JSON, of the same type as this list's.
    pub fn write(&self, items: &[impl AsRef<[u8]>]) -> Vec<u8> {
        let written = |item: &[u8]| match self.has_numbers {
            true if item == UNKNOWN => b"null".to_vec(),
            true if json_edit::value::<i64>(item).is_some() => item.to_vec(),
            _ => json_edit::string(&String::from_utf8_lossy(item)),
        };
        json_edit::list(items.iter().map(|item| written(item.as_ref())))
    }
}

/// The index of the list that names the source's tokens, and where those lie.
pub fn find_tokens(lists: &[List], pair: &Pair) -> Option<(usize, Vec<Range<usize>>)> {
    lists
        .iter()
        .enumerate()
        .find_map(|(index, list)| Some((index, offsets::locate(&list.items(), pair)?)))
}
