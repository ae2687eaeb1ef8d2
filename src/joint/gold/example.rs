//! A pair with gold links, as the model saw it before it was taught them.
//!
//! Examples name no corpus, so those of shards can be put together, and the linker fitted to all.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::{
    error::Result,
    links::Link,
    model::decoding::Cell,
    sides::{ByDirection, BySide},
    store::sections::Sections,
    text::tokens::MAX_SIDE_TOKENS,
};

/// The linker is shown the cells that have more than this in either direction.
pub const LEAST_PROBABILITY: f32 = 0.02;

/// All that the linker knows of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct WordFacts {
    /// Hashes of the word, of its last two letters, and of its first letter.
    pub keys: [u32; 3],
    /// From 0 for one token in 2,000 or fewer, to 255 for one in 33 or more.
    commonness: u8,
    pub is_punctuation: bool,
}

impl WordFacts {
    /// `rarity` is one over the word's relative frequency.
    pub fn new(word: &[u8], rarity: f32) -> Self {
        let word = String::from_utf8_lossy(word);
        let ending = word.char_indices().nth_back(1).map_or(0, |(at, _)| at);
        let first_letter = word.chars().next().map_or(0, char::len_utf8);
        let commonness = libm::logf(2000.0 / rarity) / libm::logf(60.0);
        Self {
            keys: [&word, &word[ending..], &word[..first_letter]]
                .map(|part| xxh3_64(part.as_bytes()) as u32),
            commonness: (255.0 * commonness.clamp(0.0, 1.0)) as u8,
            is_punctuation: !word.contains(char::is_alphanumeric),
        }
    }

    #[inline]
    pub fn commonness(&self) -> f32 {
        f32::from(self.commonness) * (1.0 / 255.0)
    }
}

/// A cell, with `P` and `Q` in 65,535ths.
type StoredCell = [u16; 4];
type StoredLink = [u16; 2];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Example {
    pub words: BySide<Vec<WordFacts>>,
    cells: Vec<StoredCell>,
    /// The links that the model gives by itself. These three lists are sorted.
    own: Vec<StoredLink>,
    sure: Vec<StoredLink>,
    possible: Vec<StoredLink>,
}

impl Example {
    pub fn new(
        words: BySide<Vec<WordFacts>>,
        cells: &[Cell],
        [own, sure, possible]: [&[Link]; 3],
    ) -> Self {
        let stored = |links: &[Link]| {
            let mut stored =
                Vec::from_iter(links.iter().map(|link| [link.source as u16, link.target as u16]));
            stored.sort_unstable();
            stored.dedup();
            stored
        };
        let cell = |Cell { link, probabilities }: &Cell| {
            let ByDirection { forward, reverse } =
                probabilities.map(|it| (it * f32::from(u16::MAX)) as u16);
            [link.source as u16, link.target as u16, forward, reverse]
        };
        Self {
            words,
            cells: cells.iter().map(cell).collect(),
            own: stored(own),
            sure: stored(sure),
            possible: stored(possible),
        }
    }

    pub fn cells(&self) -> Vec<Cell> {
        let cell = |&[source, target, forward, reverse]: &StoredCell| Cell {
            link: Link { source: source.into(), target: target.into() },
            probabilities: ByDirection { forward, reverse }
                .map(|it| f32::from(it) / f32::from(u16::MAX)),
        };
        self.cells.iter().map(cell).collect()
    }

    pub fn own_links(&self) -> Vec<Link> {
        self.own
            .iter()
            .map(|&[source, target]| Link { source: source.into(), target: target.into() })
            .collect()
    }

    pub fn sure_links(&self) -> usize {
        self.sure.len()
    }

    /// Whether `link` is right. `None` if it is only possible.
    pub fn verdict(&self, link: Link) -> Option<bool> {
        let is_in = |links: &[StoredLink]| {
            links.binary_search(&[link.source as u16, link.target as u16]).is_ok()
        };
        (is_in(&self.sure) || !is_in(&self.possible)).then(|| is_in(&self.sure))
    }

    fn is_sound(&self) -> bool {
        let links =
            self.cells.iter().map(|cell| [cell[0], cell[1]]).chain(self.own.iter().copied());
        let lengths = self.words.each_ref().map(Vec::len);
        lengths.iter().all(|&length| length <= MAX_SIDE_TOKENS)
            && links.into_iter().all(|[source, target]| {
                usize::from(source) < lengths.source && usize::from(target) < lengths.target
            })
    }
}

/// They are stored as JSON, which only fitting parses.
pub fn load_examples(sections: &Sections) -> Result<Vec<Example>> {
    let examples: Vec<Example> = sections.get_json("examples")?;
    sections.ensure(examples.iter().all(Example::is_sound), "examples")?;
    Ok(examples)
}
