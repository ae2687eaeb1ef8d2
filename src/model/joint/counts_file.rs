//! The joint model as a counts file: making one, adding them, and opening one for use.

use std::sync::Arc;

use super::{
    dictionary,
    evidence::{Evidence, EvidenceSum},
    learned::Learned,
    schedule::Effort,
    tables::{Tables, index},
};
use crate::{
    error::{Result, bail},
    model::Model,
    store::{
        container::Container,
        corpus::Corpus,
        counts::{Counts, Summary},
        state::State,
    },
    text::tokens::Tokenising,
};

/// Adds states and counts files of the joint model.
#[derive(Default)]
pub struct JointSum {
    evidence: EvidenceSum,
    pairs: u64,
    /// The most that any part was trained with.
    effort: Effort,
    /// The fewest and the most sweeps that any part has behind it.
    sweeps: Option<[u32; 2]>,
    /// States that were trained on top of one prior bring it in once.
    priors: Vec<u64>,
}

impl JointSum {
    pub fn add_state(&mut self, state: &State) -> Result<()> {
        let learned = Learned::of(state)?;
        self.effort = self.effort.max(learned.effort);
        self.add(
            &learned.own_evidence(&state.corpus),
            state.corpus.len() as u64,
            [learned.sweeps; 2],
        );
        if let Some(prior) = &learned.prior {
            let fingerprint = prior.sections().fingerprint();
            if !self.priors.contains(&fingerprint) {
                self.priors.push(fingerprint);
                self.add(&Evidence::load(prior)?, prior.summary.pairs, [learned.sweeps; 2]);
            }
        }
        Ok(())
    }

    pub fn add_counts(&mut self, counts: &Counts) -> Result<()> {
        require_joint(&counts.summary, counts.model.origin())?;
        self.effort = self.effort.max(counts.model.get_json("effort")?);
        self.add(&Evidence::load(counts)?, counts.summary.pairs, counts.model.get_json("sweeps")?);
        Ok(())
    }

    /// Adds each pair of `entries` as if it had been seen linked as often as `counts` says.
    pub fn add_dictionary(&mut self, entries: &Corpus, counts: &[f64]) {
        self.evidence.add(&dictionary::evidence(entries, counts));
    }

    fn add(&mut self, evidence: &Evidence, pairs: u64, [fewest, most]: [u32; 2]) {
        self.evidence.add(evidence);
        self.pairs = self.pairs.saturating_add(pairs);
        self.sweeps =
            Some(self.sweeps.map_or([fewest, most], |[a, b]| [a.min(fewest), b.max(most)]));
    }

    /// The sum as a prior needs it: exact counts, without the tables for aligning.
    pub fn finish_bare(self, tokenising: Tokenising) -> Counts {
        let evidence = self.evidence.finish();
        let mut model = evidence.model_sections();
        model.put_json("effort", &self.effort);
        model.put_json("sweeps", &self.sweeps.unwrap_or_default());
        let summary = Summary { model: Model::Joint.name(), tokenising, pairs: self.pairs };
        Counts { summary, vocabularies: evidence.vocabularies, links: evidence.links, model }
    }

    pub fn finish(self, tokenising: Tokenising) -> Result<Counts> {
        let effort = self.effort;
        let mut counts = self.finish_bare(tokenising);
        let tables = Tables::new(&Evidence::load(&counts)?, &index(&counts.vocabularies, effort));
        counts.model.put_under("tables", &tables.sections());
        Ok(counts)
    }
}

/// A counts file, opened for aligning at a cost that does not grow with it.
pub struct MappedModel {
    pub name: String,
    pub summary: Summary,
    pub effort: Effort,
    pub tables: Arc<Tables>,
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
        file.check(&sections.get::<u8>("model.sweeps")?)?;
        file.check(&sections.get::<u8>("model.effort")?)?;
        let effort = sections.get_json("model.effort")?;
        let (sweeps, fingerprint) = (sections.get_json("model.sweeps")?, file.fingerprint());
        Ok(Self {
            name,
            summary,
            sweeps,
            fingerprint,
            effort,
            tables: Tables::open(file, effort)?.into(),
        })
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
                "{shard} has had {sweeps} sweeps, but {name} counts text that has had {theirs}; \
                 --counts takes the sum of all the shards as they are now, and --prior the \
                 counts of other text"
            );
        }
        if self.summary.pairs < state.corpus.len() as u64 {
            bail!("{name} counts fewer pairs than {shard} has, so it cannot include them");
        }
        Ok(())
    }
}

fn require_joint(summary: &Summary, name: &str) -> Result<()> {
    if summary.model != Model::Joint.name() {
        bail!("{name} holds the model `{}`, and this needs the counts of `joint`", summary.model);
    }
    Ok(())
}
