//! The tuned model against a plain statement of it.

mod large;
mod plain;

use std::collections::HashMap;

use rand::RngExt;

use self::plain::{Context, Pair, Plain, anywhere};
use super::{
    JointRecipe,
    counts::{
        freeze::freeze_for_decoding, look_up::CorpusWords, prepared::PreparedCorpus,
        state::TrainingState,
    },
    decode::decoder::last_pass,
    file::state::load_state,
    model::{
        draw_links::Thresholds,
        evidence::spelling::sketch,
        pair::Posteriors,
        settings::{Effort, Settings},
        sweep::{Workspace, infer},
    },
    score::measures::Measures,
    train::{sample::PairSeeds, schedule::SweepPlan},
};
use crate::{
    kernel::hmm::{BUCKETS, tests::plain_with_ends},
    prob::streams::stream,
    run::train::{Control, DEFAULT_SEED, train},
    sides::{BySide, Side},
    store::{corpus_builder::corpus_of, state::State},
};

/// Words that share prefixes, suffixes and spelling, too many for the dense block, in sentences
/// of up to three vectors.
fn corpus() -> Vec<Pair> {
    let mut random = stream(&[3]);
    let spell = |word: usize, letters: [&str; 5]| -> String {
        (0..1 + word % 4).map(|place| letters[word / 5usize.pow(place as u32) % 5]).collect()
    };
    let pair = |line: usize| {
        let len = random.random_range(1..if line.is_multiple_of(10) { 40 } else { 12 });
        let words: Vec<usize> = (0..len).map(|_| 900f64.powf(random.random()) as usize).collect();
        let mut others: Vec<_> =
            words.iter().map(|word| word + usize::from(random.random_bool(0.2))).collect();
        others.rotate_left(line % 3 % len);
        others.extend((0..line % 4).map(|filler| filler + 1));
        [
            words.iter().map(|&word| spell(word, ["ka", "to", "mir", "e", "sun"])).collect(),
            others.iter().map(|&word| spell(word, ["ca", "то", "mir", "京", "son"])).collect(),
        ]
    };
    let mut pairs: Vec<Pair> = (0..120).map(pair).collect();
    // Some pairs recur, exactly or with a word added.
    pairs.extend_from_within(116..);
    for line in [0, 10, 10, 33] {
        let mut near = pairs[line].clone();
        near[0].push("ka".repeat(pairs.len() % 3 + 1));
        pairs.push(near);
    }
    pairs
}

fn settings(effort: Effort) -> Settings {
    Settings { effort, ..Settings::CURRENT }
}

fn trained(pairs: &[Pair], effort: Effort, sweeps: u32) -> (State, TrainingState) {
    let sentences = |[source, target]: &Pair| BySide::new(source.join(" "), target.join(" "));
    let corpus = corpus_of(pairs.iter().map(sentences));
    let recipe = JointRecipe {
        iterations: Some(sweeps),
        thorough: effort == Effort::Thorough,
        ..Default::default()
    };
    let state = train(State::new(corpus), &recipe, &Control::new("sample")).unwrap();
    let learned = load_state(&state).unwrap();
    (state, learned)
}

#[test]
fn a_sweep_gives_the_links_and_jumps_of_the_plain_model() {
    let pairs = corpus();
    let last = |effort: Effort| (effort, u32::from(settings(effort).schedule().sweeps) - 1);
    for (effort, number) in [
        (Effort::Quick, 0),
        (Effort::Quick, 1),
        (Effort::Quick, 2),
        last(Effort::Quick),
        last(Effort::Thorough),
    ] {
        let (state, before) = trained(&pairs, effort, number);
        let (plain, after) = (
            Plain::new(&pairs, &before, 0.75),
            Plain::new(&pairs, &trained(&pairs, effort, number + 1).1, 0.75),
        );
        let (keys, plan) = (
            PairSeeds::new(&state.corpus, DEFAULT_SEED).unwrap(),
            SweepPlan::new(&settings(effort), number, 1),
        );
        let mut jumps: HashMap<(usize, Context), [f64; BUCKETS]> = HashMap::new();
        let mut edges = [[[[0.0; 16]; 2]; 2]; 2];
        assert!(plain.roles.iter().any(|role| role.1) && plain.roles.contains(&(0.0, false)));
        for (index, pair) in pairs.iter().enumerate() {
            let share = plain.roles[index].0;
            let ratios = plain.ratios(index, plan.uses_suffixes);
            let [q, p] = [0, 1].map(|side| {
                if number == 0 {
                    return anywhere(&ratios[side]);
                }
                let inferred =
                    plain_with_ends(&plain.words(index, side, &ratios[side]), &plain.edge(side, 1));
                for (edge, j) in [0, pair[side].len() - 1].into_iter().enumerate() {
                    let row = &inferred.posteriors[j];
                    for (i, posterior) in row.iter().enumerate() {
                        let distance = [i, row.len() - 1 - i][edge].min(15);
                        edges[side][edge][0][distance] += share * posterior;
                        edges[side][edge][1][distance] +=
                            share * row.iter().sum::<f64>() / row.len() as f64;
                    }
                }
                for (j, expected) in inferred.jumps.iter().enumerate() {
                    let sums = jumps
                        .entry((side, plain.context(index, side, j)))
                        .or_insert([0.0; BUCKETS]);
                    sums.iter_mut()
                        .zip(expected)
                        .for_each(|(sum, expected)| *sum += share * expected);
                }
                inferred.posteriors
            });
            for (i, j) in (0..pair[0].len()).flat_map(|i| (0..pair[1].len()).map(move |j| (i, j))) {
                let (forward, reverse) = (p[j][i], q[i][j]);
                let agreed = |i: usize, j: usize| Some(p.get(j)?.get(i)? * q[i][j]);
                let beside = match forward > reverse {
                    true => [agreed(i, j.wrapping_sub(1)), agreed(i, j + 1)],
                    false => [agreed(i.wrapping_sub(1), j), agreed(i + 1, j)],
                };
                let beside = beside.into_iter().flatten().fold(0.0, f64::max);
                let lead = (forward - reverse).abs();
                let attached = if lead > 0.5 {
                    f64::from(plan.weighing.attachment) * forward.max(reverse) * beside
                } else {
                    0.0
                };
                let weight = if plan.weighing.explores {
                    forward.midpoint(reverse)
                } else {
                    attached.max(forward * reverse)
                };
                let draws =
                    Thresholds::new(keys.of(index), number, 0.06).shares(i + 1, (j + 1) / 16);
                let draw = 0.06 * f64::from(draws[(j + 1) % 16]);
                let found = after.links[index]
                    .iter()
                    .find(|link| link.0 == [i, j])
                    .map_or(0.0, |link| link.1);
                let expected = if weight > draw { weight.max(0.06) } else { 0.0 };
                let too_close_to_call =
                    (weight / draw - 1.0).abs() < 1e-3 || (lead - 0.5).abs() < 1e-4;
                assert!(
                    (found - expected).abs() < 0.6 / 255.0 || too_close_to_call,
                    "sweep {number}, pair {index}, {i}-{j}: {found}, not {expected}"
                );
            }
        }
        let [found, expected] = [&after.edges, &edges].map(|it| bytemuck::cast_slice::<_, f64>(it));
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.02), "sweep {number}");
        for ((side, context), expected) in jumps {
            let found = after.jumps[side].get(&context).unwrap_or(&[0.0; BUCKETS]);
            let errors = found.iter().zip(expected).map(|(a, b)| (a - b).abs());
            assert!(errors.fold(0.0, f64::max) < 0.01, "sweep {number}, {context:?}");
        }
    }
}

#[test]
fn the_last_sweep_gives_the_posteriors_of_the_plain_model() {
    let pairs = corpus();
    for effort in [Effort::Quick, Effort::Thorough] {
        let (state, learned) = trained(&pairs, effort, 4);
        let plain = Plain::new(&pairs, &learned, 1.0);
        let model = freeze_for_decoding(&learned.counts(), settings(effort));
        let prepared = PreparedCorpus {
            words: CorpusWords::look_up(&state.corpus, &model, None).unwrap(),
            corpus: state.corpus.clone(),
            old_links: learned.links.clone(),
            repeats: learned.repeats.clone(),
            embedding: None,
        };
        let (mut ids, mut workspace, mut measures) =
            (BySide::default(), Workspace::default(), Measures::default());
        for (index, words) in pairs.iter().enumerate() {
            let pair = prepared.pair(index, &mut ids);
            let posteriors = infer(&model, &pair, last_pass(&model.settings), &mut workspace);
            measures.measure(&model, &pair, &prepared.words.traits, &posteriors);
            assert_plain_measures(&measures, &posteriors, words);
            let ratios = plain.ratios(index, effort == Effort::Thorough);
            let rounds = if effort == Effort::Thorough { 3 } else { 0 };
            for (side, generated) in Side::BOTH.into_iter().enumerate() {
                let direction = generated.generated_by();
                for (row, expected) in
                    (1..).zip(plain.competing(index, side, &ratios[side], rounds))
                {
                    let found = posteriors.links[direction].partners(direction, row);
                    assert_eq!(found.len(), expected.len());
                    let errors = found.zip(expected).map(|(a, b)| (f64::from(a) - b).abs());
                    assert!(
                        errors.fold(0.0, f64::max) < 5e-3,
                        "{effort:?}, pair {index}, row {row}"
                    );
                }
                let words = plain.words(index, side, &ratios[side]);
                let staying: f64 = words.iter().map(|word| word.null_odds.ln_1p()).sum();
                let expected = plain_with_ends(&words, &plain.edge(side, 1)).log_weight - staying;
                assert!((f64::from(posteriors.log_ratios[generated]) - expected).abs() < 0.01);
            }
        }
    }
}

fn assert_plain_measures(measures: &Measures, posteriors: &Posteriors, pair: &Pair) {
    let (p, q) = (&posteriors.links.forward, &posteriors.links.reverse);
    let agreed = |[i, j]: [usize; 2]| p.cells(i + 1)[j + 1] * q.cells(i + 1)[j + 1];
    let sketches =
        pair.each_ref().map(|side| Vec::from_iter(side.iter().map(|it| sketch(it.as_bytes()))));
    for (side, named) in Side::BOTH.into_iter().enumerate() {
        assert_eq!(measures.explained[named].len(), pair[side].len());
        for (at, found) in measures.explained[named].iter().enumerate() {
            let cells = (0..pair[1 - side].len()).map(|other| [[at, other], [other, at]][side]);
            assert!((found - cells.map(agreed).sum::<f32>()).abs() < 1e-4);
        }
        let changed = sketches[side].iter().filter(|it| !sketches[1 - side].contains(it));
        assert_eq!(measures.prefix_buckets[named].len(), changed.count());
        let bits = sketches[side].as_flattened().iter().map(|it| it.count_ones());
        assert_eq!(measures.letters[named], bits.sum::<u32>() as f32);
    }
}
