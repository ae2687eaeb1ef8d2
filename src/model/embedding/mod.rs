//! A pretrained encoder's similarities between the words of each pair, and how far to trust them.
//!
//! A pair's similarities depend on its own words alone, and the trust on a sample that adds up
//! exactly. So neither depends on shards, on repeats or on the order of lines.

#[cfg_attr(not(feature = "pretrained"), path = "no_embedder.rs")]
mod embedder;
mod encoding;
mod similarities;
mod trust;
mod vectors;

use std::fmt;

use serde::{Deserialize, Serialize};

use self::trust::Sample;
pub use self::{embedder::Embedder, encoding::Encoding, similarities::Similarities};
use crate::{
    advice::Advice,
    error::{Result, bail},
    store::{sections::Sections, state::State},
    text::problems::printable,
};

pub const DEFAULT_ENCODER: &str = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2";

/// The prefix of this module's sections, in a state and in a counts file's model.
pub const SECTIONS: &str = "embedding";

/// A choice of encoder. What is left open is the default, or what a saved model records.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pretrained {
    /// A folder, or a name on the Hugging Face hub.
    pub name: Option<String>,
    /// Counted from 1.
    pub layer: Option<usize>,
}

/// How far the download of one of an encoder's files has come, in bytes.
pub struct Download<'a> {
    pub file: &'a str,
    pub cache: &'a std::path::Path,
    pub done: u64,
    pub size: u64,
}

/// Which encoder made some similarities.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EncoderRecord {
    /// Where it was found. Only the rest tells encoders apart.
    pub name: String,
    pub layer: usize,
    /// Of its weights and its tokenizer, in hexadecimal.
    pub hash: String,
}

impl EncoderRecord {
    pub fn matches(&self, other: &Self) -> bool {
        (self.layer, &self.hash) == (other.layer, &other.hash)
    }
}

impl fmt::Display for EncoderRecord {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let name = printable(self.name.as_bytes(), 200);
        write!(
            out,
            "layer {} of {name} (weights {:.8})",
            self.layer,
            printable(self.hash.as_bytes(), 32)
        )
    }
}

/// What a state or a model keeps of its encoder, apart from the similarities.
#[derive(Clone)]
pub struct EncoderSummary {
    pub encoder: EncoderRecord,
    sample: Sample,
}

impl EncoderSummary {
    /// Reads it from a state's sections or a counts file's model, if they were made with an encoder.
    pub fn load(sections: &Sections) -> Result<Option<Self>> {
        let sections = sections.under(SECTIONS);
        if !sections.contains("encoder") {
            return Ok(None);
        }
        Ok(Some(Self { encoder: sections.get_json("encoder")?, sample: Sample::load(&sections)? }))
    }

    /// To be put under [`SECTIONS`].
    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        sections.put_json("encoder", &self.encoder);
        self.sample.save(&mut sections);
        sections
    }

    /// From 0, for an encoder that knows nothing of these languages, to 1.
    pub fn trust(&self) -> f32 {
        self.sample.trust()
    }

    /// Adds that of other text, with the same encoder. The order does not matter.
    pub fn add(&mut self, other: &Self) {
        if other.encoder.name < self.encoder.name {
            self.encoder = other.encoder.clone();
        }
        self.sample.add(&other.sample);
    }

    /// Fails unless two files, which are named, had the same encoder or none.
    pub fn require_same(files: [(&str, Option<&Self>); 2]) -> Result<()> {
        let [(first, a), (second, b)] = files.map(|(name, it)| (name, it.map(|it| &it.encoder)));
        if a.zip(b).map_or(a == b, |(a, b)| a.matches(b)) {
            return Ok(());
        }
        let [a, b] = [a, b].map(|it| it.map_or("no encoder".into(), ToString::to_string));
        bail!(advice: Advice::EncodeText, "{first} was made with {a}, and {second} with {b}")
    }
}

pub fn is_encoded(state: &State) -> bool {
    state.sections.contains("embedding.encoder")
}

/// What the joint model reads.
#[derive(Clone)]
pub struct Embedding {
    pub similarities: Similarities,
    pub trust: f32,
}

impl Embedding {
    /// That of a state by itself. `None` without an encoder, or with one that is of no use.
    pub fn of(state: &State) -> Result<Option<Self>> {
        Self::trusted(state, EncoderSummary::load(&state.sections)?.as_ref())
    }

    /// That of a state which is aligned with the model `name`, and so has that model's trust.
    pub fn for_model(
        state: &State,
        name: &str,
        model: Option<&EncoderSummary>,
    ) -> Result<Option<Self>> {
        let own = EncoderSummary::load(&state.sections)?;
        EncoderSummary::require_same([(name, model), (state.name(), own.as_ref())])?;
        Self::trusted(state, model)
    }

    fn trusted(state: &State, summary: Option<&EncoderSummary>) -> Result<Option<Self>> {
        let Some(trust) = summary.map(EncoderSummary::trust) else { return Ok(None) };
        let similarities = Similarities::load(&state.sections.under(SECTIONS), &state.corpus)?;
        if similarities.pairs() < state.corpus.len() {
            let (name, done) = (state.name(), similarities.pairs());
            bail!("{name} is the checkpoint of an encoding that has done only {done} pairs");
        }
        Ok((trust > 0.0).then_some(Self { similarities, trust }))
    }
}
