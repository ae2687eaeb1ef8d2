//! The tuned sweep against a plain statement of the model: strings, maps and `f64`.

use std::collections::HashMap;

use rand::RngExt;

use super::{
    JointRecipe,
    inference::{Inference, Method, Question},
    learned::Learned,
    repeats::Repeats,
    schedule::{Effort, Plan},
    soft_links::{SoftLink, SoftLinks, SoftLinksWriter},
    spelling::{End, sketch},
    sweep::thresholds,
    tables::{Tables, index},
    trainer::pair_keys,
};
use crate::{
    kernel::hmm::{
        BUCKETS,
        tests::{PlainWord, plain_forward_backward},
    },
    prob::streams::stream,
    run::train::{Control, DEFAULT_SEED, train},
    store::{corpus_builder::CorpusBuilder, state::State},
    text::{pairs::Batch, problems::Problems, tokens::Tokenising},
};

type Pair = [Vec<String>; 2];
/// Positions from 0, and a weight in links.
type Links = Vec<([usize; 2], f64)>;
/// The generated word before, and the generated word; empty for any but the frequent ones.
type Context = [String; 2];
/// By the side that is generated, then the generated word, then the given one.
type Cells = [Vec<Vec<f64>>; 2];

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
    let mut pairs: Vec<Pair> = (0..80).map(pair).collect();
    // Some pairs recur, and are then recalled and not inferred.
    pairs.extend_from_within(76..);
    pairs
}

struct Plain<'a> {
    pairs: &'a [Pair],
    links: Vec<Links>,
    jumps: [HashMap<Context, [f64; BUCKETS]>; 2],
    frequent: [Vec<String>; 2],
}

/// The counts at one level, with one pair left out.
#[derive(Default)]
struct Level<'a> {
    pairs: HashMap<[&'a [u8]; 2], f64>,
    linked: HashMap<(usize, &'a [u8]), f64>,
    unigram: HashMap<(usize, &'a [u8]), f64>,
}

impl<'a> Plain<'a> {
    fn new(pairs: &'a [Pair], learned: &Learned) -> Self {
        let frequent = [0, 1].map(|side| {
            let mut words: Vec<_> = pairs.iter().flat_map(|pair| pair[side].clone()).collect();
            words.sort();
            let mut runs: Vec<_> = words.chunk_by(PartialEq::eq).collect();
            runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
            runs.iter().take(40).map(|run| run[0].clone()).collect::<Vec<_>>()
        });
        let links = (0..pairs.len()).map(|pair| {
            let links = learned.links.of(pair).iter();
            links
                .map(|link| (link.positions().map(|at| at - 1), f64::from(link.weight()) / 255.0))
                .collect()
        });
        let jumps = [0, 1].map(|side| {
            let word = |class: usize| frequent[side].get(class).cloned().unwrap_or_default();
            let rows = learned.jumps[side].seen();
            rows.map(|(at, row)| ([word(at / 41), word(at % 41)], row.map(|n| n as f64 / 65536.0)))
                .collect()
        });
        Self { pairs, links: links.collect(), jumps, frequent }
    }

    fn level(&self, end: End, level: usize, left_out: usize) -> Level<'a> {
        let (mut counts, cut) =
            (Level::default(), |word: &'a String| end.levels(word.as_bytes())[level]);
        for side in 0..2 {
            let tokens = self.pairs.iter().flat_map(|pair| &pair[side]);
            let share = 1.0 / tokens.clone().count() as f64;
            tokens.for_each(|word| *counts.unigram.entry((side, cut(word))).or_default() += share);
        }
        for (index, pair) in self.pairs.iter().enumerate().filter(|&(index, _)| index != left_out) {
            for &([i, j], weight) in &self.links[index] {
                let words = [cut(&pair[0][i]), cut(&pair[1][j])];
                *counts.pairs.entry(words).or_default() += weight;
                (0..2).for_each(|side| {
                    *counts.linked.entry((side, words[side])).or_default() += weight
                });
            }
        }
        counts
    }

    fn ratios(&self, index: usize, suffixes: bool) -> Cells {
        let pair = &self.pairs[index];
        let levels =
            [End::Front, End::Back].map(|end| [0, 1, 2].map(|level| self.level(end, level, index)));
        let ratio = |side: usize, generated: &String, given: &String| {
            let smooth = |end: End, level: usize, a: f64, prior: f64| {
                let counts = &levels[end as usize][level];
                let [f, e] = [generated, given].map(|word| end.levels(word.as_bytes())[level]);
                let c = counts.pairs.get(&if side == 0 { [f, e] } else { [e, f] }).unwrap_or(&0.0);
                let total = counts.linked.get(&(1 - side, e)).unwrap_or(&0.0);
                (c * c / (c + 0.1) / counts.unigram[&(side, f)] + a * prior) / (total + a)
            };
            let [a, b] =
                [generated, given].map(|word| bytemuck::cast::<_, u128>(sketch(word.as_bytes())));
            let dice =
                f64::from(2 * (a & b).count_ones()) / f64::from(a.count_ones() + b.count_ones());
            let mut r =
                if (a & b).count_ones() < 2 { 1.0 } else { (14.0 * (dice - 0.3).max(0.0)).exp() };
            if suffixes {
                let factors = (0..)
                    .zip([300.0, 30.0, 20.0])
                    .map(|(level, a)| smooth(End::Back, level, a, 1.0));
                r *= factors.product::<f64>().clamp(1e-8, 1e6);
            }
            (0..).zip([8.0, 8.0, 6.0]).fold(r, |r, (level, a)| smooth(End::Front, level, a, r))
        };
        [0, 1].map(|side| {
            pair[side]
                .iter()
                .map(|f| pair[1 - side].iter().map(|e| ratio(side, f, e)).collect())
                .collect()
        })
    }

    fn null_odds(&self, index: usize, side: usize) -> Vec<f64> {
        let linked = self.level(End::Front, 2, index).linked;
        let swept =
            (0..self.pairs.len()).filter(|&other| other != index && !self.links[other].is_empty());
        let odds = |word: &String| {
            let n = swept
                .clone()
                .flat_map(|other| &self.pairs[other][side])
                .filter(|&it| it == word)
                .count() as f64;
            let p = 0.02
                + 0.3 * (n - linked.get(&(side, word.as_bytes())).unwrap_or(&0.0)).max(0.0)
                    / (n + 3.0);
            p / (1.0 - p)
        };
        self.pairs[index][side].iter().map(odds).collect()
    }

    fn context(&self, index: usize, side: usize, j: usize) -> Context {
        let class =
            |j: usize| self.pairs[index][side].get(j).filter(|it| self.frequent[side].contains(it));
        [j.wrapping_sub(1), j].map(|j| class(j).cloned().unwrap_or_default())
    }

    fn words(&self, index: usize, side: usize, emissions: &[Vec<f64>]) -> Vec<PlainWord> {
        let counted: [f64; BUCKETS] =
            std::array::from_fn(|d| self.jumps[side].values().map(|row| row[d]).sum());
        let pooled: [f64; BUCKETS] = std::array::from_fn(|d| match counted == [0.0; BUCKETS] {
            true => (1.0 + (d as f64 - 17.0).abs()).powf(-1.5),
            false => counted[d] + 0.5,
        });
        let word = |(j, null_odds): (usize, f64)| {
            let row =
                self.jumps[side].get(&self.context(index, side, j)).unwrap_or(&[0.0; BUCKETS]);
            let jumps =
                std::array::from_fn(|d| row[d] + 20.0 * pooled[d] / pooled.iter().sum::<f64>());
            PlainWord { emissions: emissions[j].clone(), jumps, null_odds }
        };
        self.null_odds(index, side).into_iter().enumerate().map(word).collect()
    }

    /// One direction's posteriors after `rounds` of belief propagation over fertility.
    fn competing(
        &self,
        index: usize,
        side: usize,
        ratios: &[Vec<f64>],
        rounds: usize,
    ) -> Vec<Vec<f64>> {
        let (mut words, unpicked) =
            (self.words(index, side, ratios), self.null_odds(index, 1 - side));
        for _ in 0..rounds {
            let posteriors = plain_forward_backward(&words).posteriors;
            for (i, unpicked) in unpicked.iter().enumerate() {
                let messages: Vec<_> =
                    (0..words.len()).map(|j| words[j].emissions[i] / ratios[j][i]).collect();
                let odds = |j: usize| {
                    posteriors.get(j).map_or(0.0, |p| p[i] / (1.0 - p[i]).max(1e-4) / messages[j])
                };
                for (j, word) in words.iter_mut().enumerate() {
                    let others: f64 = (0..messages.len()).filter(|&k| k != j).map(odds).sum();
                    let picked = 1.0 + 0.2 * others + (odds(j.wrapping_sub(1)) + odds(j + 1));
                    let message = (messages[j] * picked / (3.0 * unpicked + others)).sqrt();
                    word.emissions[i] = ratios[j][i] * message.max(1e-3);
                }
            }
        }
        plain_forward_backward(&words).posteriors
    }
}

fn near_diagonal(ratios: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let row = |(j, row): (usize, &Vec<f64>)| {
        let place = |at: usize, len: usize| (at as f64 + 0.5) / len as f64;
        let prior = |i| (-6.0 * (place(i, row.len()) - place(j, ratios.len())).abs()).exp();
        let weight = |i: usize| 0.9 * prior(i) / (0..row.len()).map(prior).sum::<f64>() * row[i];
        let total = 0.1 + (0..row.len()).map(weight).sum::<f64>();
        (0..row.len()).map(|i| weight(i) / total).collect()
    };
    ratios.iter().enumerate().map(row).collect()
}

fn trained(pairs: &[Pair], effort: Effort, sweeps: u32) -> (State, Learned) {
    let (mut builder, mut batch) = (CorpusBuilder::new(Tokenising::default()), Batch::default());
    for [source, target] in pairs {
        batch.push(Ok([source.join(" ").as_bytes(), target.join(" ").as_bytes()]));
    }
    builder.add(&batch, &mut Problems::new(Default::default(), true)).unwrap();
    let recipe = JointRecipe {
        iterations: Some(sweeps),
        thorough: effort == Effort::Thorough,
        ..Default::default()
    };
    let state =
        train(State::new(builder.finish().unwrap()), &recipe, &Control::new("sample")).unwrap();
    let learned = Learned::of(&state).unwrap();
    (state, learned)
}

#[test]
fn a_sweep_gives_the_links_and_jumps_of_the_plain_model() {
    let pairs = corpus();
    let last = |effort: Effort| (effort, effort.sweeps() - 1);
    for (effort, number) in [
        (Effort::Quick, 0),
        (Effort::Quick, 1),
        (Effort::Quick, 2),
        last(Effort::Quick),
        last(Effort::Thorough),
    ] {
        let (state, before) = trained(&pairs, effort, number);
        let (plain, after) = (
            Plain::new(&pairs, &before),
            Plain::new(&pairs, &trained(&pairs, effort, number + 1).1),
        );
        let (keys, plan) =
            (pair_keys(&state.corpus, DEFAULT_SEED).unwrap(), Plan::new(effort, number, 1));
        let mut jumps: HashMap<(usize, Context), [f64; BUCKETS]> = HashMap::new();
        for (index, pair) in pairs.iter().enumerate() {
            let ratios = plain.ratios(index, plan.uses_suffixes);
            let [q, p] = [0, 1].map(|side| {
                if number == 0 {
                    return near_diagonal(&ratios[side]);
                }
                let inferred = plain_forward_backward(&plain.words(index, side, &ratios[side]));
                for (j, expected) in inferred.jumps.iter().enumerate() {
                    let sums = jumps
                        .entry((side, plain.context(index, side, j)))
                        .or_insert([0.0; BUCKETS]);
                    sums.iter_mut().zip(expected).for_each(|(sum, expected)| *sum += expected);
                }
                inferred.posteriors
            });
            for (i, j) in (0..pair[0].len()).flat_map(|i| (0..pair[1].len()).map(move |j| (i, j))) {
                let weight =
                    if plan.explores { (p[j][i] + q[i][j]) / 2.0 } else { p[j][i] * q[i][j] };
                let draw =
                    f64::from(thresholds(keys[index], number, i + 1, (j + 1) / 16)[(j + 1) % 16]);
                let found = after.links[index]
                    .iter()
                    .find(|link| link.0 == [i, j])
                    .map_or(0.0, |link| link.1);
                let expected = if weight > draw { weight.max(0.06) } else { 0.0 };
                let too_close_to_call = (weight / draw - 1.0).abs() < 1e-3;
                assert!(
                    (found - expected).abs() < 0.6 / 255.0 || too_close_to_call,
                    "sweep {number}, pair {index}, {i}-{j}: {found}, not {expected}"
                );
            }
        }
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
        let (plain, evidence) = (Plain::new(&pairs, &learned), learned.own_evidence(&state.corpus));
        let tables = &Tables::new(&evidence, &index(&evidence.vocabularies, effort));
        let (text, mut inference) =
            (&tables.text(state.corpus.vocabularies()).unwrap(), Inference::default());
        for index in 0..pairs.len() {
            let (pair, own) = (state.corpus.pair(index), learned.links.of(index));
            inference.answer(Question {
                tables,
                text,
                pair,
                own,
                method: Method::last(effort, true),
            });
            let ratios = plain.ratios(index, effort == Effort::Thorough);
            for (side, found) in
                [&inference.posteriors[0], &inference.by_target].into_iter().enumerate()
            {
                for (row, expected) in (1..).zip(plain.competing(
                    index,
                    side,
                    &ratios[side],
                    effort.fertility_rounds(),
                )) {
                    let errors = found.cells(row)[1..]
                        .iter()
                        .zip(expected)
                        .map(|(&a, b)| (f64::from(a) - b).abs());
                    assert!(
                        errors.fold(0.0, f64::max) < 5e-3,
                        "{effort:?}, pair {index}, row {row}"
                    );
                }
                let words = plain.words(index, side, &ratios[side]);
                let staying: f64 = words.iter().map(|word| word.null_odds.ln_1p()).sum();
                let expected = plain_forward_backward(&words).log_weight - staying;
                assert!((f64::from(inference.log_ratios[side]) - expected).abs() < 0.01);
            }
        }
    }
}

#[test]
fn light_links_are_kept_in_proportion_to_their_weight() {
    let draws = (0..20_000).flat_map(|key| thresholds(key, 1, 1, 0));
    for weight in [0.0006, 0.015, 0.054] {
        let kept = draws.clone().filter(|&&draw| weight > draw).count() as f32 / 320_000.0;
        assert!((kept * 0.06 / weight - 1.0).abs() < 0.05, "{weight}: {kept}");
    }
}

#[test]
fn a_result_is_recalled_only_for_the_same_words_and_old_links() {
    let pair = |source: &str, target: &str| [source, target].map(|word| vec![word.to_owned()]);
    let pairs = [pair("a", "x"), pair("a", "x"), pair("a", "y"), pair("a", "x")];
    let mut old = SoftLinksWriter::continuing(&SoftLinks::default()).unwrap();
    old.append(&[255, 255, 255, 9].map(|weight| SoftLink::new([1, 1], weight)), &[1, 2, 3, 4])
        .unwrap();
    let corpus = trained(&pairs, Effort::Quick, 1).0.corpus;
    let repeats = Repeats::new(&corpus, &old.snapshot().unwrap());
    repeats.slot(0).unwrap().keep(|found| *found = 7);
    let recalled = [1, 2, 3].map(|pair| repeats.slot(pair).unwrap().recall(|&found| found));
    assert_eq!(recalled, [Some(7), None, None]);
}
