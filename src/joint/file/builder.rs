//! Makes a counts file from states, other counts files and dictionaries.

use std::collections::BTreeMap;

use super::{
    compat::{merged_settings, prior_fingerprint, upgrade_counts},
    counts_file::TRIGRAMS,
    exact::{load_counts, require_joint, save_counts},
    frozen::save_frozen,
    pair_sample::PairSample,
    settings::{load_settings, save_settings},
    state::load_state,
};
use crate::{
    embedding::{self, EncoderSummary},
    error::Result,
    joint::{
        counts::{
            dictionary::count_entries, exact::ExactCounts, freeze::freeze_for_decoding,
            state::Prior, sum::ExactCountsSum,
        },
        gold::convention,
        model::settings::{Scoring, Settings},
        repeats::{
            census::{Census, CensusSum},
            identity::PairKeys,
        },
        score::trigrams::Trigrams,
    },
    model::Model,
    store::{
        corpus::Corpus,
        counts::{Counts, Summary},
        sections::Sections,
        state::State,
    },
    text::tokens::Tokenising,
};

/// The parts may be added in any order and grouping.
#[derive(Default)]
pub struct CountsFileBuilder {
    counts: ExactCountsSum,
    /// The counts of shards that have a twin, by id, so that each such text counts once.
    twin_shards: BTreeMap<u64, ExactCounts>,
    /// The census of the parts that no sweep has seen. Their first sweep finds its repeats in it.
    census: Option<CensusSum>,
    sample: PairSample,
    /// Whether some part came without a sample. Then the sum has none either.
    lacks_sample: bool,
    pairs: u64,
    settings: Option<Settings>,
    /// The fewest and the most sweeps that any part has had.
    sweeps: Option<(u32, u32)>,
    /// The fingerprints of the priors so far. States that share a prior bring it in once.
    priors: Vec<u64>,
    /// What the parts have learnt from gold links.
    conventions: Vec<Sections>,
    /// The first part's name, and the encoder that all parts must share.
    encoder: Option<(String, Option<EncoderSummary>)>,
}

impl CountsFileBuilder {
    pub fn add_state(&mut self, file: &State) -> Result<()> {
        let mut state = load_state(file)?;
        self.add_encoder(&file.sections)?;
        state.repeats.among_shards = true;
        if state.is_new {
            self.census.get_or_insert_default().add_shard(&PairKeys::of_state(file))?;
        }
        if state.sweeps > 0 {
            self.sample.add(&PairSample::of(&state));
        }
        self.conventions.push(state.convention.clone());
        let counts = state.own_counts();
        match state.repeats.twin_shard {
            Some(id) => drop(self.twin_shards.insert(id, counts)),
            None => self.counts.add(&counts),
        }
        self.add_description(
            file.corpus.len() as u64,
            state.settings.clone(),
            (state.sweeps, state.sweeps),
        );
        state.prior.as_ref().map_or(Ok(()), |prior| self.add_prior(prior))
    }

    fn add_prior(&mut self, Prior { file, counts }: &Prior) -> Result<()> {
        let fingerprint = prior_fingerprint(file);
        if !self.priors.contains(&fingerprint) {
            self.priors.push(fingerprint);
            self.counts.add(counts);
            self.sample.add(&PairSample::load(&file.model)?.unwrap_or_default());
            self.pairs = self.pairs.saturating_add(file.summary.pairs);
        }
        Ok(())
    }

    pub fn add_counts(&mut self, file: &Counts) -> Result<()> {
        require_joint(&file.summary, file.model.origin())?;
        let model = upgrade_counts(file)?;
        self.add_encoder(&model)?;
        self.conventions.push(model.under(convention::SECTIONS));
        if let Some(census) = Census::load(&model)? {
            self.census.get_or_insert_default().add(&census)?;
        }
        match PairSample::load(&model)? {
            Some(sample) => self.sample.add(&sample),
            None => self.lacks_sample = true,
        }
        if model.contains("twin-shards") {
            let parts = model.under("parts");
            let load_part = |name: &str| load_counts(&Counts::load(&parts.under(name))?);
            self.counts.add(&load_part("rest")?);
            for &id in model.get::<u64>("twin-shards")?.iter() {
                self.twin_shards.insert(id, load_part(&twin_name(id))?);
            }
        } else {
            self.counts.add(&load_counts(file)?);
        }
        self.add_description(file.summary.pairs, load_settings(&model)?, model.get_json("sweeps")?);
        Ok(())
    }

    /// Adds each of the `entries` as if it had been seen linked so many `times`.
    pub fn add_dictionary(&mut self, entries: &Corpus, times: &[f64]) {
        self.counts.add(&count_entries(entries, times));
    }

    fn add_encoder(&mut self, part: &Sections) -> Result<()> {
        let name = part.origin();
        let encoder = EncoderSummary::load(part)?;
        let (first_name, sum) = self.encoder.get_or_insert_with(|| (name.into(), encoder.clone()));
        EncoderSummary::require_same([(first_name, sum.as_ref()), (name, encoder.as_ref())])?;
        if let (Some(sum), Some(encoder)) = (sum, &encoder) {
            sum.add(encoder);
        }
        Ok(())
    }

    fn add_description(&mut self, pairs: u64, settings: Settings, (fewest, most): (u32, u32)) {
        self.pairs = self.pairs.saturating_add(pairs);
        self.settings = Some(match self.settings.take() {
            Some(so_far) => merged_settings(so_far, settings),
            None => settings,
        });
        let (fewest_so_far, most_so_far) = self.sweeps.unwrap_or((fewest, most));
        self.sweeps = Some((fewest_so_far.min(fewest), most_so_far.max(most)));
    }

    /// The sum as a prior needs it. It has the exact counts, but no frozen ones.
    pub fn finish_as_prior(mut self, tokenising: Tokenising) -> Counts {
        for counts in self.twin_shards.values() {
            self.counts.add(counts);
        }
        let mut file = save_counts(self.counts.finish(), summary(tokenising, self.pairs));
        save_settings(&self.settings.unwrap_or(Settings::CURRENT), &mut file.model);
        if !self.lacks_sample {
            self.sample.save(&mut file.model);
        }
        file.model.put_json("sweeps", &self.sweeps.unwrap_or_default());
        file
    }

    /// The whole file.
    pub fn finish(mut self, tokenising: Tokenising) -> Result<Counts> {
        let census = self.census.take();
        let encoder = self.encoder.take().and_then(|(_, encoder)| encoder);
        let settings = self.settings.clone().unwrap_or(Settings::CURRENT);
        let twin_ids = Vec::from_iter(self.twin_shards.keys().copied());
        let parts = (!twin_ids.is_empty()).then(|| self.save_parts(tokenising));

        let convention = convention::merged(&self.conventions)?;

        let mut file = self.finish_as_prior(tokenising);
        file.model.put_under(convention::SECTIONS, &convention);
        let counts = load_counts(&file)?;
        let frozen = freeze_for_decoding(&counts, settings);
        save_frozen(&frozen, &mut file.model);
        if matches!(frozen.settings.scoring, Scoring::Fitted(_)) {
            let trigrams = Trigrams::count(&counts.vocabularies, &counts.frequencies);
            file.model.put_under(TRIGRAMS, &trigrams.sections());
        }
        if let Some(encoder) = encoder {
            file.model.put_under(embedding::SECTIONS, &encoder.sections());
        }
        if let Some(census) = census {
            census.finish()?.save(&mut file.model);
        }
        if let Some(parts) = parts {
            file.model.put("twin-shards", twin_ids);
            file.model.put_under("parts", &parts);
        }
        Ok(file)
    }

    /// The counts of each twin shard, and those of all the rest. A later sum needs them apart, in
    /// case it meets a twin again.
    fn save_parts(&mut self, tokenising: Tokenising) -> Sections {
        let rest = std::mem::take(&mut self.counts).finish();
        self.counts.add(&rest);
        let mut parts = Sections::default();
        let mut save = |name: &str, counts: ExactCounts| {
            parts.put_under(name, &save_counts(counts, summary(tokenising, 0)).sections());
        };
        for (&id, counts) in &self.twin_shards {
            save(&twin_name(id), counts.clone());
        }
        save("rest", rest);
        parts
    }
}

fn summary(tokenising: Tokenising, pairs: u64) -> Summary {
    Summary { model: Model::Joint.name(), tokenising, pairs }
}

fn twin_name(id: u64) -> String {
    format!("{id:016x}")
}
