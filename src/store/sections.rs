//! Named arrays: the contents of a container, in memory or mapped.

use std::{collections::BTreeMap, fmt::Display};

use bytemuck::Pod;
use serde::{Serialize, de::DeserializeOwned};
use xxhash_rust::xxh3::xxh3_64;

use super::array::Array;
use crate::error::{Error, Result};

/// Names are paths with dots, such as `source.tokens`. Cloning copies no data.
#[derive(Clone, Default)]
pub struct Sections {
    /// The file that they came from, for messages.
    origin: String,
    arrays: BTreeMap<String, Array<u8>>,
}

impl Sections {
    pub fn named(origin: impl Into<String>) -> Self {
        Self { origin: origin.into(), arrays: BTreeMap::new() }
    }

    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// The error for contents that no release would have written.
    pub fn damaged(&self, cause: impl Display) -> Error {
        Error::Input(format!("{} is damaged: {cause}", self.origin))
    }

    /// Fails as damaged, naming `what`, unless `sound` holds.
    pub fn ensure(&self, sound: bool, what: &str) -> Result<()> {
        if sound { Ok(()) } else { Err(self.damaged(format_args!("inconsistent {what}"))) }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.arrays.contains_key(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Array<u8>)> {
        self.arrays.iter().map(|(name, bytes)| (name.as_str(), bytes))
    }

    pub fn get<T: Pod>(&self, name: &str) -> Result<Array<T>> {
        let array = self.arrays.get(name).and_then(Array::cast);
        array.ok_or_else(|| self.damaged(format_args!("section {name} is missing or malformed")))
    }

    /// A section that must hold exactly `len` items.
    pub fn get_exact<T: Pod>(&self, name: &str, len: usize) -> Result<Array<T>> {
        let array = self.get(name)?;
        self.ensure(array.len() == len, &format!("length of section {name}"))?;
        Ok(array)
    }

    pub fn put<T: Pod>(&mut self, name: &str, array: impl Into<Array<T>>) {
        self.arrays.insert(name.to_owned(), array.into().bytes());
    }

    pub fn get_json<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        serde_json::from_slice(&self.get::<u8>(name)?)
            .map_err(|error| self.damaged(format_args!("section {name}: {error}")))
    }

    /// Finite floats come back from [`Self::get_json`] bit for bit.
    pub fn put_json(&mut self, name: &str, value: &impl Serialize) {
        self.put(name, serde_json::to_vec(value).expect("our records have string keys"));
    }

    /// A hash of every name and byte.
    pub fn fingerprint(&self) -> u64 {
        let hashes =
            self.iter().flat_map(|(name, bytes)| [xxh3_64(name.as_bytes()), xxh3_64(bytes)]);
        xxh3_64(bytemuck::cast_slice(&hashes.collect::<Vec<_>>()))
    }

    /// The sections named `prefix.*`, with the prefix taken off.
    pub fn under(&self, prefix: &str) -> Self {
        let arrays = self
            .arrays
            .iter()
            .filter_map(|(name, bytes)| Some((strip(name, prefix)?.to_owned(), bytes.clone())));
        Self { origin: self.origin.clone(), arrays: arrays.collect() }
    }

    /// Replaces all the sections named `prefix.*` by `sections`.
    pub fn put_under(&mut self, prefix: &str, sections: &Self) {
        self.arrays.retain(|name, _| strip(name, prefix).is_none());
        for (name, bytes) in &sections.arrays {
            self.arrays.insert(format!("{prefix}.{name}"), bytes.clone());
        }
    }
}

fn strip<'a>(name: &'a str, prefix: &str) -> Option<&'a str> {
    name.strip_prefix(prefix)?.strip_prefix('.')
}
