//! The E-steps and decoders of IBM1F and HMMF.

use serde::{Deserialize, Serialize};

use super::{
    polish::polish,
    rates::Rates,
    sampler::{Best, Frequencies, Marginals, Sampler, Scores},
};
use crate::{
    kernel::{lattice::Lattice, matrix::Matrix},
    links::Partner,
    papers::{
        em::{
            aligner::{Aligner, Counts, Tally},
            text::Pair,
        },
        ibm::{
            hmm::Hmm,
            ibm12::{Ties, best_of_rows, normalise_rows},
            is_default,
        },
    },
    prob::{
        log_product::LogProduct,
        streams::{Stream, stream},
    },
    sides::Direction,
    store::sections::Sections,
};

/// How much is sampled for one pair: each restart is a chain from Model 1's Viterbi links.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Effort {
    pub samples: u32,
    pub restarts: u32,
}

/// The paper's effort for decoding IBM1F.
const DECODING: Effort = Effort { samples: 100, restarts: 12 };
/// The effort for IBM1F's link probabilities.
const MARGINALS: Effort = Effort { samples: 50, restarts: 2 };

/// What the sampler needs besides the tables, which a state keeps too.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Sampling {
    pub seed: u64,
    /// Of this model, over all the stages in a row that trained it. Each has its own streams.
    pub iterations: u64,
    /// Whether IBM1F has one NULL state, and not the paper's I + 1.
    pub single_null: bool,
}

/// The steps in which the default differs from the paper's.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Steps {
    #[serde(skip_serializing_if = "is_default")]
    pub ties: Ties,
    /// Count each link drawn, and not the distribution that it was drawn from.
    #[serde(skip_serializing_if = "is_default")]
    pub count_draws: bool,
    /// Decode IBM1F to its best sample, with no climb after it.
    #[serde(skip_serializing_if = "is_default")]
    pub best_sample: bool,
}

/// IBM1F, or HMMF if it has jumps.
pub struct Sampled {
    pub rates: Rates,
    pub jumps: Option<Hmm>,
    pub effort: Effort,
    pub sampling: Sampling,
    pub steps: Steps,
    pub direction: Direction,
}

#[derive(Default)]
pub struct Scratch {
    lattice: Lattice,
    means: Vec<f32>,
    start: Vec<Partner>,
    best: Vec<Partner>,
    sampler: Sampler,
    marginals: Matrix,
    fertilities: Vec<f32>,
}

impl Sampled {
    fn prepare(&self, pair: Pair, cells: &Matrix, scratch: &mut Scratch) -> Stream {
        self.jumps.iter().for_each(|jumps| jumps.connect(pair, &mut scratch.lattice));
        scratch.means.clear();
        scratch.means.extend(self.rates.means(pair));
        scratch.start.resize(cells.height(), 0);
        best_of_rows(cells, true, self.steps.ties, &mut scratch.start);
        stream(&[
            self.sampling.seed,
            self.direction as u64,
            self.sampling.iterations,
            pair.index as u64,
        ])
    }

    fn scores<'a>(&self, cells: &'a Matrix, means: &'a [f32], lattice: &'a Lattice) -> Scores<'a> {
        let lattice = self.jumps.as_ref().map(|_| lattice);
        let null_states =
            if lattice.is_some() || self.sampling.single_null { 1 } else { means.len() };
        Scores { cells, means, lattice, null_states: null_states as f32 }
    }

    /// Replaces `cells` by the links' frequencies, and returns the last sample's log probability.
    pub fn sample(
        &self,
        pair: Pair,
        cells: &mut Matrix,
        scratch: &mut Scratch,
        effort: Effort,
        mut tally: Option<&mut Tally>,
    ) -> f64 {
        let mut random = self.prepare(pair, cells, scratch);
        let Scratch { lattice, means, start, sampler, marginals, fertilities, .. } = scratch;
        let scores = self.scores(cells, means, lattice);
        marginals.reset(cells.height(), cells.breadth());
        // Each copy of the pair has chains of its own.
        let chains = effort.restarts * u32::from(pair.copies);
        let share = 1.0 / (effort.samples as f32 * chains as f32);
        for _ in 0..chains {
            sampler.start(scores, start);
            for _ in 0..effort.samples {
                let sums = &mut *marginals;
                let random = &mut random;
                match self.steps.count_draws {
                    true => sampler.sweep(scores, random, &mut Frequencies { sums, share }),
                    false => sampler.sweep(scores, random, &mut Marginals { sums, share }),
                }
                if let (Some(jumps), Some(tally)) = (&self.jumps, &mut tally) {
                    let mut from = 0;
                    for to in
                        sampler.links.iter().map(|&link| usize::from(link)).filter(|&to| to > 0)
                    {
                        tally.add(self.rates.events() + jumps.event(pair, from, to), share);
                        from = to;
                    }
                }
            }
        }
        let log_probability = scores.log_probability(&sampler.links, fertilities);
        std::mem::swap(cells, marginals);
        if let Some(tally) = tally {
            Rates::count(pair, cells, tally);
        }
        log_probability
    }
}

impl Aligner for Sampled {
    type Scratch = Scratch;

    const FIGURE: &str = "sample perplexity";

    fn expect(
        &self,
        pair: Pair,
        cells: &mut Matrix,
        scratch: &mut Scratch,
        tally: Option<&mut Tally>,
    ) -> f64 {
        self.sample(pair, cells, scratch, self.effort, tally)
    }

    /// HMMF decodes as the plain HMM does. IBM1F keeps the most probable of many samples.
    fn decode(&self, pair: Pair, cells: &Matrix, scratch: &mut Scratch, links: &mut [Partner]) {
        if let Some(jumps) = &self.jumps {
            jumps.connect(pair, &mut scratch.lattice);
            return scratch.lattice.viterbi(cells, links);
        }
        let mut random = self.prepare(pair, cells, scratch);
        let Scratch { lattice, means, start, best, sampler, fertilities, .. } = scratch;
        let scores = self.scores(cells, means, lattice);
        let mut highest = f64::NEG_INFINITY;
        for _ in 0..DECODING.restarts {
            sampler.start(scores, start);
            best.clone_from(start);
            let mut observer = Best { links: best, present: LogProduct::ONE };
            (0..DECODING.samples).for_each(|_| sampler.sweep(scores, &mut random, &mut observer));
            let log_probability = scores.log_probability(best, fertilities);
            if log_probability > highest {
                highest = log_probability;
                links.copy_from_slice(best);
            }
        }
        if !self.steps.best_sample {
            polish(cells, means, self.steps.ties, links);
        }
    }

    fn posteriors(&self, pair: Pair, cells: &mut Matrix, scratch: &mut Scratch) {
        if let Some(jumps) = &self.jumps {
            jumps.connect(pair, &mut scratch.lattice);
            scratch.lattice.posteriors(cells);
        } else {
            self.sample(pair, cells, scratch, MARGINALS, None);
        }
    }

    fn events(&self) -> usize {
        self.rates.events() + self.jumps.as_ref().map_or(0, Hmm::events)
    }

    fn maximise(&mut self, counts: &Counts) {
        self.rates.maximise(&counts.events);
        self.jumps.iter_mut().for_each(|jumps| jumps.learn(&counts.events[self.rates.events()..]));
        self.sampling.iterations = self.sampling.iterations.wrapping_add(1);
    }

    fn save(&self, sections: &mut Sections) {
        self.rates.save(sections);
        self.jumps.iter().for_each(|jumps| jumps.save(sections));
        sections.put_json("sampling", &self.sampling);
    }
}

/// IBM1F with Π φ! / J! for the probability of the links. The factorials cancel those of the
/// Poisson terms, so links are independent and EM is exact.
pub struct NonDeficient(pub Rates, pub Ties);

impl NonDeficient {
    fn weigh(&self, pair: Pair, cells: &mut Matrix) {
        for j in 0..cells.height() {
            cells
                .cells_mut(j)
                .iter_mut()
                .zip(self.0.means(pair))
                .for_each(|(cell, mean)| *cell *= mean);
        }
    }
}

impl Aligner for NonDeficient {
    type Scratch = Matrix;

    fn expect(
        &self,
        pair: Pair,
        cells: &mut Matrix,
        _: &mut Matrix,
        tally: Option<&mut Tally>,
    ) -> f64 {
        self.weigh(pair, cells);
        let log_likelihood = normalise_rows(cells);
        if let Some(tally) = tally {
            Rates::count(pair, cells, tally);
        }
        let means: f64 = self.0.means(pair).map(f64::from).sum();
        log_likelihood - means - libm::lgamma(pair.generated.len() as f64 + 1.0)
    }

    fn decode(&self, pair: Pair, cells: &Matrix, weighed: &mut Matrix, links: &mut [Partner]) {
        weighed.copy_from(cells);
        self.weigh(pair, weighed);
        best_of_rows(weighed, true, self.1, links);
    }

    fn events(&self) -> usize {
        self.0.events()
    }

    fn maximise(&mut self, counts: &Counts) {
        self.0.maximise(&counts.events);
    }

    fn save(&self, sections: &mut Sections) {
        self.0.save(sections);
    }
}
