//! One direction's Markov chain: sweeps, shards, the samples that are kept, saving and loading.

use std::{collections::BTreeMap, ops::Range};

use rand::seq::SliceRandom;

use crate::{
    advice::Advice,
    error::{Result, bail_usage},
    links::Partner,
    model::Model,
    papers::{
        bhmm::Bhmm,
        collapsed::{
            pitman_yor,
            sampler::{DirectedCorpus, Part, Sampler, partner},
            saved::{Progress, kept_samples, or_last_sample, saved_links, saved_tallies},
            settings::{Sampling, Settings},
            tallies::{MOST_SAMPLES, Tallies},
        },
        directional::Chain,
        py_ibm::{Fertile, Positional},
        py_markov::Markov,
    },
    parallel::map_each,
    prob::streams::{Stream, stream},
    store::{sections::Sections, spool::Spool, state::Figures},
};

/// Hyperparameters by name.
pub type Values = BTreeMap<String, f64>;

/// What a random stream is for.
#[derive(Clone, Copy)]
pub enum Purpose {
    Links,
    Seating,
    Sweep,
    Replay,
    Hyperparameters,
}

pub enum Origin {
    Links(Vec<Partner>),
    Saved(Sections),
}

pub struct MarkovChain {
    model: Model,
    settings: Settings,
    text: DirectedCorpus,
    /// The seed and the direction.
    key: [u64; 2],
    pub(super) sampler: Box<dyn Sampler>,
    pub(super) links: Vec<Partner>,
    progress: Progress,
    tallies: Tallies,
    samples: Spool<Partner>,
}

impl MarkovChain {
    pub fn open(
        stage: &Sampling,
        text: DirectedCorpus,
        key: [u64; 2],
        origin: Origin,
    ) -> Result<Self> {
        let model = stage.model;
        let settings = stage.settings.clone();
        let (mut links, saved) = match origin {
            Origin::Links(links) => (links, None),
            Origin::Saved(saved) => (saved_links(&saved, &text)?.to_vec(), Some(saved)),
        };
        let random = &mut stream(&[key[0], key[1], Purpose::Seating as u64]);
        let start = pitman_yor::Start { text: &text, settings: &settings, saved: saved.as_ref() };
        let sampler = match model {
            Model::PyIbm1 | Model::PyHmm => {
                start.open(Positional::new(model, &settings, &text), &mut links, random)?
            }
            Model::PyIbm3 | Model::PyIbm4 => {
                start.open(Fertile::new(model, &settings, &text), &mut links, random)?
            }
            Model::PyMarkov => start.open(Markov::new(&settings, &text), &mut links, random)?,
            _ => Box::new(Bhmm::new(model, &settings, &text, &mut links)),
        };
        let progress = Progress { burn_in: settings.burn_in, ..Progress::default() };
        let (tallies, samples) = Default::default();
        let mut chain =
            Self { model, settings, text, key, sampler, links, progress, tallies, samples };
        if let Some(saved) = saved {
            chain.restore(&saved)?;
        }
        Ok(chain)
    }

    fn restore(&mut self, saved: &Sections) -> Result<()> {
        // Opening repairs links that the model forbids, and saved ones need no repair.
        saved.ensure(self.links == *saved.get::<Partner>("chain")?, "links of the chain")?;
        self.progress = saved.get_json("progress")?;
        self.tallies = saved_tallies(saved, &self.text)?;
        for sample in kept_samples(saved, &self.text)? {
            self.samples.extend(&sample)?;
        }
        let values: Values = saved.get_json("hyperparameters")?;
        for parameter in self.sampler.hyperparameters() {
            match values.get(&parameter.name) {
                Some(value) if parameter.range.contains(value) => *parameter.value = *value,
                _ => saved.ensure(false, &parameter.name)?,
            }
        }
        Ok(())
    }

    /// Applies the settings of a new stage, to a chain that may have been through others.
    pub fn begin_stage(&mut self, stage: &Sampling) -> Result<()> {
        let Settings { iterations, burn_in, lag, .. } = self.settings;
        if self.progress.sweeps.checked_add(iterations).is_none() {
            bail_usage!("a chain can run for at most {} iterations", u32::MAX);
        }
        if stage.given.contains_key("burn-in") {
            self.progress.burn_in = self.progress.sweeps.saturating_add(burn_in);
            self.tallies = Tallies::default();
        }
        let due = |sweeps: u32| sweeps.saturating_sub(self.progress.burn_in) / lag;
        let to_keep = due(self.progress.sweeps + iterations) - due(self.progress.sweeps);
        if to_keep > MOST_SAMPLES - self.tallies.samples {
            let advice = Advice::KeepFewerSamples;
            bail_usage!(advice: advice, "a chain can keep at most {MOST_SAMPLES} samples");
        }
        if to_keep == 0 && self.settings.write_samples {
            bail_usage!(
                advice: Advice::KeepMoreSamples,
                "this would write nothing: no sample is kept in {iterations} iterations"
            );
        }
        (self.samples, self.progress.written) = Default::default();
        for parameter in self.sampler.hyperparameters() {
            let given = stage.given.get(&parameter.name.replace(' ', "-"));
            *parameter.value = given.and_then(|value| value.as_f64()).unwrap_or(*parameter.value);
        }
        Ok(())
    }

    pub fn values(&mut self) -> Values {
        self.sampler
            .hyperparameters()
            .into_iter()
            .map(|parameter| (parameter.name, *parameter.value))
            .collect()
    }

    /// `round` tells apart the updates that fall between the same two sweeps.
    pub fn resample_hyperparameters(&mut self, round: u64) {
        let random = &mut self.stream(Purpose::Hyperparameters, round);
        self.sampler.resample_hyperparameters(&self.settings, random);
    }

    pub fn log_joint(&self) -> f64 {
        self.sampler.log_joint(&self.text, &self.links)
    }

    fn stream(&self, purpose: Purpose, part: u64) -> Stream {
        let [seed, direction] = self.key;
        stream(&[seed, direction, purpose as u64, self.progress.sweeps.into(), part])
    }

    /// Resamples every link, and returns the share of them that changed.
    pub fn sweep(&mut self) -> f64 {
        let sweep = Sweep { text: &self.text, shuffled: self.model == Model::PyMarkov };
        let changed = if self.settings.shards == 1 {
            let random = self.stream(Purpose::Sweep, 0);
            sweep.run(&mut *self.sampler, 0..self.text.len(), &mut self.links, random)
        } else {
            let new = self.sweep_in_shards(&sweep);
            let old = std::mem::replace(&mut self.links, new);
            let random = &mut self.stream(Purpose::Replay, 0);
            for (pair, new) in self.text.linked(&self.links) {
                self.sampler.replay(&pair, &old[pair.span()], new, random);
            }
            old.iter().zip(&self.links).filter(|(old, new)| old != new).count()
        };
        self.progress.sweeps = self.progress.sweeps.saturating_add(1);
        changed as f64 / self.links.len().max(1) as f64
    }

    /// Each shard is swept against its own copy of the counts.
    fn sweep_in_shards(&self, sweep: &Sweep) -> Vec<Partner> {
        let shards = u64::from(self.settings.shards);
        let bounds = &self.text.generated.bounds;
        let tokens = self.links.len() as u64;
        let first_pair = |shard| bounds.partition_point(|&token| token < tokens * shard / shards);
        let shard = |shard| {
            let pairs = first_pair(shard)..first_pair(shard + 1);
            let tokens = bounds[pairs.start] as usize..bounds[pairs.end] as usize;
            let mut links = self.links[tokens].to_vec();
            if !pairs.is_empty() {
                let random = self.stream(Purpose::Sweep, shard);
                sweep.run(&mut *self.sampler.copy(), pairs, &mut links, random);
            }
            links
        };
        map_each(0..shards, shard).concat()
    }

    fn keep_sample(&mut self) -> Result<()> {
        self.tallies.add(&self.links);
        if self.settings.write_samples {
            self.samples.extend(&self.links.iter().copied().map(partner).collect::<Vec<_>>())?;
            self.progress.written += 1;
        }
        Ok(())
    }
}

struct Sweep<'a> {
    text: &'a DirectedCorpus,
    shuffled: bool,
}

impl Sweep<'_> {
    /// `links` are those of `pairs` alone. Returns how many changed.
    fn run(
        &self,
        sampler: &mut dyn Sampler,
        pairs: Range<usize>,
        links: &mut [Partner],
        mut random: Stream,
    ) -> usize {
        let first = self.text.generated.bounds[pairs.start] as usize;
        let mut order: Vec<usize> = pairs.collect();
        if self.shuffled {
            order.shuffle(&mut random);
        }
        sampler.sweep(Part { text: self.text, order: &order, first, links }, &mut random)
    }
}

impl Chain for MarkovChain {
    fn step(&mut self, _iteration: u32) -> Result<Figures> {
        let changed = self.sweep();
        let Progress { sweeps, burn_in, .. } = self.progress;
        if sweeps.is_multiple_of(self.settings.hyper_every) {
            self.resample_hyperparameters(0);
        }
        if sweeps > burn_in && (sweeps - burn_in).is_multiple_of(self.settings.lag) {
            self.keep_sample()?;
        }
        Ok([("log joint".into(), self.log_joint()), ("links changed".into(), changed)].into())
    }

    fn save(&mut self, sections: &mut Sections) -> Result<Vec<Partner>> {
        self.progress.tallied = self.tallies.samples;
        sections.put_json("progress", &self.progress);
        sections.put_json("hyperparameters", &self.values());
        sections.put("chain", self.links.clone());
        sections.put("tallies", self.tallies.entries.clone());
        if self.progress.written > 0 {
            sections.put("samples", self.samples.snapshot()?);
        }
        self.sampler.save(&self.text, &self.links, sections);
        let collocates = matches!(self.model, Model::BhmmZ | Model::Bibm2Z);
        Ok(or_last_sample(self.tallies.clone(), &self.links).best(self.links.len(), collocates))
    }
}
