//! Long-run frequencies of whole alignments against the posterior, found by enumeration.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{
    Setup, class,
    oracle::{Aligned, Factors, Oracle},
};
use crate::{links::Partner, model::Model, papers::collapsed::sampler::COLLOCATED};

const DISCOUNT: f64 = 0.3;
const STRENGTH: f64 = 0.8;
/// In the order of `Sampler::hyperparameters`; unequal, so that no mix-up goes unseen.
const DIRICHLET: [f64; 5] = [0.4, 0.3, 0.7, 1.6, 0.5];

/// A run is cut into this many batches, whose scatter shows its sampling noise.
const BATCHES: usize = 16;
/// How far, in total variation, frequencies may lie from the posterior: in multiples of their
/// noise, and at the very most.
const NOISES: f64 = 2.0;
const TOLERANCE: f64 = 0.04;

/// Words repeat within and across pairs, so that the events of one link share restaurants.
const SQUARE: [[&str; 2]; 2] = [["a b", "x y x"], ["a a", "x y"]];
/// Long enough for jumps with several destinations, and for two NULL links before a real one.
const LONG: [[&str; 2]; 1] = [["a b a", "x y x x"]];
const SHORT: [[&str; 2]; 2] = [["a b a", "x x"], ["b", "x y"]];

struct Experiment {
    /// For each state of the chain, the oracle's factors and each batch's share of sweeps there.
    states: BTreeMap<Vec<Partner>, (Factors, [f64; BATCHES])>,
}

impl Experiment {
    fn run(model: Model, flags: Value, pairs: &[[&str; 2]], sweeps: usize) -> Self {
        Self::with_priors_times(1.0, model, flags, pairs, sweeps)
    }

    fn with_priors_times(
        scale: f64,
        model: Model,
        flags: Value,
        pairs: &[[&str; 2]],
        sweeps: usize,
    ) -> Self {
        let setup = Setup::new(model, &flags, pairs);
        let mut chain = setup.start(1);
        let is_dirichlet = matches!(model, Model::Bhmm | Model::BhmmZ | Model::Bibm2Z);
        let values = if is_dirichlet {
            &DIRICHLET.map(|it| it * scale)[..]
        } else {
            &[DISCOUNT, STRENGTH * scale]
        };
        for (it, &value) in chain.sampler.hyperparameters().into_iter().zip(values.iter().cycle()) {
            *it.value = value;
        }
        let factors = flags["factors"].as_str().unwrap_or("both");
        let oracle = Oracle {
            model,
            vocabulary: setup.text.generated.vocabulary.len() as i64,
            longest: setup.text.pairs().map(|pair| pair.given.len()).max().unwrap() as i64,
            normalised: flags["jumps"] == "normalised",
            orders_nulls: flags["null-term"] == "published",
            by_generated_length: flags["length"] == "generated",
            has_jumps: matches!(factors, "both" | "jump"),
            has_fertility: matches!(factors, "both" | "fertility"),
            class,
            values: chain.values(),
            discount: DISCOUNT,
            strength: STRENGTH * scale,
        };
        let weigh = |links: Vec<Partner>| {
            let factors = oracle.factors(&aligned(&setup, &links));
            (links, (factors, [0.0; BATCHES]))
        };
        let mut states: BTreeMap<_, _> = every_state(&setup).into_iter().map(weigh).collect();
        for sweep in 0..sweeps {
            chain.sweep();
            let (factors, shares) = states.get_mut(&chain.links).unwrap();
            shares[sweep * BATCHES / sweeps] += BATCHES as f64 / sweeps as f64;
            if is_dirichlet && sweep < 200 {
                assert!((chain.log_joint() - factors.values().product::<f64>().ln()).abs() < 1e-8);
            }
        }
        Self { states }
    }

    /// The distance to the posterior of the model without the factor `left_out`.
    fn distance(&self, left_out: &str) -> f64 {
        let joint = |factors: &Factors| -> f64 {
            factors.iter().filter(|(name, _)| **name != left_out).map(|(_, value)| value).product()
        };
        let total: f64 = self.states.values().map(|(factors, _)| joint(factors)).sum();
        let gaps =
            self.states.values().map(|(it, shares)| (joint(it) / total - mean(shares)).abs());
        gaps.sum::<f64>() / 2.0
    }

    /// The distance that chance alone is expected to give.
    fn noise(&self) -> f64 {
        let scatter = |shares: &[f64; BATCHES]| mean(&shares.map(|it| (it - mean(shares)).abs()));
        let of_a_batch = self.states.values().map(|(_, shares)| scatter(shares)).sum::<f64>() / 2.0;
        of_a_batch / (BATCHES as f64 - 1.0).sqrt()
    }

    fn fits(&self, left_out: &str) -> bool {
        self.distance(left_out) < TOLERANCE.min(NOISES * self.noise())
    }

    /// The frequencies match the model, and no model that lacks one of `factors`.
    #[track_caller]
    fn matches(&self, factors: &[&str]) {
        assert!(self.fits(""), "off by {}, with noise {}", self.distance(""), self.noise());
        for factor in factors {
            assert!(!self.fits(factor), "the frequencies also fit the model without {factor}");
        }
    }
}

fn mean(shares: &[f64; BATCHES]) -> f64 {
    shares.iter().sum::<f64>() / BATCHES as f64
}

fn every_state(setup: &Setup) -> Vec<Vec<Partner>> {
    let mut states = vec![Vec::new()];
    for pair in setup.text.pairs() {
        let real = 1..=pair.given.len() as Partner;
        let values: Vec<Partner> = match setup.stage.model {
            Model::BhmmZ | Model::Bibm2Z => real.flat_map(|i| [i, i | COLLOCATED]).collect(),
            _ => real.chain([0]).collect(),
        };
        for _ in pair.generated {
            let longer = |state: Vec<_>| values.iter().map(move |&it| [&state[..], &[it]].concat());
            states = states.into_iter().flat_map(longer).collect();
        }
    }
    states
}

fn aligned(setup: &Setup, links: &[Partner]) -> Vec<Aligned> {
    let numbers = |words: &[u32]| words.iter().map(|&word| word.into()).collect();
    let pairs = setup.text.linked(links).map(|(pair, links)| Aligned {
        e: numbers(pair.given),
        f: numbers(pair.generated),
        a: links.iter().map(|link| (link & !COLLOCATED).into()).collect(),
        z: links.iter().map(|link| link & COLLOCATED != 0).collect(),
    });
    pairs.collect()
}

#[test]
fn bhmm() {
    for candidates in [json!(2), json!(3), json!("all")] {
        let flags = json!({"jumps": "normalised", "candidates": candidates});
        Experiment::run(Model::Bhmm, flags, &LONG, 300_000).matches(&[
            "jump",
            "translation",
            "destination",
        ]);
    }
    let flags = json!({"jumps": "published"});
    Experiment::run(Model::Bhmm, flags, &SQUARE, 300_000).matches(&["jump", "translation"]);
}

#[test]
fn bhmm_z_and_bibm2_z() {
    let factors = ["jump", "translation", "collocation", "bigram"];
    let pairs = [["a b a", "x y"], ["b", "x x"]];
    for (model, candidates) in
        [(Model::BhmmZ, json!(2)), (Model::BhmmZ, json!("all")), (Model::Bibm2Z, json!(2))]
    {
        Experiment::run(model, json!({"candidates": candidates}), &pairs, 200_000)
            .matches(&factors);
    }
}

#[test]
fn py_ibm1() {
    Experiment::run(Model::PyIbm1, json!({}), &SQUARE, 150_000).matches(&["translation"]);
}

#[test]
fn py_hmm() {
    Experiment::run(Model::PyHmm, json!({}), &SQUARE, 300_000)
        .matches(&["translation", "transition"]);
}

/// The two pairs share J and not I.
#[test]
fn py_hmm_by_the_generated_length() {
    Experiment::run(Model::PyHmm, json!({"length": "generated"}), &SHORT, 150_000)
        .matches(&["translation", "transition"]);
}

#[test]
fn py_ibm3() {
    let factors = ["phrase", "flag", "null word", "binomial", "distortion", "orderings"];
    Experiment::run(Model::PyIbm3, json!({}), &LONG, 1_000_000).matches(&factors);
}

#[test]
fn py_ibm4() {
    let factors = ["phrase", "flag", "null word", "binomial", "head", "non-head", "null order"];
    Experiment::run(Model::PyIbm4, json!({"null-term": "published"}), &LONG, 1_200_000)
        .matches(&factors);
    Experiment::run(Model::PyIbm4, json!({}), &SQUARE, 200_000).matches(&["head"]);
}

#[test]
fn py_markov() {
    let factors = ["finish", "jump", "emission", "fertility", "destination"];
    Experiment::run(Model::PyMarkov, json!({"jumps": "normalised"}), &LONG, 200_000)
        .matches(&factors);
}

#[test]
fn py_markov_with_fewer_factors() {
    for (factors, optional) in [("jump", "jump"), ("fertility", "fertility"), ("none", "emission")]
    {
        let flags = json!({"jumps": "published", "factors": factors});
        Experiment::run(Model::PyMarkov, flags, &SHORT, 80_000).matches(&[optional]);
    }
}

/// The published steps neglect what a link's events do to each other's counts. That shows, as any
/// such slip in an exact step would, unless the priors dwarf the counts.
#[test]
fn published_steps_match_the_posterior_only_under_strong_priors() {
    let flags = json!({"step": "published", "jumps": "normalised"});
    for model in [Model::Bhmm, Model::PyIbm3, Model::PyIbm4] {
        let distance = Experiment::run(model, flags.clone(), &SHORT, 20_000).distance("");
        assert!(distance > TOLERANCE, "{model:?} is off by only {distance}");
    }
    for (model, factor) in [
        (Model::Bhmm, "destination"),
        (Model::PyIbm3, "distortion"),
        (Model::PyIbm4, "head"),
        (Model::PyMarkov, "jump"),
    ] {
        Experiment::with_priors_times(1e4, model, flags.clone(), &SHORT[..1], 20_000)
            .matches(&[factor]);
    }
}
