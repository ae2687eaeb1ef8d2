//! A counts file that is open for aligning. Opening it costs the same whatever its size.

use std::sync::{Arc, OnceLock};

use super::{
    compat::upgrade_mapped, exact::require_joint, frozen::map_frozen, pair_sample::PairSample,
};
use crate::{
    advice::Advice,
    embedding::{self, Embedding, EncoderSummary},
    error::{Result, bail},
    joint::{
        counts::{look_up::CorpusWords, state::TrainingState},
        gold::{convention, linker::Linker},
        model::{frozen::FrozenModel, settings::FittedScoring},
        repeats::census::Census,
        score::{
            calibration::{Calibration, CalibrationSums},
            scorer::ScoreModel,
            trigrams::Trigrams,
        },
    },
    store::{
        container::Container,
        corpus::Corpus,
        counts::{Counts, Summary},
        sections::Sections,
        state::State,
    },
};

/// How the names of the small sections begin that are read when a file is opened.
const READ_AT_ONCE: [&str; 8] = [
    "convention.linker",
    "sweeps",
    "effort",
    "settings",
    "calibration",
    "jumps",
    "tables.tokens",
    embedding::SECTIONS,
];

pub(super) const TRIGRAMS: &str = "tables.trigrams";

pub struct CountsFile {
    container: Arc<Container>,
    pub summary: Summary,
    /// Its tables may be read only for words that have been through [`Self::look_up`].
    pub model: Arc<FrozenModel>,
    pub calibration: Arc<Calibration>,
    pub encoder: Option<EncoderSummary>,
    /// What it has learnt from gold links, if anything.
    pub linker: Option<Arc<Linker>>,
    /// The fewest and the most sweeps that any of its parts has had.
    sweeps: (u32, u32),
    score_model: OnceLock<Arc<ScoreModel>>,
}

impl CountsFile {
    pub fn open(container: Arc<Container>) -> Result<Self> {
        let summary = Counts::summary_of(&container)?;
        require_joint(&summary, container.unchecked_sections().origin())?;
        verify(&container, &READ_AT_ONCE)?;
        let model = upgrade_mapped(&container)?;
        Ok(Self {
            summary,
            sweeps: model.get_json("sweeps")?,
            model: Arc::new(map_frozen(&model)?),
            calibration: Arc::new(Calibration::new(&CalibrationSums::load(&model)?)),
            encoder: EncoderSummary::load(&model)?,
            linker: Linker::load(&model.under(convention::SECTIONS))?.map(Arc::new),
            score_model: OnceLock::new(),
            container,
        })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        self.container.unchecked_sections().origin()
    }

    /// Whether any of its parts was taught gold links.
    pub fn has_convention(&self) -> bool {
        self.container
            .unchecked_sections()
            .under("model")
            .under(convention::SECTIONS)
            .contains("examples")
    }

    /// Tells this file from others.
    pub fn fingerprint(&self) -> u64 {
        self.container.fingerprint()
    }

    /// Finds the words of `corpus`, and verifies the parts of the file that they lead to.
    pub fn look_up(&self, corpus: &Corpus) -> Result<CorpusWords> {
        CorpusWords::look_up(corpus, &self.model, Some(&self.container))
    }

    /// The similarities of `state` at this model's trust. The two must have had the same encoder.
    pub fn embedding(&self, state: &State) -> Result<Option<Embedding>> {
        Embedding::for_model(state, self.name(), self.encoder.as_ref())
    }

    /// Reads what `scoring`, which is this file's own, needs. That is done once.
    pub fn score_model(&self, scoring: &FittedScoring) -> Result<Arc<ScoreModel>> {
        if let Some(model) = self.score_model.get() {
            return Ok(model.clone());
        }
        let trigrams = Trigrams::load(&verify(&self.container, &[TRIGRAMS])?.under(TRIGRAMS))?;
        let model = ScoreModel::new(scoring, trigrams, self.name())?;
        Ok(self.score_model.get_or_init(|| Arc::new(model)).clone())
    }

    /// The census of the shards, if no sweep has seen them yet.
    pub fn census(&self) -> Result<Option<Census>> {
        Census::load(&verify(&self.container, &["census"])?)
    }

    pub fn pair_sample(&self) -> Result<Option<PairSample>> {
        PairSample::load(&verify(&self.container, &["seen"])?)
    }

    /// Fails if the file has nothing to align new text by.
    pub fn require_links(&self) -> Result<()> {
        let (_, most_sweeps) = self.sweeps;
        if self.summary.pairs == 0 {
            if self.encoder.is_some() {
                return Ok(());
            }
            bail!("{} was trained on no pairs, so it cannot align any", self.name());
        }
        if most_sweeps == 0 {
            bail!(advice: Advice::TrainBeforeSumming, "{} has word counts but no links", self.name());
        }
        Ok(())
    }

    /// Fails unless this file can be the sum of some shards, of which the one named `shard` is one.
    pub fn require_shard(&self, shard: &str, state: &TrainingState) -> Result<()> {
        let name = self.name();
        let sweeps = state.sweeps;
        self.summary.require_tokenising(name, state.corpus.tokenising, shard)?;
        if self.sweeps != (sweeps, sweeps) {
            let (fewest, most) = self.sweeps;
            let theirs =
                if fewest == most { most.to_string() } else { format!("{fewest} to {most}") };
            bail!(
                advice: Advice::SumShards,
                "{shard} has had {sweeps} sweeps, but the text in {name} has had {theirs}"
            );
        }
        if self.summary.pairs < state.corpus.len() as u64 {
            bail!("{name} has fewer pairs than {shard}, so it cannot include that shard");
        }
        if let Some(sample) = self.pair_sample()?
            && sweeps > 0
            && !sample.includes(&PairSample::of(state))
        {
            bail!(advice: Advice::SumShards, "{shard} is not among the shards that were summed into {name}");
        }
        Ok(())
    }
}

/// The model's sections. Those whose names begin with one of the `prefixes` may now be read.
fn verify(container: &Container, prefixes: &[&str]) -> Result<Sections> {
    let model = container.unchecked_sections().under("model");
    for (name, bytes) in model.iter() {
        if prefixes.iter().any(|prefix| name.starts_with(prefix)) {
            container.check(bytes)?;
        }
    }
    Ok(model)
}
