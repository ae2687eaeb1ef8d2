use rand::RngExt;

use super::*;
use crate::{
    kernel::matrix::Matrix,
    links::Partner,
    papers::{
        em::{
            aligner::Tally,
            text::{DirectedCorpus, Pair},
        },
        ibm::tests::{
            alignments, assert_marginals, assert_near, random_cells, random_text, text_of,
        },
    },
    prob::streams::{Stream, stream},
};

fn random_counts(random: &mut Stream, events: usize) -> Vec<f64> {
    (0..events).map(|_| 20f64.powf(random.random())).collect()
}

fn random_rates(text: &DirectedCorpus, random: &mut Stream) -> Rates {
    let mut rates = Rates::initial(text);
    rates.maximise(&random_counts(random, rates.events()));
    rates
}

/// The translation and Poisson factors; `orders` multiplies in each φ!.
fn lexical_and_poisson(
    rates: &Rates,
    pair: Pair,
    cells: &Matrix,
    links: &[Partner],
    orders: bool,
) -> f64 {
    let poisson = |(i, mean): (Partner, f32)| {
        let fertility = links.iter().filter(|&&link| link == i).count() as f64;
        let factorial = if orders { 1.0 } else { libm::tgamma(fertility + 1.0) };
        f64::from(mean).powf(fertility) * f64::from(-mean).exp() / factorial
    };
    let lexical = links.iter().enumerate().map(|(j, &i)| f64::from(cells.at(j, i.into())));
    lexical.chain((0..).zip(rates.means(pair)).map(poisson)).product()
}

fn sampled(
    text: &DirectedCorpus,
    random: &mut Stream,
    jumps: Option<Hmm>,
    single_null: bool,
) -> Sampled {
    let (effort, sampling) =
        (Effort { samples: 10_000, restarts: 4 }, Sampling { seed: 1, iterations: 0, single_null });
    Sampled {
        rates: random_rates(text, random),
        jumps,
        effort,
        sampling,
        steps: Steps::default(),
        direction: Direction::Forward,
    }
}

#[test]
fn ibm1f_samples_the_enumerated_posterior_and_decodes_its_mode() {
    let mut random = stream(&[1]);
    let text = random_text(&mut random, 12, 4.0, 4);
    for (pair, single_null) in text.pairs().zip([false, true].into_iter().cycle()) {
        let (model, mut cells) = (
            sampled(&text, &mut random, None, single_null),
            random_cells(&mut random, pair.shape()),
        );
        let joint =
            |links: &[Partner]| lexical_and_poisson(&model.rates, pair, &cells, links, false);
        let mut best = vec![0; pair.generated.len()];
        model.decode(pair, &cells, &mut Default::default(), &mut best);
        assert!(alignments(pair.shape()).all(|links| joint(&links) <= joint(&best) * 1.001));

        let null_states = if single_null { 1.0 } else { pair.given.len() as f64 + 1.0 };
        let states =
            |links: &[Partner]| null_states.powi(links.iter().filter(|&&i| i == 0).count() as i32);
        let weighed: Vec<_> =
            alignments(pair.shape()).map(|it| (it.clone(), joint(&it) * states(&it))).collect();
        model.expect(pair, &mut cells, &mut Default::default(), None);
        assert_marginals(&cells, &weighed, 0.01);
    }
}

#[test]
fn hmmf_samples_the_enumerated_posterior_of_links_jumps_and_fertilities() {
    let mut random = stream(&[2]);
    let mut pairs = vec![["a b c a".to_owned(), "x y z x".to_owned()]; 6];
    // More than one vector wide, and a single word either side.
    pairs.extend([
        ["a b c ".repeat(6), "x y".into()],
        ["a".into(), "x y z".into()],
        ["a b".into(), "x".into()],
    ]);
    let text = text_of(&pairs);
    for pair in text.pairs() {
        let (mut jumps, mut saved) = (Hmm::uniform(&text, None, TRANSITIONS), Sections::default());
        jumps.learn(&random_counts(&mut random, jumps.events()));
        jumps.save(&mut saved);
        // The widths −17 to 18.
        let weights = saved.get_exact::<f32>("jumps.weights", 36).unwrap();
        let (model, mut cells) = (
            sampled(&text, &mut random, Some(jumps), false),
            random_cells(&mut random, pair.shape()),
        );
        let first_jump = model.rates.events();
        let mut expected = vec![0.0; model.events()];
        let weigh = |links: Vec<Partner>| {
            let (mut from, mut weight) =
                (0, lexical_and_poisson(&model.rates, pair, &cells, &links, false));
            let mut events = Vec::new();
            for to in links.iter().map(|&link| usize::from(link)) {
                if to == 0 {
                    weight *= 0.2;
                    events.push(0);
                    continue;
                }
                let total: f32 = (1..=pair.given.len()).map(|to| weights[17 + to - from]).sum();
                weight *= 0.8 * f64::from(weights[17 + to - from] / total);
                events.extend([1 + pair.given[to - 1] as usize, first_jump + 17 + to - from]);
                from = to;
            }
            events.into_iter().for_each(|event| expected[event] += weight);
            (links, weight)
        };
        let weighed: Vec<_> = alignments(pair.shape()).map(weigh).collect();
        let mut tally = Tally::new(model.events());
        let last = model.expect(pair, &mut cells, &mut Default::default(), Some(&mut tally));
        assert!(weighed.iter().any(|(_, weight)| (weight.ln() - last).abs() < 1e-4));
        let total = assert_marginals(&cells, &weighed, 0.015);
        tally
            .counts()
            .iter()
            .zip(expected)
            .for_each(|(&it, expected)| assert_near(it, expected / total, 0.03));
    }
}

#[test]
fn counted_draws_are_whole_links_and_have_the_enumerated_posterior() {
    let mut random = stream(&[4]);
    let text = random_text(&mut random, 8, 4.0, 4);
    for pair in text.pairs() {
        let (mut model, cells) =
            (sampled(&text, &mut random, None, true), random_cells(&mut random, pair.shape()));
        model.steps = Steps { count_draws: true, best_sample: true, ..Steps::default() };
        let joint = |it: &[Partner]| lexical_and_poisson(&model.rates, pair, &cells, it, false);
        let weighed: Vec<_> = alignments(pair.shape()).map(|it| (it.clone(), joint(&it))).collect();
        let mut best = vec![0; pair.generated.len()];
        model.decode(pair, &cells, &mut Default::default(), &mut best);
        assert!(weighed.iter().all(|(_, weight)| *weight <= joint(&best) * 1.001));

        let frequencies = |copies, samples| {
            let (mut cells, effort) = (cells.clone(), Effort { samples, restarts: 1 });
            model.sample(
                Pair { copies, ..pair },
                &mut cells,
                &mut Default::default(),
                effort,
                None,
            );
            cells
        };
        assert_marginals(&frequencies(4, 10_000), &weighed, 0.02);
        let once = frequencies(1, 1);
        assert!((0..once.height()).all(|j| once.cells(j).contains(&1.0)));
    }
}

#[test]
fn the_non_deficient_form_matches_enumeration() {
    let mut random = stream(&[3]);
    let text = random_text(&mut random, 20, 4.0, 4);
    let model = NonDeficient(random_rates(&text, &mut random), Default::default());
    for pair in text.pairs() {
        let (mut cells, orders) = (
            random_cells(&mut random, pair.shape()),
            libm::tgamma(pair.generated.len() as f64 + 1.0),
        );
        let joint =
            |links: &[Partner]| lexical_and_poisson(&model.0, pair, &cells, links, true) / orders;
        let weighed: Vec<_> = alignments(pair.shape()).map(|it| (it.clone(), joint(&it))).collect();
        let log_likelihood = model.expect(pair, &mut cells, &mut Matrix::default(), None);
        assert_near(log_likelihood, assert_marginals(&cells, &weighed, 1e-5).ln(), 1e-4);
    }
}

#[test]
fn rare_words_share_the_rate_of_all_words() {
    let text = text_of(&[["ten ".repeat(10) + &"nine ".repeat(9) + "one", "x".into()]]);
    let mut rates = Rates::initial(&text);
    rates.maximise(&[2.0, 5.0, 18.0, 7.0]);
    let means: Vec<_> = rates.means(text.pair(0)).collect();
    for (position, expected) in [(0, 2.0), (1, 0.5), (11, 1.5), (20, 1.5)] {
        assert_near(means[position].into(), expected, 1e-6);
    }
}
