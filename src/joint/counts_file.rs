//! The joint model as a counts file: making one, adding them, and opening one for use.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    counts::{CountsSum, JointCounts},
    decoder::Finished,
    dictionary,
    learned::Learned,
    quality::Tally,
    repeats::{Census, CensusSum, Keys},
    seen::Seen,
    settings::Settings,
    tables::{Tables, index},
};
use crate::{
    advice::Advice,
    embedding::{self, Embedding, EncoderSummary},
    error::{Result, bail},
    model::Model,
    store::{
        container::Container,
        corpus::Corpus,
        counts::{Counts, FULL_LINK, Summary},
        sections::Sections,
        state::State,
    },
    text::tokens::Tokenising,
};

/// Adds states and counts files of the joint model, in any order and grouping.
#[derive(Default)]
pub struct JointSum {
    counts: CountsSum,
    /// The counts of shards that are the same text, once for each text.
    twin_shards: BTreeMap<u64, JointCounts>,
    /// Of the parts that no sweep has seen, from which their first sweep learns of their repeats.
    census: Option<CensusSum>,
    seen: Seen,
    /// Whether a trained part has no sample of its pairs, as in format 1.
    has_unseen: bool,
    pairs: u64,
    settings: Option<Settings>,
    /// The fewest and the most sweeps that any part has behind it.
    sweeps: Option<[u32; 2]>,
    /// States that were trained on top of one prior bring it in once.
    priors: Vec<u64>,
    /// The first part's name, and the encoder that all must share.
    encoder: Option<(String, Option<EncoderSummary>)>,
}

impl JointSum {
    pub fn add_state(&mut self, state: &State) -> Result<()> {
        let (corpus, mut learned) = (&state.corpus, Learned::of(state)?);
        self.add_encoder(&state.sections)?;
        learned.repeats.among_shards = true;
        if learned.is_new {
            self.census.get_or_insert_default().add_shard(&Keys::of_state(state))?;
        }
        if learned.sweeps > 0 {
            self.seen.add(&Seen::of(corpus, &learned));
        }
        let counts = learned.own_counts(corpus);
        match learned.repeats.twin_shard {
            Some(id) => drop(self.twin_shards.insert(id, counts)),
            None => self.counts.add(&counts),
        }
        self.describe(corpus.len() as u64, learned.settings, [learned.sweeps; 2]);
        if let Some(prior) = &learned.prior {
            let fingerprint = fingerprint(prior);
            if !self.priors.contains(&fingerprint) {
                self.priors.push(fingerprint);
                self.counts.add(&JointCounts::load(prior)?);
                self.seen.add(&Seen::load(&prior.model)?.unwrap_or_default());
                self.pairs = self.pairs.saturating_add(prior.summary.pairs);
            }
        }
        Ok(())
    }

    pub fn add_counts(&mut self, counts: &Counts) -> Result<()> {
        let model = &counts.model;
        require_joint(&counts.summary, model.origin())?;
        self.add_encoder(model)?;
        if let Some(census) = Census::load(model)? {
            self.census.get_or_insert_default().add(&census)?;
        }
        match Seen::load(model)? {
            Some(seen) => self.seen.add(&seen),
            None => self.has_unseen = true,
        }
        if model.contains("twin-shards") {
            let part =
                |name: &str| JointCounts::load(&Counts::load(&model.under("parts").under(name))?);
            self.counts.add(&part("rest")?);
            for &id in model.get::<u64>("twin-shards")?.iter() {
                self.twin_shards.insert(id, part(&format!("{id:016x}"))?);
            }
        } else {
            self.counts.add(&JointCounts::load(counts)?);
        }
        self.describe(counts.summary.pairs, Settings::load(model)?, model.get_json("sweeps")?);
        Ok(())
    }

    /// Adds each pair of `entries` as if it had been seen linked as often as `counts` says.
    pub fn add_dictionary(&mut self, entries: &Corpus, counts: &[f64]) {
        self.counts.add(&dictionary::counts(entries, counts));
    }

    fn add_encoder(&mut self, part: &Sections) -> Result<()> {
        let (name, encoder) = (part.origin(), EncoderSummary::load(part)?);
        let (first, sum) = self.encoder.get_or_insert_with(|| (name.into(), encoder.clone()));
        EncoderSummary::require_same([(first, sum.as_ref()), (name, encoder.as_ref())])?;
        sum.iter_mut().zip(&encoder).for_each(|(sum, encoder)| sum.add(encoder));
        Ok(())
    }

    fn describe(&mut self, pairs: u64, settings: Settings, [fewest, most]: [u32; 2]) {
        self.pairs = self.pairs.saturating_add(pairs);
        self.settings = Some(self.settings.map_or(settings, |so_far| so_far.merged(settings)));
        self.sweeps =
            Some(self.sweeps.map_or([fewest, most], |[a, b]| [a.min(fewest), b.max(most)]));
    }

    /// The sum as a prior needs it: exact counts, without the tables for aligning.
    pub fn finish_bare(mut self, tokenising: Tokenising) -> Counts {
        self.twin_shards.values().for_each(|counts| self.counts.add(counts));
        let summary = Summary { model: Model::Joint.name(), tokenising, pairs: self.pairs };
        let mut counts = self.counts.finish().into_file(summary);
        self.settings.unwrap_or(Settings::CURRENT).save(&mut counts.model);
        if !self.has_unseen {
            self.seen.save(&mut counts.model);
        }
        counts.model.put_json("sweeps", &self.sweeps.unwrap_or_default());
        counts
    }

    pub fn finish(mut self, tokenising: Tokenising) -> Result<Counts> {
        let (census, parts) = (self.census.take(), self.keep_parts(tokenising));
        let encoder = self.encoder.take().and_then(|(_, encoder)| encoder);
        let mut file = self.finish_bare(tokenising);
        if let Some(encoder) = encoder {
            file.model.put_under(embedding::SECTIONS, &encoder.sections());
        }
        let (counts, settings) = (JointCounts::load(&file)?, Settings::load(&file.model)?);
        let tables = Tables::new(&counts, &index(&counts, &settings), settings);
        file.model.put_under("tables", &tables.sections());
        if let Some(census) = census {
            census.finish()?.save(&mut file.model);
        }
        if let Some((ids, parts)) = parts {
            file.model.put("twin-shards", ids);
            file.model.put_under("parts", &parts);
        }
        Ok(file)
    }

    /// The ids of the twin shards, and their counts apart from the rest, so that a later sum can
    /// take each once.
    fn keep_parts(&mut self, tokenising: Tokenising) -> Option<(Vec<u64>, Sections)> {
        self.twin_shards.first_key_value()?;
        let rest = std::mem::take(&mut self.counts).finish();
        self.counts.add(&rest);
        let twins = self.twin_shards.iter().map(|(id, counts)| (format!("{id:016x}"), counts));
        let mut parts = Sections::default();
        for (name, counts) in twins.chain([("rest".to_owned(), &rest)]) {
            let summary = Summary { model: Model::Joint.name(), tokenising, pairs: 0 };
            parts.put_under(&name, &counts.clone().into_file(summary).sections());
        }
        Some((self.twin_shards.keys().copied().collect(), parts))
    }
}

/// A counts file, opened for aligning at a cost that does not grow with it.
pub struct MappedModel {
    pub name: String,
    pub summary: Summary,
    file: Arc<Container>,
    pub finished: Arc<Finished>,
    pub encoder: Option<EncoderSummary>,
    /// The fewest and the most sweeps that any of its parts has behind it.
    pub sweeps: [u32; 2],
    /// Tells this file from others.
    pub fingerprint: u64,
}

impl MappedModel {
    pub fn open(file: Arc<Container>) -> Result<Self> {
        let (summary, sections) = (Counts::summary_of(&file)?, file.unchecked_sections());
        let name = sections.origin().to_owned();
        require_joint(&summary, &name)?;
        let model = sections.under("model");
        for name in ["sweeps", "effort", "settings", "calibration"]
            .into_iter()
            .filter(|it| model.contains(it))
        {
            file.check(&model.get::<u8>(name)?)?;
        }
        let (sweeps, fingerprint) = (model.get_json("sweeps")?, file.fingerprint());
        let tables = Tables::open(Arc::clone(&file), Settings::load(&model)?)?;
        let finished = Finished::new(tables, &Tally::load(&model)?).into();
        let mut model = Self { name, summary, sweeps, fingerprint, file, finished, encoder: None };
        model.encoder = EncoderSummary::load(&model.verified(embedding::SECTIONS)?)?;
        Ok(model)
    }

    /// The similarities of `state`, which must have had this model's encoder, at this model's trust.
    pub fn embedding(&self, state: &State) -> Result<Option<Embedding>> {
        Embedding::for_model(state, &self.name, self.encoder.as_ref())
    }

    /// The census of the shards, if no sweep has seen them yet.
    pub fn census(&self) -> Result<Option<Census>> {
        Census::load(&self.verified("census")?)
    }

    pub fn seen(&self) -> Result<Option<Seen>> {
        Seen::load(&self.verified("seen")?)
    }

    /// The model's sections, of which those that begin with `name` may now be read.
    fn verified(&self, name: &str) -> Result<Sections> {
        let model = self.file.unchecked_sections().under("model");
        for (_, bytes) in model.iter().filter(|(section, _)| section.starts_with(name)) {
            self.file.check(bytes)?;
        }
        Ok(model)
    }

    /// Fails unless these can be the summed counts of shards, of which `state` is one.
    pub fn require_shard(&self, state: &State, learned: &Learned) -> Result<()> {
        let (name, shard, sweeps) = (&self.name, state.name(), learned.sweeps);
        self.summary.require_tokenising(name, state.corpus.tokenising, shard)?;
        if self.sweeps != [sweeps; 2] {
            let [fewest, most] = self.sweeps;
            let theirs =
                if fewest == most { most.to_string() } else { format!("{fewest} to {most}") };
            bail!(
                advice: Advice::SumShards,
                "{shard} has had {sweeps} sweeps, but {name} counts text that has had {theirs}"
            );
        }
        if self.summary.pairs < state.corpus.len() as u64 {
            bail!("{name} counts fewer pairs than {shard} has, so it cannot include them");
        }
        let seen = self.seen()?.filter(|_| sweeps > 0);
        if seen.is_some_and(|seen| !seen.includes(&Seen::of(&state.corpus, learned))) {
            bail!(advice: Advice::SumShards, "{shard} is not among the shards that {name} counts");
        }
        Ok(())
    }
}

/// Tells one prior from another. It hashes what format 1 holds, as format 1 holds it, since
/// checkpoints of that format store it.
pub fn fingerprint(prior: &Counts) -> u64 {
    let mut model = Sections::default();
    for (name, bytes) in prior.model.iter() {
        let is_jumps = name.starts_with("jumps.") && !name.ends_with(".edges");
        if is_jumps || name.starts_with("swept.") || ["effort", "sweeps"].contains(&name) {
            model.put(name, bytes.clone());
        }
        if let Some((name, swept)) = name.strip_prefix("weighted.").zip(bytes.cast::<u64>())
            && name.starts_with("swept.")
        {
            model.put(name, Vec::from_iter(swept.iter().map(|tokens| tokens / FULL_LINK)));
        }
    }
    Counts { model, ..prior.clone() }.sections().fingerprint()
}

fn require_joint(summary: &Summary, name: &str) -> Result<()> {
    if summary.model != Model::Joint.name() {
        bail!("{name} holds the model `{}`, and this needs the counts of `joint`", summary.model);
    }
    Ok(())
}
