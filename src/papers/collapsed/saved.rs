//! Reads what a Markov chain has left in a state.

use serde::{Deserialize, Serialize};

use super::{
    sampler::{COLLOCATED, DirectedCorpus},
    tallies::{MOST_SAMPLES, Tallies},
};
use crate::{
    error::Result,
    links::Partner,
    papers::directional::{self, Probabilities},
    sides::Direction,
    store::{array::Array, sections::Sections, state::State},
};

/// Counted over every stage that the chain has been through.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Progress {
    pub sweeps: u32,
    /// The sweeps from which no sample is kept.
    pub burn_in: u32,
    /// The samples in the tallies.
    pub tallied: u32,
    /// The samples that the last stage kept whole.
    pub written: u32,
}

pub fn is_saved(saved: &Sections) -> bool {
    saved.contains("progress")
}

pub fn saved_links(saved: &Sections, text: &DirectedCorpus) -> Result<Array<Partner>> {
    let links = saved.get("chain")?;
    saved.ensure(text.fits(&links, |link| link & !COLLOCATED), "links of the chain")?;
    Ok(links)
}

pub fn saved_tallies(saved: &Sections, text: &DirectedCorpus) -> Result<Tallies> {
    let Progress { tallied, .. } = saved.get_json("progress")?;
    let tallies = Tallies { entries: saved.get("tallies")?, samples: tallied };
    saved.ensure(tallies.fit(text), "tallies")?;
    Ok(tallies)
}

/// Until a sample has been kept, the chain's present links stand for one.
pub fn or_last_sample(mut tallies: Tallies, links: &[Partner]) -> Tallies {
    if tallies.samples == 0 {
        tallies.add(links);
    }
    tallies
}

pub fn tallies_to_decode(saved: &Sections, text: &DirectedCorpus) -> Result<Tallies> {
    Ok(or_last_sample(saved_tallies(saved, text)?, &saved_links(saved, text)?))
}

pub fn kept_samples(saved: &Sections, text: &DirectedCorpus) -> Result<Vec<Array<Partner>>> {
    if !saved.contains("samples") {
        return Ok(Vec::new());
    }
    let Progress { written, .. } = saved.get_json("progress")?;
    saved.ensure(written <= MOST_SAMPLES, "number of samples")?;
    let written = written as usize;
    let tokens = text.generated.tokens.len();
    let all: Array<Partner> = saved.get_exact("samples", written * tokens)?;
    let samples: Vec<_> =
        (0..written).filter_map(|index| all.slice(index * tokens..(index + 1) * tokens)).collect();
    saved.ensure(samples.iter().all(|sample| text.fits(sample, |link| link)), "samples")?;
    Ok(samples)
}

/// The share of kept samples in which each link was set.
pub fn probabilities(
    state: &State,
    direction: Direction,
) -> Result<Option<Box<dyn Probabilities>>> {
    let saved = directional::saved(state, direction);
    if !is_saved(&saved) {
        return Ok(None);
    }
    let text = DirectedCorpus::new(&state.corpus, direction, &Default::default())?;
    let tallies = tallies_to_decode(&saved, &text)?;
    Ok(Some(Box::new(tallies.into_probabilities(text))))
}
