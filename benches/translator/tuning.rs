//! Tunes the weights by batch MIRA on lists of the best translations (Cherry and Foster, 2012).

use foldhash::HashSet;
use rand::{SeedableRng, seq::SliceRandom};
use rand_pcg::Pcg64Mcg;

use crate::{
    bleu::Matches,
    features::{Features, add, dot},
    search::{Decoder, Translation},
    text::{Pair, Word},
};

/// How often the development set is translated.
const ROUNDS: usize = 4;
const LIST_LENGTH: usize = 100;
const EPOCHS: usize = 30;
const LONGEST_STEP: f32 = 0.01;
/// A translation is judged by what it adds to earlier ones, whose counts fade by this factor.
const FADING: f32 = 0.999;

/// The translations of one sentence, from all rounds so far.
#[derive(Default)]
struct List {
    seen: HashSet<(Vec<Word>, [u32; 14])>,
    entries: Vec<(Features, Matches)>,
}

impl List {
    fn best(&self, score: impl Fn(&Features, Matches) -> f32) -> &(Features, Matches) {
        let scored = self.entries.iter().map(|entry| (score(&entry.0, entry.1), entry));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a translation").1
    }
}

/// Returns the decoder of the round that did best on `pairs`.
pub fn tune<'a>(mut decoder: Decoder<'a>, pairs: &[Pair], seed: u64) -> Decoder<'a> {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut lists: Vec<List> = pairs.iter().map(|_| List::default()).collect();
    let mut best = (0.0, decoder.clone());
    for round in 1..=ROUNDS {
        let mut total = Matches::default();
        for (pair, list) in pairs.iter().zip(&mut lists) {
            let wanted = if round < ROUNDS { LIST_LENGTH } else { 1 };
            let translations = decoder.translate(&pair.source, wanted);
            total = total.plus(Matches::new(&translations[0].words, &pair.target));
            for Translation { words, features } in translations {
                let matches = Matches::new(&words, &pair.target);
                if list.seen.insert((words, features.map(f32::to_bits))) {
                    list.entries.push((features, matches));
                }
            }
        }
        eprintln!("round {round}: BLEU {:.2} with {:.2?}", 100.0 * total.bleu(), decoder.weights);
        if total.bleu() > best.0 {
            best = (total.bleu(), decoder.clone());
        }
        if round < ROUNDS {
            decoder.weights = mira(decoder.weights, &lists, &mut random);
        }
    }
    best.1
}

/// Moves the weights towards translations that score well and are good, and away from those that
/// score well and are bad. Returns the mean of all the weights on the way.
fn mira(mut weights: Features, lists: &[List], random: &mut Pcg64Mcg) -> Features {
    let mut order: Vec<&List> = lists.iter().collect();
    let mut earlier = Matches::ONES;
    let mut mean = Features::default();
    for _ in 0..EPOCHS {
        order.shuffle(random);
        for list in &order {
            let worth = |matches: Matches| {
                let all = earlier.plus(matches);
                ((all.bleu() - earlier.bleu()) * f64::from(all.reference_length())) as f32
            };
            let hope = list.best(|features, matches| dot(features, &weights) + worth(matches));
            let fear = list.best(|features, matches| dot(features, &weights) - worth(matches));
            let mut gap = hope.0;
            add(&mut gap, &fear.0, -1.0);
            let loss = worth(hope.1) - worth(fear.1) - dot(&gap, &weights);
            if loss > 0.0 {
                add(&mut weights, &gap, LONGEST_STEP.min(loss / dot(&gap, &gap)));
            }
            earlier = earlier.scaled(FADING).plus(hope.1);
            add(&mut mean, &weights, 1.0 / (EPOCHS * lists.len()) as f32);
        }
    }
    mean
}
