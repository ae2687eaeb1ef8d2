//! Numbered byte strings: stored back to back, or interned as they arrive.

use std::{cmp::Reverse, hash::BuildHasher, hint::select_unpredictable};

use hashbrown::HashTable;

use super::{array::Array, sections::Sections};
use crate::error::Result;

/// Stored as `NAME.text` and `NAME.bounds`; string `k` is `text[bounds[k]..bounds[k + 1]]`.
#[derive(Clone)]
pub struct Strings {
    pub text: Array<u8>,
    pub bounds: Array<u64>,
}

impl Strings {
    pub fn load(sections: &Sections, name: &str) -> Result<Self> {
        let strings = Self::load_unchecked(sections, name)?;
        sections.ensure(are_bounds(&strings.bounds, strings.text.len()), name)?;
        Ok(strings)
    }

    /// Reads none of the bounds, so [`Self::get`] is not safe to call until they are checked.
    pub fn load_unchecked(sections: &Sections, name: &str) -> Result<Self> {
        let sections = sections.under(name);
        let strings = Self { text: sections.get("text")?, bounds: sections.get("bounds")? };
        sections.ensure(!strings.bounds.is_empty(), name)?;
        Ok(strings)
    }

    pub fn save(&self, sections: &mut Sections, name: &str) {
        sections.put(&format!("{name}.text"), self.text.clone());
        sections.put(&format!("{name}.bounds"), self.bounds.clone());
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[u8] {
        &self.text[self.bounds[id as usize] as usize..self.bounds[id as usize + 1] as usize]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.len() as u32).map(|id| self.get(id))
    }
}

impl<S: AsRef<[u8]>> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(strings: I) -> Self {
        let mut text = Vec::new();
        let mut bounds = vec![0];
        for string in strings {
            text.extend_from_slice(string.as_ref());
            bounds.push(text.len() as u64);
        }
        Self { text: text.into(), bounds: bounds.into() }
    }
}

/// Whether `bounds` cuts `0..len` into consecutive ranges.
pub fn are_bounds(bounds: &[u64], len: usize) -> bool {
    bounds.first() == Some(&0) && bounds.last() == Some(&(len as u64)) && bounds.is_sorted()
}

/// Numbers strings in the order in which they are first seen.
pub struct Interner {
    text: Vec<u8>,
    bounds: Vec<usize>,
    table: HashTable<Interned>,
    hasher: foldhash::fast::RandomState,
}

/// Most words are told apart by their ends and length alone, without a visit to the text.
#[derive(Clone, Copy)]
struct Interned {
    ends: Ends,
    len: u32,
    id: u32,
}

impl Default for Interner {
    fn default() -> Self {
        let (table, hasher) = Default::default();
        Self { text: Vec::new(), bounds: vec![0], table, hasher }
    }
}

impl Interner {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn get(&self, id: u32) -> &[u8] {
        &self.text[self.bounds[id as usize]..self.bounds[id as usize + 1]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.len() as u32).map(|id| self.get(id))
    }

    #[inline(always)]
    pub fn find(&self, string: &[u8]) -> Option<u32> {
        let ends = ends(string);
        let same = |entry: &Interned| {
            entry.ends == ends
                && entry.len as usize == string.len()
                && (string.len() <= size_of::<Ends>() || self.is(entry.id, string))
        };
        self.table.find(hash(&self.hasher, ends, string), same).map(|entry| entry.id)
    }

    /// Out of line, so that the common case is short enough to be inlined in the search.
    #[inline(never)]
    fn is(&self, id: u32, string: &[u8]) -> bool {
        self.get(id) == string
    }

    /// The id of `string`, which is [`Self::len`] as it was before the call if it is new.
    pub fn intern(&mut self, string: &[u8]) -> u32 {
        self.find(string).unwrap_or_else(|| {
            let entry =
                Interned { ends: ends(string), len: string.len() as u32, id: self.len() as u32 };
            self.text.extend_from_slice(string);
            self.bounds.push(self.text.len());
            let rehash = |entry: &Interned| {
                let start = self.bounds[entry.id as usize];
                hash(&self.hasher, entry.ends, &self.text[start..start + entry.len as usize])
            };
            self.table.insert_unique(rehash(&entry), entry, rehash);
            entry.id
        })
    }

    /// The ids from most to least frequent, ties in byte order, and each id's place in that.
    pub fn by_frequency(&self, frequencies: &[u64]) -> (Vec<u32>, Vec<u32>) {
        // The first eight bytes settle most ties without a visit to the text.
        let key = |(id, string): (u32, &[u8])| {
            let start = std::array::from_fn(|at| string.get(at).copied().unwrap_or(0));
            (Reverse(frequencies[id as usize]), u64::from_be_bytes(start), id)
        };
        let mut keys: Vec<_> = (0..).zip(self.iter()).map(key).collect();
        keys.sort_unstable_by(|a, b| {
            (a.0, a.1).cmp(&(b.0, b.1)).then_with(|| self.get(a.2).cmp(self.get(b.2)))
        });
        let order: Vec<u32> = keys.iter().map(|key| key.2).collect();
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &id)| places[id as usize] = place);
        (order, places)
    }
}

/// With the length, this determines a string of up to its own size.
type Ends = [u64; 2];

#[inline(always)]
fn ends(string: &[u8]) -> Ends {
    let (Some(&first), Some(&last)) = (string.first(), string.last()) else { return [0; 2] };
    // Every form is made, since a branch on the length of a word is a coin toss.
    let short = [u32::from_le_bytes([first, string[string.len() / 2], last, 0]).into(), 0];
    let fours = first_and_last(string).map(|four| u32::from_le_bytes(four).into());
    let eights = first_and_last(string).map(u64::from_le_bytes);
    let either = |least, long: Ends, short: Ends| {
        [0, 1].map(|end| select_unpredictable(string.len() >= least, long[end], short[end]))
    };
    either(8, eights, either(4, fours, short))
}

/// The first `N` bytes and the last, or zeros if there are too few.
#[inline(always)]
fn first_and_last<const N: usize>(string: &[u8]) -> [[u8; N]; 2] {
    let string = select_unpredictable(string.len() >= N, string, &[0; 8][..N]);
    [string.first_chunk(), string.last_chunk()].map(|bytes| bytes.copied().unwrap_or([0; N]))
}

#[inline(always)]
fn hash(hasher: &foldhash::fast::RandomState, [first, last]: Ends, string: &[u8]) -> u64 {
    match string.len() <= size_of::<Ends>() {
        true => hasher.hash_one((first, last)),
        false => hasher.hash_one(string),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn strings_that_differ_in_one_byte_or_in_length_get_their_own_ids(
            base in prop::collection::vec(0..2u8, 0..24),
        ) {
            let flipped = (0..base.len()).map(|at| [&base[..at], &[2], &base[at + 1..]].concat());
            let strings = Vec::from_iter((0..=base.len()).map(|len| base[..len].to_vec()).chain(flipped));
            let mut interner = Interner::default();
            for _ in 0..2 {
                for (id, string) in (0..).zip(&strings) {
                    prop_assert_eq!(interner.intern(string), id);
                }
            }
        }
    }
}
