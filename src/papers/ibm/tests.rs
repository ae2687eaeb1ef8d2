use std::collections::BTreeMap;

use rand::RngExt;

use super::*;
use crate::{
    kernel::{cooccurrence::Places, matrix::Matrix},
    papers::em::{
        aligner::Tally,
        text::{DirectedCorpus, Pair},
        translation::{FLOOR, digamma},
    },
    prob::streams::{Stream, stream},
    sides::{BySide, Oriented},
    store::corpus_builder::CorpusBuilder,
    text::{batch::Batch, problems::Problems, tokens::Tokenising},
};

pub fn text_of(pairs: &[[impl AsRef<str>; 2]]) -> DirectedCorpus {
    let (mut builder, mut batch) = (CorpusBuilder::new(Tokenising::default()), Batch::default());
    batch.restart(1);
    pairs.iter().for_each(|[source, target]| {
        batch.push(Ok(BySide { source, target }.map(|it| it.as_ref().as_bytes())))
    });
    builder.add(&batch, &mut Problems::new(BySide::new("e".into(), "f".into()), true)).unwrap();
    DirectedCorpus::new(&builder.finish().unwrap(), Direction::Forward)
}

/// Zipfian words; half of the generated ones translate a given one.
pub fn random_text(
    random: &mut Stream,
    pairs: usize,
    words: f64,
    longest: usize,
) -> DirectedCorpus {
    let mut pair = |_| {
        let Oriented { given, mut generated } = Oriented::both(()).map(|()| {
            let len = random.random_range(1..=longest);
            (0..len).map(|_| words.powf(random.random()) as u32).collect::<Vec<_>>()
        });
        generated.iter_mut().zip(&given).step_by(2).for_each(|(to, &from)| *to = from);
        [given, generated]
            .map(|side| side.iter().map(|word| format!("w{word} ")).collect::<String>())
    };
    text_of(&(0..pairs).map(&mut pair).collect::<Vec<_>>())
}

pub fn random_cells(random: &mut Stream, Oriented { given, generated }: Oriented<usize>) -> Matrix {
    let mut cells = Matrix::default();
    cells.reset(generated, given + 1);
    for j in 0..generated {
        cells.cells_mut(j).fill_with(|| 0.02f32.powf(random.random()));
    }
    cells
}

/// All (I + 1)^J alignments.
pub fn alignments(
    Oriented { given, generated }: Oriented<usize>,
) -> impl Iterator<Item = Vec<Partner>> {
    let digit = move |number: usize, j| (number / (given + 1).pow(j) % (given + 1)) as Partner;
    (0..(given + 1).pow(generated as u32))
        .map(move |it| (0..generated as u32).map(|j| digit(it, j)).collect())
}

/// Checks that `posteriors` has each link's share of the `weighed` alignments; returns their sum.
#[track_caller]
pub fn assert_marginals(
    posteriors: &Matrix,
    weighed: &[(Vec<Partner>, f64)],
    tolerance: f64,
) -> f64 {
    let total: f64 = weighed.iter().map(|(_, weight)| weight).sum();
    for j in 0..posteriors.height() {
        for (i, &found) in posteriors.cells(j).iter().enumerate() {
            let with_link = weighed.iter().filter(|(links, _)| usize::from(links[j]) == i);
            assert_near(found.into(), with_link.map(|(_, weight)| weight / total).sum(), tolerance);
        }
    }
    total
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

fn cells_of(table: &crate::kernel::cooccurrence::PairTable, pair: Pair) -> Matrix {
    let mut cells = Matrix::default();
    table.look_up(pair.given, pair.generated, &mut cells, &mut Places::default());
    cells
}

fn learner<A: Aligner>(text: &DirectedCorpus, aligner: A, estimator: Estimator) -> Learner<A> {
    Learner::new(text.clone(), Translation::uniform(text), aligner, estimator)
}

#[test]
fn digamma_has_its_known_values() {
    for (x, expected) in [(0.5, 0.14036), (1.0, 0.56146), (2.0, 1.52621), (1000.0, 999.50004)] {
        assert_near(digamma(x).exp(), expected, 1e-5);
    }
}

#[test]
fn the_rare_word_collects_garbage_under_em_but_not_under_vb() {
    let pairs = [vec![["e2", "f3"]; 9], vec![["e2", "f2"]; 2], vec![["e1 e2", "f1 f2"]]].concat();
    let (text, vb) = (text_of(&pairs), Estimator::Variational { alpha: 0.0 });
    for (estimator, allow_null, expected, partner) in [
        (Estimator::Likelihood, false, [0.3978, 0.2063], 1),
        (vb, false, [0.0616, 0.1938], 2),
        (Estimator::Likelihood, true, [0.2908, 0.2235], 1),
        (vb, true, [0.0, 0.1883], 2),
    ] {
        let mut learner = learner(&text, Model1::new(allow_null), estimator);
        (0..5).for_each(|_| drop(learner.iterate()));
        let cells = cells_of(&learner.translation.table, text.pair(11));
        (0..2).for_each(|e| assert_near(cells.at(1, e + 1).into(), expected[e], 6e-5));
        assert_eq!(learner.links().last(), Some(&partner));
    }
}

/// Model 2, or Model 1 if not `by_position`, written with maps. Returns each perplexity.
fn plain_model2(
    text: &DirectedCorpus,
    by_position: bool,
    [alpha, position_alpha]: [Option<f64>; 2],
    iterations: usize,
) -> Vec<f64> {
    let words = text.sides().generated.vocabulary.len() as f64;
    let (mut t, mut a) = (BTreeMap::new(), BTreeMap::new());
    let mut iterate = |_| {
        let (mut of_pair, mut of_word) = (BTreeMap::new(), BTreeMap::new());
        let (mut of_link, mut of_token, mut log_likelihood) =
            (BTreeMap::new(), BTreeMap::new(), 0.0);
        for pair in text.pairs() {
            let given: Vec<_> = [None].into_iter().chain(pair.given.iter().map(Some)).collect();
            for (j, f) in pair.generated.iter().enumerate() {
                let place = (j, pair.shape());
                let weight = |i: usize| {
                    t.get(&(given[i], f)).unwrap_or(&words.recip())
                        * a.get(&(place, i)).unwrap_or(&(given.len() as f64).recip())
                };
                let total: f64 = (0..given.len()).map(weight).sum();
                log_likelihood += total.ln();
                *of_token.entry(place).or_insert(0.0) += 1.0;
                for (i, &e) in given.iter().enumerate() {
                    // Model 1 alone counts even negligible links.
                    let is_counted = !by_position || weight(i) / total > 1e-7;
                    let count = if is_counted { weight(i) / total } else { 1e-300 };
                    *of_pair.entry((e, f)).or_insert(0.0) += count;
                    *of_word.entry(e).or_insert(0.0) += count;
                    *of_link.entry((place, i)).or_insert(0.0) += weight(i) / total;
                }
            }
        }
        let estimate = |count: f64, total: f64| match alpha {
            _ if total < 1e-200 && alpha != Some(0.01) => 0.0,
            None => count / total,
            Some(alpha) => (digamma(count + alpha) - digamma(total + words * alpha)).exp(),
        };
        t = of_pair
            .iter()
            .map(|(&key, &count)| (key, estimate(count, of_word[&key.0]).max(1e-7)))
            .collect();
        if by_position {
            let estimate = |place: (usize, Oriented<usize>), count: f64| match position_alpha {
                None => count / of_token[&place],
                Some(alpha) => {
                    let all = (place.1.given + 1) as f64 * alpha;
                    (digamma(count + alpha) - digamma(of_token[&place] + all)).exp().max(1e-7)
                }
            };
            a = of_link.iter().map(|(&key, &count)| (key, estimate(key.0, count))).collect();
        }
        text.perplexity(log_likelihood)
    };
    (0..iterations).map(&mut iterate).collect()
}

fn perplexities(mut learner: Learner<impl Aligner>, iterations: usize) -> Vec<f64> {
    (0..iterations).map(|_| learner.iterate()["perplexity"]).collect()
}

fn model2(text: &DirectedCorpus) -> Model2 {
    Model2::new(Positions::uniform(text, Predicts::Partner))
}

#[test]
fn models_1_and_2_follow_a_plain_implementation() {
    // Enough words for hashed rows, and enough pairs for several tasks.
    let text = random_text(&mut stream(&[1]), 500, 2000.0, 18);
    for alpha in [None, Some(0.0), Some(0.01)] {
        let estimator =
            alpha.map_or(Estimator::Likelihood, |alpha| Estimator::Variational { alpha });
        let ours = [
            perplexities(learner(&text, Model1::new(true), estimator), 4),
            perplexities(learner(&text, model2(&text), estimator), 4),
        ];
        for (ours, by_position) in ours.iter().zip([false, true]) {
            for (ours, plain) in ours.iter().zip(plain_model2(&text, by_position, [alpha, None], 4))
            {
                assert_near(ours / plain, 1.0, 1e-4);
            }
        }
    }
}

/// Model 1 counts every pair of words, and Model 2 has the same E-step while it is uniform.
#[test]
fn pairs_that_fell_to_the_floor_can_rise_again() {
    let text = random_text(&mut stream(&[8]), 400, 300.0, 10);
    let mut pruning = learner(&text, Model1::new(true), Estimator::Variational { alpha: 0.0 });
    (0..3).for_each(|_| drop(pruning.iterate()));
    let mut saved = Sections::default();
    pruning.translation.save(&mut saved);
    let pruned = || Translation::load(&saved, &text).unwrap();
    for estimator in [Estimator::Likelihood, Estimator::Variational { alpha: 1.0 }] {
        let mut whole = Learner::new(text.clone(), pruned(), Model1::new(true), estimator);
        let mut sparse = Learner::new(text.clone(), pruned(), model2(&text), estimator);
        whole.iterate();
        sparse.iterate();
        let mut risen = 0;
        for pair in text.pairs() {
            let [before, whole, sparse] =
                [&pruning.translation, &whole.translation, &sparse.translation]
                    .map(|translation| cells_of(&translation.table, pair));
            for j in 0..before.height() {
                // Under EM, a word with no likely translation has only negligible links to go by.
                let has_translation = |&i: &usize| before.column(i).any(|cell| cell > 0.05);
                for i in (0..before.breadth()).filter(has_translation) {
                    assert_near(sparse.at(j, i).into(), whole.at(j, i).into(), 5e-6);
                    risen += usize::from(before.at(j, i) == FLOOR && sparse.at(j, i) > 1e-4);
                }
            }
        }
        assert!(risen > 0, "no pair rose under {estimator:?}");
    }
}

#[test]
fn variational_bayes_for_positions_follows_a_plain_implementation() {
    let text = random_text(&mut stream(&[6]), 300, 200.0, 8);
    for alpha in [Some(0.01), Some(3.0)] {
        let model = Model2 { estimator: Estimator::with_prior(alpha), ..model2(&text) };
        let ours = perplexities(learner(&text, model, Estimator::Likelihood), 4);
        for (ours, plain) in ours.iter().zip(plain_model2(&text, true, [None, alpha], 4)) {
            assert_near(ours / plain, 1.0, 1e-4);
        }
    }
}

#[test]
fn ties_go_to_the_diagonal_or_to_the_first_position() {
    let mut random = stream(&[7]);
    for (given, generated) in [(1, 1), (3, 9), (15, 15), (16, 5), (40, 33)] {
        let mut cells = random_cells(&mut random, Oriented { given, generated });
        for j in 0..generated {
            cells.cells_mut(j).iter_mut().for_each(|cell| *cell = (*cell * 3.0).ceil());
        }
        for (ties, allow_null) in
            [(Ties::First, true), (Ties::Diagonal, true), (Ties::First, false)]
        {
            let mut links = vec![0; generated];
            ibm12::best_of_rows(&cells, allow_null, ties, &mut links);
            for (j, link) in links.into_iter().map(usize::from).enumerate() {
                let distance = |i: usize| match ties {
                    Ties::First => i as f64,
                    Ties::Diagonal if i == 0 => f64::MAX,
                    Ties::Diagonal => {
                        (i as f64 - 0.5 - (j as f64 + 0.5) * given as f64 / generated as f64).abs()
                    }
                };
                for i in usize::from(!allow_null)..=given {
                    let is_nearer = distance(link) < distance(i) + 0.5 || link == i;
                    let (best, other) = (cells.at(j, link), cells.at(j, i));
                    assert!(best > other || best == other && is_nearer, "{ties:?}: {link}, {i}");
                }
            }
        }
    }
}

/// One pair stands for its copies. Counting every pair by itself must give the same.
#[test]
fn a_pass_counts_and_links_every_copy_of_a_pair() {
    let mut random = stream(&[8]);
    let kinds = [["a b", "x y"], ["b c a", "y x"], ["a", "z x x"], ["a b", "y x"]];
    let pairs: Vec<_> =
        (0..400).map(|_| kinds[random.random_range(0..3usize).pow(2).min(3)]).collect();
    let text = text_of(&[&kinds[..], &pairs].concat());
    let transitions = Transitions { null_probability: 0.2, jump_smoothing: 0.1 };
    let mut trained = learner(&text, Hmm::uniform(&text, None, transitions), Estimator::Likelihood);
    trained.iterate();
    let (hmm, table) = (&trained.aligner, &trained.translation.table);

    let (mut tally, mut links) = (Tally::new(hmm.events()), Vec::new());
    let mut log_likelihood = 0.0;
    for pair in text.pairs() {
        let (mut cells, mut best) = (cells_of(table, pair), vec![0; pair.generated.len()]);
        hmm.decode(pair, &cells, &mut Default::default(), &mut best);
        links.extend(best);
        log_likelihood += hmm.expect(pair, &mut cells, &mut Default::default(), Some(&mut tally));
    }
    let counts = text.expect(table, hmm, None);
    assert_eq!(trained.links(), links);
    assert_near(counts.log_likelihood, log_likelihood, 1e-6);
    counts.events.iter().zip(tally.counts()).for_each(|(&it, plain)| assert_near(it, plain, 1e-3));
    for (by_position, ours) in [
        (false, perplexities(learner(&text, Model1::new(true), Estimator::Likelihood), 3)),
        (true, perplexities(learner(&text, model2(&text), Estimator::Likelihood), 3)),
    ] {
        assert_near(ours[2] / plain_model2(&text, by_position, [None; 2], 3)[2], 1.0, 1e-4);
    }
}

#[test]
fn likelihood_never_falls_under_em_for_models_1_and_2() {
    for seed in 0..20 {
        let text = random_text(&mut stream(&[seed]), 2 + 5 * seed as usize, 30.0, 6);
        for history in [
            perplexities(learner(&text, Model1::new(true), Estimator::Likelihood), 20),
            perplexities(learner(&text, model2(&text), Estimator::Likelihood), 20),
        ] {
            assert!(history.is_sorted_by(|old, new| *new <= old * (1.0 + 1e-6)), "{history:?}");
            assert!(history[19] < history[0]);
        }
    }
}

#[test]
fn heldout_perplexity_of_the_training_text_is_the_training_perplexity() {
    let text = random_text(&mut stream(&[2]), 100, 50.0, 8);
    let mut learner = learner(&text, Model1::new(true), Estimator::Likelihood);
    learner.heldout = Some(text.clone());
    for figures in (0..3).map(|_| learner.iterate()) {
        assert_near(figures["held-out perplexity"] / figures["perplexity"], 1.0, 1e-5);
    }
}

#[test]
fn a_saved_table_gives_the_same_cells() {
    let text = random_text(&mut stream(&[3]), 300, 3000.0, 12);
    let mut learner = learner(&text, Model1::new(true), Estimator::Variational { alpha: 0.0 });
    (0..3).for_each(|_| drop(learner.iterate()));
    let mut saved = Sections::default();
    learner.translation.save(&mut saved);
    let loaded = Translation::load(&saved, &text).unwrap().table;
    for pair in text.pairs() {
        let [trained, loaded] = [&learner.translation.table, &loaded].map(|it| cells_of(it, pair));
        assert!((0..trained.height()).all(|j| loaded.cells(j) == trained.cells(j)));
    }
    let Oriented { given: e, generated: f } =
        text.sides().map(|side| [side.vocabulary.len() as u32, 0]);
    let unknown = cells_of(&loaded, Pair { index: 0, given: &e, generated: &f, copies: 1 });
    assert_eq!([unknown.at(0, 0), unknown.at(0, 2), unknown.at(1, 1)], [FLOOR; 3]);
}

#[test]
fn model_2_matches_enumeration() {
    let mut random = stream(&[4]);
    let text = random_text(&mut random, 30, 10.0, 4);
    let mut learner = learner(&text, model2(&text), Estimator::Likelihood);
    (0..2).for_each(|_| drop(learner.iterate()));
    for pair in text.pairs() {
        let mut cells = random_cells(&mut random, pair.shape());
        let mut factors = cells.clone();
        learner.aligner.positions.weigh(pair, &mut factors);
        let product = |links: &[Partner]| {
            links.iter().enumerate().map(|(j, &i)| f64::from(factors.at(j, i.into()))).product()
        };
        let weighed: Vec<_> =
            alignments(pair.shape()).map(|links| (links.clone(), product(&links))).collect();
        let log_likelihood = learner.aligner.expect(pair, &mut cells, &mut Matrix::default(), None);
        assert_near(log_likelihood, assert_marginals(&cells, &weighed, 1e-5).ln(), 1e-4);
    }
}

#[test]
fn the_hmm_matches_enumeration() {
    let (null, smoothing, mut random) = (0.3, 0.2, stream(&[5]));
    let text = random_text(&mut random, 40, 10.0, 4);
    let classes: Vec<u8> =
        (0..text.sides().given.vocabulary.len() as u8).map(|word| word % 3).collect();
    let transitions = Transitions { null_probability: null, jump_smoothing: smoothing };
    let (mut hmm, mut saved) =
        (Hmm::uniform(&text, Some(classes.clone().into()), transitions), Sections::default());
    hmm.learn(&(0..hmm.events()).map(|_| random.random_range(0.0..20.0)).collect::<Vec<_>>());
    hmm.save(&mut saved);
    // Rows of the widths −3 to 4: three classes and the start; then the distances left at the end.
    let weights = saved.get_exact::<f32>("jumps.weights", 5 * 8).unwrap();
    for pair in text.pairs() {
        let (mut cells, words) = (random_cells(&mut random, pair.shape()), pair.given.len());
        let jump = |from: usize, to: usize| {
            let row = if from == 0 { 3 } else { classes[pair.given[from - 1] as usize].into() };
            8 * row + 3 + to - from
        };
        let among = |event: usize, choices: Vec<usize>| {
            let total: f32 = choices.iter().map(|&choice| weights[choice]).sum();
            (1.0 - smoothing) * f64::from(weights[event] / total) + smoothing / choices.len() as f64
        };
        let score = |links: &[Partner]| {
            let (mut from, mut probability, mut events) = (0, 1.0, Vec::new());
            for (j, to) in links.iter().map(|&link| usize::from(link)).enumerate() {
                probability *= f64::from(cells.at(j, to)) * if to == 0 { null } else { 1.0 - null };
                if to > 0 {
                    probability *=
                        among(jump(from, to), (1..=words).map(|to| jump(from, to)).collect());
                    events.push(jump(std::mem::replace(&mut from, to), to));
                }
            }
            events.push(32 + words - from);
            (probability * among(32 + words - from, (32..=32 + words).collect()), events)
        };
        let weighed: Vec<_> =
            alignments(pair.shape()).map(|links| (links.clone(), score(&links).0)).collect();
        let mut expected = [0.0; 40];
        for (links, weight) in &weighed {
            score(links).1.into_iter().for_each(|event| expected[event] += weight);
        }

        let mut best = vec![0; pair.generated.len()];
        hmm.decode(pair, &cells, &mut Default::default(), &mut best);
        let highest = score(&best).0;
        assert!(weighed.iter().all(|(_, weight)| *weight <= highest * 1.00001));

        let mut tally = Tally::new(hmm.events());
        let log_likelihood =
            hmm.expect(pair, &mut cells, &mut Default::default(), Some(&mut tally));
        let total = assert_marginals(&cells, &weighed, 1e-5);
        assert_near(log_likelihood, total.ln(), 1e-4);
        tally
            .counts()
            .iter()
            .zip(expected)
            .for_each(|(&it, expected)| assert_near(it, expected / total, 1e-5));
    }
}
