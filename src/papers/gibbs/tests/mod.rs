//! The samplers against enumeration, and their running counts against their links.

mod enumeration;
mod oracle;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::chain::{MarkovChain, Origin};
use crate::{
    error::Result,
    links::Partner,
    model::Model,
    papers::{
        collapsed::{
            sampler::{COLLOCATED, DirectedCorpus},
            saved::tallies_to_decode,
            settings::{Sampling, fields_set},
            tallies::Tallies,
        },
        directional::{Chain, Probabilities},
    },
    sides::{BySide, Direction},
    store::{corpus_builder::CorpusBuilder, sections::Sections, state::State},
    text::{batch::Batch, problems::Problems, tokens::Tokenising},
};

const MODELS: [Model; 8] = [
    Model::Bhmm,
    Model::BhmmZ,
    Model::Bibm2Z,
    Model::PyIbm1,
    Model::PyHmm,
    Model::PyIbm3,
    Model::PyIbm4,
    Model::PyMarkov,
];

fn class(word: i64) -> i64 {
    word % 2
}

/// The forward direction of a model on a small corpus.
pub struct Setup {
    pub stage: Sampling,
    pub text: DirectedCorpus,
}

impl Setup {
    pub fn new(model: Model, flags: &Value, pairs: &[[impl AsRef<str>; 2]]) -> Self {
        let (mut builder, mut batch) =
            (CorpusBuilder::new(Tokenising::default()), Batch::default());
        batch.restart(1);
        pairs.iter().for_each(|[source, target]| {
            batch.push(Ok(BySide { source, target }.map(|it| it.as_ref().as_bytes())))
        });
        builder.add(&batch, &mut Problems::new(Default::default(), true)).unwrap();
        let state = State::new(builder.finish().unwrap());
        let classes = state.corpus.sides.each_ref().map(|side| {
            (0..side.vocabulary.len() as i64)
                .map(|word| class(word) as u8)
                .collect::<Vec<_>>()
                .into()
        });
        let text = DirectedCorpus::new(&state.corpus, Direction::Forward, &classes).unwrap();
        Self { stage: Sampling::new(model, fields_set(flags), &state).unwrap(), text }
    }

    fn open(&self, origin: Origin) -> Result<MarkovChain> {
        MarkovChain::open(&self.stage, self.text.clone(), [1, 0], origin)
    }

    /// A chain that starts with every token linked to `partner`.
    fn start(&self, partner: Partner) -> MarkovChain {
        self.open(Origin::Links(vec![partner; self.text.generated.tokens.len()])).unwrap()
    }
}

fn saved(chain: &mut MarkovChain) -> Sections {
    let mut sections = Sections::default();
    chain.save(&mut sections).unwrap();
    sections
}

pub fn corpora() -> impl Strategy<Value = Vec<[String; 2]>> {
    let pair = ["[a-d]( [a-d]){0,5}", "[w-z]( [w-z]){0,27}"].map(|it| it.boxed());
    prop::collection::vec(pair, 0..8)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(400))]

    /// Loading counts the links afresh, and refuses a seating with any other customers.
    #[test]
    fn counts_made_from_the_links_equal_the_running_counts_after_every_sweep(
        pairs in corpora(),
        model in prop::sample::select(&MODELS),
        step in prop::sample::select(&["exact", "published"]),
        factors in prop::sample::select(&["both", "jump", "fertility", "none"]),
        candidates in 2..5,
        shards in prop::sample::select(&[1, 1, 3]),
        first_partner in 0..=1u16,
    ) {
        let flags = json!({
            "step": step, "factors": factors, "candidates": candidates, "shards": shards,
            "hyper-every": 2, "concentrations": true, "burn-in": 1, "lag": 1, "write-samples": true,
        });
        let setup = Setup::new(model, &flags, &pairs);
        let mut running = setup.start(first_partner);
        for iteration in 0..5 {
            let mut loaded = setup.open(Origin::Saved(saved(&mut running))).unwrap();
            prop_assert!(running.log_joint().is_finite());
            prop_assert_eq!(loaded.log_joint(), running.log_joint());
            prop_assert_eq!(loaded.step(iteration).unwrap(), running.step(iteration).unwrap());
            prop_assert_eq!(saved(&mut loaded).fingerprint(), saved(&mut running).fingerprint());
        }
    }

    #[test]
    fn damaged_sections_are_refused_or_harmless(
        pairs in corpora(),
        model in prop::sample::select(&MODELS),
        (section, byte, bit) in (any::<prop::sample::Index>(), any::<prop::sample::Index>(), 0..8),
    ) {
        let flags = json!({"burn-in": 0, "lag": 1, "write-samples": true});
        let setup = Setup::new(model, &flags, &pairs);
        let mut chain = setup.start(1);
        (0..3).for_each(|iteration| _ = chain.step(iteration).unwrap());
        let mut sections = saved(&mut chain);
        let all: Vec<_> = sections.iter().map(|(name, it)| (name.to_owned(), it.to_vec())).collect();
        let (name, mut bytes) = section.get(&all).clone();
        prop_assume!(!bytes.is_empty());
        *byte.get_mut(&mut bytes) ^= 1u8 << bit;
        sections.put(&name, bytes);
        if let Ok(tallies) = tallies_to_decode(&sections, &setup.text) {
            prop_assert!(setup.text.fits(&tallies.best(chain.links.len(), false), |link| link));
        }
        if let Ok(mut loaded) = setup.open(Origin::Saved(sections)) {
            prop_assert!(loaded.step(3).unwrap()["log joint"].is_finite());
        }
    }

    #[test]
    fn tallies_hold_the_share_of_each_link_and_decode_to_the_commonest(
        samples in prop::collection::vec(prop::collection::vec(0..=3u16, 4), 1..30),
    ) {
        let Setup { text, .. } = Setup::new(Model::Bhmm, &json!({}), &[["a b c", "x y"]; 2]);
        let mut tallies = Tallies::default();
        samples.iter().for_each(|sample| tallies.add(sample));
        prop_assert!(tallies.fit(&text));
        let (best, mut rows) = (tallies.best(4, false), [0.0; 16]);
        let probabilities = tallies.into_probabilities(text);
        rows.chunks_mut(8).enumerate().for_each(|(pair, rows)| probabilities.fill(pair, rows));
        for (token, row) in rows.chunks(4).enumerate() {
            for (partner, &share) in (0..).zip(row) {
                let count = samples.iter().filter(|sample| sample[token] == partner).count();
                prop_assert_eq!(share, count as f32 / samples.len() as f32);
                prop_assert!(share <= row[usize::from(best[token])]);
            }
        }
    }
}

#[test]
fn a_collocation_unlinks_a_token_only_if_most_samples_have_it() {
    let (on, also_on) = (1 | COLLOCATED, 2 | COLLOCATED);
    let samples = [[on, on], [also_on, also_on], [1, on], [2, 2], [3, 2]];
    let mut tallies = Tallies::default();
    samples.iter().for_each(|sample| tallies.add(sample));
    assert_eq!(tallies.best(2, true), [1, 0]);
    assert_eq!(tallies.best(2, false), [0, 0]);
}
