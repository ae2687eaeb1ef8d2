//! The links from which a new chain starts: the state's, or else what its paper says.

use rand::RngExt;

use super::chain::Purpose;
use crate::{
    error::Result,
    joint::JointDecoder,
    links::{
        Partner,
        symmetrise::{Like, Method, Symmetriser},
    },
    model::{
        Model,
        decoding::{Decoding, Wanted},
        training::{Recipe, Start, Step},
    },
    papers::{
        collapsed::{
            sampler::DirectedCorpus,
            saved::is_saved,
            settings::{Sampling, StartFrom},
        },
        decoder::probabilities,
        directional,
        ibm::{self, Variant},
    },
    prob::streams::stream,
    sides::{ByDirection, Direction},
    store::{
        array::Array,
        corpus::Corpus,
        spool::Spool,
        state::{Stage, State},
    },
};

pub struct Links<'a> {
    model: Model,
    state: &'a State,
    seed: u64,
    /// How the Markov model merges the two directions.
    method: Method,
    /// The directions in which the state holds no chain to go on with.
    new: Vec<Direction>,
    /// The links of the stage before, as far as they are needed.
    found: ByDirection<Option<Array<Partner>>>,
}

impl<'a> Links<'a> {
    pub fn new(stage: &Sampling, state: &'a State, start: &Start) -> Result<Self> {
        let model = stage.model;
        let mut new = start.directions.clone();
        if stage.continues || start.resumed_after.is_some() {
            new.retain(|&direction| !is_saved(&directional::saved(state, direction)));
        }
        let needs_both = model == Model::PyMarkov && !new.is_empty();
        let mut found = ByDirection::both(None);
        for direction in
            Direction::BOTH.into_iter().filter(|direction| needs_both || new.contains(direction))
        {
            found[direction] = starting_links(state, direction)?;
        }
        if needs_both && new.iter().any(|&direction| found[direction].is_none()) {
            let trained = model4(&state.corpus)?;
            for (links, direction) in found.iter_mut().zip(Direction::BOTH) {
                *links = links.take().or(trained.links(direction)?);
            }
        }
        let method = match stage.settings.start_from {
            StartFrom::Intersect => Method::Intersect,
            StartFrom::Grow => Method::Grow,
            StartFrom::GrowDiagFinal => Method::GrowDiagFinal,
        };
        Ok(Self { model, state, seed: start.seed, method, new, found })
    }

    /// `None` if the state holds a chain to go on with.
    pub fn of(&self, direction: Direction, text: &DirectedCorpus) -> Result<Option<Vec<Partner>>> {
        if !self.new.contains(&direction) {
            return Ok(None);
        }
        let model1 = |allow_null| ibm::model1_links(&self.state.corpus, direction, allow_null);
        Ok(Some(match (self.model, &self.found[direction]) {
            (Model::BhmmZ | Model::Bibm2Z, Some(links)) => {
                self.without_null(links, direction, text)?
            }
            (Model::PyMarkov, Some(links)) => self.agreed(links, direction, text),
            (_, Some(links)) => links.to_vec(),
            (Model::Bhmm, None) => model1(true),
            (Model::BhmmZ | Model::Bibm2Z, None) => model1(false),
            (_, None) => self.random(direction, text),
        }))
    }

    fn random(&self, direction: Direction, text: &DirectedCorpus) -> Vec<Partner> {
        let mut random = stream(&[self.seed, direction as u64, Purpose::Links as u64]);
        let highest = text.pairs().flat_map(|pair| pair.span().map(move |_| pair.given.len()));
        highest.map(|highest| random.random_range(0..=highest as Partner)).collect()
    }

    /// Gives each unlinked token its likeliest real partner, if the state's model knows one.
    fn without_null(
        &self,
        links: &[Partner],
        direction: Direction,
        text: &DirectedCorpus,
    ) -> Result<Vec<Partner>> {
        let mut links = links.to_vec();
        let mut rows = Vec::new();
        let Some(probabilities) = probabilities(self.state, direction)? else {
            return Ok(links);
        };
        for (index, pair) in text.pairs().enumerate() {
            let links = &mut links[pair.span()];
            let width = pair.given.len() + 1;
            if !links.contains(&0) {
                continue;
            }
            rows.clear();
            rows.resize(links.len() * width, 0.0);
            probabilities.fill(index, &mut rows);
            for (link, row) in
                links.iter_mut().zip(rows.chunks(width)).filter(|entry| *entry.0 == 0)
            {
                let real = (0..).zip(row).skip(1).filter(|entry| *entry.1 > 0.0);
                *link = real.max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |(i, _)| i);
            }
        }
        Ok(links)
    }

    /// Those of `links` that survive symmetrising with the other direction.
    fn agreed(
        &self,
        links: &[Partner],
        direction: Direction,
        text: &DirectedCorpus,
    ) -> Vec<Partner> {
        let opposite = direction.other();
        let mut links = links.to_vec();
        let Some(other) = &self.found[opposite] else { return links };
        let mut symmetriser = Symmetriser::new(self.method, Like::Symal);
        let mut ours = Vec::new();
        let mut theirs = Vec::new();
        for pair in 0..text.len() {
            let links = &mut links[text.generated.span(pair)];
            direction.to_links(links, &mut ours);
            opposite.to_links(&other[text.given.span(pair)], &mut theirs);
            let grown = match direction {
                Direction::Forward => symmetriser.merge(&ours, &theirs),
                Direction::Reverse => symmetriser.merge(&theirs, &ours),
            };
            for link in ours.iter().filter(|link| grown.binary_search(link).is_err()) {
                links[link.positions()[direction.generated()] as usize] = 0;
            }
        }
        links
    }
}

/// Both directions of Model 4, by the schedule and settings of GIZA++.
fn model4(corpus: &Corpus) -> Result<State> {
    let mut state = State::new(corpus.clone());
    let start = Start { seed: 0, directions: Direction::BOTH.to_vec(), resumed_after: None };
    for model in [Model::Ibm1, Model::Hmm, Model::Ibm3, Model::Ibm4] {
        let (variant, iterations) = Variant::usual(model);
        let vb = model == Model::Ibm1;
        let recipe = ibm::Settings { variant, iterations, vb, alpha: 0.0, heldout: None };
        let mut trainer = recipe.open(&mut state, &start)?;
        for iteration in 0..iterations {
            while let Step::Partway(_) = trainer.step(iteration)? {}
        }
        state.stages.push(Stage { model: Some(model.name()), ..Stage::default() });
        trainer.save(&mut state)?;
    }
    Ok(state)
}

/// One direction's links for a sampler to start from, whichever model the state holds.
fn starting_links(state: &State, direction: Direction) -> Result<Option<Array<Partner>>> {
    if Model::of(state)? != Some(Model::Joint) {
        return state.links(direction);
    }
    let decoder = JointDecoder::new(state)?;
    let wanted = Wanted { partners: true, ..Wanted::default() };
    let mut partners = Spool::default();
    Decoding::new(&state.corpus, &decoder, wanted).each_pair(
        || (),
        |(), _, decoded, run: &mut Vec<_>| run.extend_from_slice(&decoded.partners[direction]),
        |run| partners.extend(&run),
    )?;
    partners.snapshot().map(Some)
}
