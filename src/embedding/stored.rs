//! What a state or a counts file keeps of an encoder.

use super::{
    record::EncoderRecord,
    similarities::{PairSimilarities, Similarities},
    trust::Sample,
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    store::{sections::Sections, state::State},
};

/// The prefix of this module's sections, in a state and in a counts file's model.
pub const SECTIONS: &str = "embedding";

/// What a state or a model keeps of its encoder, apart from the similarities.
#[derive(Clone)]
pub struct EncoderSummary {
    pub encoder: EncoderRecord,
    pub(super) sample: Sample,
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
        let [(first, a), (second, b)] =
            files.map(|(name, summary)| (name, summary.map(|summary| &summary.encoder)));
        if a.zip(b).map_or(a == b, |(a, b)| a.matches(b)) {
            return Ok(());
        }
        let [a, b] = [a, b].map(|record| record.map_or("no encoder".into(), ToString::to_string));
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

    #[inline]
    pub fn of_pair(&self, pair: usize) -> PairSimilarities<'_> {
        self.similarities.of_pair(pair, self.trust)
    }

    fn trusted(state: &State, summary: Option<&EncoderSummary>) -> Result<Option<Self>> {
        let Some(trust) = summary.map(EncoderSummary::trust) else { return Ok(None) };
        let similarities = Similarities::load(&state.sections.under(SECTIONS), &state.corpus)?;
        if similarities.pairs() < state.corpus.len() {
            let name = state.name();
            let done = similarities.pairs();
            bail!("{name} is the checkpoint of an encoding that has done only {done} pairs");
        }
        Ok((trust > 0.0).then_some(Self { similarities, trust }))
    }
}
