//! A counts file: a trained model without its corpus.

use std::path::Path;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::{
    array::Array,
    container::{Container, Kind},
    corpus::Vocabulary,
    output::Output,
    sections::Sections,
};
use crate::{
    error::{Result, bail},
    sides::{BySide, Side},
    text::tokens::Tokenising,
};

/// The summed weight of the links between two words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct PairCount {
    pub words: BySide<u32>,
    pub weight: u64,
}

impl PairCount {
    /// With the ids that `ids` has for its words.
    #[inline(always)]
    pub fn renumbered(self, ids: BySide<&[u32]>) -> Self {
        Self { words: ids.zip(self.words).map(|(ids, word)| ids[word as usize]), ..self }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub model: String,
    pub tokenising: Tokenising,
    /// The sentence pairs that were counted.
    pub pairs: u64,
}

impl Summary {
    /// Fails unless `other`, which reads text with `tokenising`, has words like those of `name`.
    pub fn require_tokenising(
        &self,
        name: &str,
        tokenising: Tokenising,
        other: &str,
    ) -> Result<()> {
        self.tokenising.require_same_words(tokenising, [name, other])
    }
}

#[derive(Clone)]
pub struct Counts {
    pub summary: Summary,
    pub vocabularies: BySide<Vocabulary>,
    /// Sorted by word ids, with no pair twice.
    pub links: Array<PairCount>,
    /// Whatever else the model needs.
    pub model: Sections,
}

impl Counts {
    pub fn from_container(container: &Container) -> Result<Self> {
        Self::summary_of(container)?;
        Self::load(&container.check_all()?)
    }

    /// Reads and verifies the summary alone.
    pub fn summary_of(container: &Container) -> Result<Summary> {
        let sections = container.unchecked_sections();
        if container.kind != Kind::Counts {
            bail!("{} is a state, not a counts file; `sum-counts` makes one", sections.origin());
        }
        container.check(&sections.get::<u8>("summary")?)?;
        sections.get_json("summary")
    }

    pub fn load(sections: &Sections) -> Result<Self> {
        let vocabularies =
            BySide::from_fn(|side| Vocabulary::load(&sections.under(side.name()))).transpose()?;
        let links = Self::load_links(sections, "links", &vocabularies)?;
        let summary = sections.get_json("summary")?;
        let model = sections.under("model");
        Ok(Self { summary, vocabularies, links, model })
    }

    /// Reads a section of sorted pair counts, checking that each word is in range.
    pub fn load_links(
        sections: &Sections,
        name: &str,
        vocabularies: &BySide<Vocabulary>,
    ) -> Result<Array<PairCount>> {
        let links = sections.get::<PairCount>(name)?;
        let known = |link: &PairCount| {
            link.words
                .iter()
                .zip(vocabularies)
                .all(|(&word, vocabulary)| (word as usize) < vocabulary.len())
        };
        let sorted = links.is_sorted_by(|a, b| a.words < b.words);
        sections.ensure(sorted && links.iter().all(known), "pair counts")?;
        Ok(links)
    }

    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        sections.put_json("summary", &self.summary);
        for side in Side::BOTH {
            let mut vocabulary = Sections::default();
            self.vocabularies[side].save(&mut vocabulary);
            sections.put_under(side.name(), &vocabulary);
        }
        sections.put("links", self.links.clone());
        sections.put_under("model", &self.model);
        sections
    }

    /// Writes to `path` atomically, or to standard output.
    pub fn write(&self, path: Option<&Path>) -> Result<()> {
        Output::create(path)?.finish_with(Kind::Counts, &self.sections())
    }
}
