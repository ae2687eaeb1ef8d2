//! One side's word ids, each in no more bits than the vocabulary needs.

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use crate::{
    error::Result,
    memory::prefetch_at,
    store::{array::Array, sections::Sections, spool::Spool},
};

/// Fewer would save little, and so many are read fastest.
const LEAST_BITS: usize = 16;
/// As formats 1 and 2 store them.
const PLAIN_BITS: usize = 32;

/// Id `k` is the bits from `k * bits` on, counted from the lowest bit of the first byte.
#[derive(Clone)]
pub struct Tokens {
    bytes: Array<u8>,
    bits: usize,
    len: usize,
    plain: Arc<OnceLock<Array<u32>>>,
}

impl From<Array<u32>> for Tokens {
    fn from(ids: Array<u32>) -> Self {
        Self { bytes: ids.bytes(), bits: PLAIN_BITS, len: ids.len(), plain: Arc::new(ids.into()) }
    }
}

impl Tokens {
    pub fn load(sections: &Sections) -> Result<Self> {
        if sections.contains("tokens") {
            return sections.get::<u32>("tokens").map(Self::from);
        }
        let bytes = sections.get::<u8>("packed.ids")?;
        let bits = sections.get_json("packed.bits")?;
        sections.ensure((LEAST_BITS..PLAIN_BITS).contains(&bits), "width of word ids")?;
        Ok(Self::packed(bytes, bits))
    }

    fn packed(bytes: Array<u8>, bits: usize) -> Self {
        Self { len: 8 * bytes.len() / bits, bytes, bits, plain: Arc::default() }
    }

    pub fn save(&self, sections: &mut Sections) {
        if self.is_plain() {
            return sections.put("tokens", self.bytes.clone());
        }
        sections.put("packed.ids", self.bytes.clone());
        sections.put_json("packed.bits", &self.bits);
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_plain(&self) -> bool {
        self.bits == PLAIN_BITS
    }

    #[inline(always)]
    pub fn ids(&self, span: Range<usize>) -> Ids<'_> {
        Ids { bytes: &self.bytes, bits: self.bits, span }
    }

    /// Starts to load the ids from `first` on.
    #[inline(always)]
    pub fn prefetch(&self, first: usize) {
        prefetch_at(&self.bytes, first * self.bits / 8);
    }

    /// All the ids. The first call unpacks them onto the heap, so this is only for the models that
    /// keep something there for each token anyway.
    #[inline(always)]
    pub fn plain(&self) -> &Array<u32> {
        self.plain.get_or_init(|| Vec::from_iter(self.ids(0..self.len)).into())
    }

    #[cfg(test)]
    pub fn was_unpacked(&self) -> bool {
        self.plain.get().is_some()
    }
}

/// Some consecutive ids. `fold` and `for_each` are quicker than `next`.
#[derive(Clone)]
pub struct Ids<'a> {
    bytes: &'a [u8],
    bits: usize,
    span: Range<usize>,
}

impl<'a> Ids<'a> {
    /// The first `len` in `bytes`.
    pub fn new(bytes: &'a [u8], bits: usize, len: usize) -> Self {
        Self { bytes, bits, span: 0..len }
    }

    /// Replaces what `room` holds.
    #[inline(always)]
    pub fn read(self, room: &mut Vec<u32>) -> &[u32] {
        room.clear();
        match self.halves() {
            Some(halves) => room.extend(halves),
            None => room.extend(self.span.clone().map(|at| self.get(at))),
        }
        room
    }

    #[inline]
    pub fn equals(&self, other: &Self) -> bool {
        match (self.as_halves(), other.as_halves()) {
            (Some(ours), Some(theirs)) => ours == theirs,
            _ => self.len() == other.len() && self.clone().eq(other.clone()),
        }
    }

    #[inline(always)]
    fn as_halves(&self) -> Option<&'a [[u8; 2]]> {
        (self.bits == 16).then(|| &self.bytes.as_chunks().0[self.span.clone()])
    }

    #[inline(always)]
    fn halves(&self) -> Option<impl Iterator<Item = u32> + 'a> {
        Some(self.as_halves()?.iter().map(|&half| u16::from_le_bytes(half).into()))
    }

    #[inline(always)]
    fn get(&self, at: usize) -> u32 {
        let bit = at * self.bits;
        let last = |rest: &[u8]| rest.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
        let rest = &self.bytes[bit / 8..];
        let eight =
            rest.first_chunk().map_or_else(|| last(rest), |&bytes| u64::from_le_bytes(bytes));
        (eight >> (bit % 8) & ((1 << self.bits) - 1)) as u32
    }
}

impl Iterator for Ids<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        self.span.next().map(|at| self.get(at))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.span.size_hint()
    }

    // Plain loops, since a kernel's closure must be inlined to get its instructions.
    #[inline(always)]
    fn fold<B, F: FnMut(B, u32) -> B>(self, mut so_far: B, mut step: F) -> B {
        if let Some(halves) = self.halves() {
            for id in halves {
                so_far = step(so_far, id);
            }
            return so_far;
        }
        for id in self {
            so_far = step(so_far, id);
        }
        so_far
    }
}

impl ExactSizeIterator for Ids<'_> {}

/// The bits for ids under `bound`.
pub fn bits_for(bound: usize) -> usize {
    (bound.next_power_of_two().trailing_zeros() as usize).clamp(LEAST_BITS, PLAIN_BITS)
}

/// The bytes that hold `ids`, if `before` others precede them. Those may share the first byte.
pub fn pack(ids: &[u32], bits: usize, before: usize) -> Vec<u8> {
    if bits == 16 {
        return Vec::from_iter(ids.iter().map(|&id| (id as u16).to_le_bytes())).into_flattened();
    }
    let mut waiting = 0u64;
    let mut filled = before * bits % 8;
    let len = (filled + ids.len() * bits).div_ceil(8);
    let mut bytes = vec![0; len + 8];
    let mut end = 0;
    for &id in ids {
        waiting |= u64::from(id) << filled;
        filled += bits;
        bytes[end..end + 8].copy_from_slice(&waiting.to_le_bytes());
        (end, waiting, filled) = (end + filled / 8, waiting >> (filled / 8 * 8), filled % 8);
    }
    bytes.truncate(len);
    bytes
}

/// Joins what [`pack`] gives for consecutive runs, off the heap.
pub struct TokensWriter {
    bytes: Spool<u8>,
    bits: usize,
    len: usize,
    /// The last byte, while it has room for more.
    unfinished: Option<u8>,
}

impl TokensWriter {
    pub fn new(bits: usize) -> Self {
        Self { bytes: Spool::default(), bits, len: 0, unfinished: None }
    }

    /// Adds `len` ids.
    pub fn append(&mut self, mut packed: Vec<u8>, len: usize) -> Result<()> {
        if let Some((first, shared)) = packed.first_mut().zip(self.unfinished) {
            *first |= shared;
        }
        self.len += len;
        self.unfinished = packed.pop_if(|_| !(self.len * self.bits).is_multiple_of(8));
        self.bytes.extend(&packed)
    }

    pub fn finish(mut self) -> Result<Tokens> {
        self.bytes.extend(self.unfinished.as_slice())?;
        Ok(Tokens::packed(self.bytes.snapshot()?, self.bits))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn ids_come_back_at_any_width_however_they_were_cut(
            bits in LEAST_BITS..=PLAIN_BITS,
            runs in prop::collection::vec(prop::collection::vec(any::<u32>(), 0..12), 0..6),
            [skipped, left]: [prop::sample::Index; 2],
        ) {
            let (mut writer, mut all) = (TokensWriter::new(bits), Vec::new());
            for run in runs {
                let run = Vec::from_iter(run.iter().map(|id| id >> (32 - bits)));
                writer.append(pack(&run, bits, all.len()), run.len()).unwrap();
                all.extend(run);
            }
            let mut sections = Sections::default();
            writer.finish().unwrap().save(&mut sections);
            let tokens = Tokens::load(&sections).unwrap();
            prop_assert_eq!(&**tokens.plain(), &all);
            let first = skipped.index(all.len() + 1);
            let span = first..first + left.index(all.len() - first + 1);
            let (mut folded, mut room) = (Vec::new(), vec![7]);
            tokens.ids(span.clone()).for_each(|id| folded.push(id));
            prop_assert_eq!(&folded, &all[span.clone()]);
            let is_start = all.starts_with(&folded);
            prop_assert_eq!(tokens.ids(span.clone()).equals(&tokens.ids(0..span.len())), is_start);
            prop_assert_eq!(tokens.ids(span).read(&mut room), folded);
        }
    }
}
