//! A plain statement of the model: strings, maps and `f64`.

use std::collections::{BTreeMap, HashMap};

use crate::{
    joint::{
        counts::state::TrainingState,
        model::{affixes::Affix, evidence::spelling::sketch},
    },
    kernel::hmm::{
        BUCKETS,
        tests::{PlainWord, plain_with_ends},
    },
};

pub type Pair = [Vec<String>; 2];
/// Positions from 0, and a weight in links.
pub type Links = Vec<([usize; 2], f64)>;
/// The generated word before, and the generated word; empty for any but the frequent ones.
pub type Context = [String; 2];
/// By the side that is generated, then the generated word, then the given one.
pub type Cells = [Vec<Vec<f64>>; 2];

pub struct Plain<'a> {
    pub pairs: &'a [Pair],
    pub links: Vec<Links>,
    /// By pair: its weight, and whether it has near-repeats.
    pub roles: Vec<(f64, bool)>,
    pub edges: [[[[f64; 16]; 2]; 2]; 2],
    /// What the jumps are raised to.
    pub power: f64,
    pub jumps: [HashMap<Context, [f64; BUCKETS]>; 2],
    pub frequent: [Vec<String>; 2],
}

/// The counts at one level, with one pair left out.
#[derive(Default)]
struct Level<'a> {
    pairs: HashMap<[&'a [u8]; 2], f64>,
    linked: HashMap<(usize, &'a [u8]), f64>,
    unigram: HashMap<(usize, &'a [u8]), f64>,
}

impl<'a> Plain<'a> {
    pub fn new(pairs: &'a [Pair], learned: &TrainingState, power: f64) -> Self {
        let repeats = &learned.repeats;
        let role =
            |pair| (f64::from(repeats.weight(pair)) / 255.0, repeats.role(pair).group_size > 1);
        let roles = Vec::from_iter((0..pairs.len()).map(role));
        let frequent = [0, 1].map(|side| {
            let mut weights = BTreeMap::<&String, u64>::new();
            for (pair, sides) in pairs.iter().enumerate() {
                for word in &sides[side] {
                    *weights.entry(word).or_default() += u64::from(repeats.weight(pair));
                }
            }
            let mut words = Vec::from_iter(weights);
            words.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
            Vec::from_iter(words.iter().take(40).map(|it| it.0.clone()))
        });
        let links = (0..pairs.len()).map(|pair| {
            let links = learned.links.of(repeats.original(pair)).iter();
            links
                .map(|link| {
                    (
                        [link.positions().source - 1, link.positions().target - 1],
                        f64::from(link.weight()) / 255.0,
                    )
                })
                .collect()
        });
        let counted = [&learned.jumps.reverse, &learned.jumps.forward];
        let jumps = [0, 1].map(|side| {
            let word = |class: usize| frequent[side].get(class).cloned().unwrap_or_default();
            let rows = counted[side].counted_contexts();
            rows.map(|(at, row)| ([word(at / 41), word(at % 41)], row.map(|n| n as f64 / 65536.0)))
                .collect()
        });
        let real = |counts: [u64; 16]| counts.map(|count| count as f64 / 65536.0);
        let edges = counted.map(|jumps| {
            [jumps.edges.start, jumps.edges.end].map(|edge| [edge.linked, edge.by_chance].map(real))
        });
        Self { pairs, links: links.collect(), roles, edges, power, jumps, frequent }
    }

    fn level(&self, end: Affix, level: usize, left_out: usize) -> Level<'a> {
        let (mut counts, cut) =
            (Level::default(), |word: &'a String| end.levels(word.as_bytes())[level]);
        for side in 0..2 {
            let mut tokens = 0.0;
            for (pair, (weight, _)) in self.pairs.iter().zip(&self.roles) {
                tokens += weight * pair[side].len() as f64;
                for word in &pair[side] {
                    *counts.unigram.entry((side, cut(word))).or_default() += weight;
                }
            }
            let of_side = counts.unigram.iter_mut().filter(|(key, _)| key.0 == side);
            of_side.for_each(|(_, count)| *count = count.max(1.0) / tokens.floor());
        }
        // Every pair comes in at its weight, and one goes out in full.
        let shares = self.roles.iter().map(|role| role.0).enumerate().chain([(left_out, -1.0)]);
        for (index, share) in shares {
            for &([i, j], weight) in &self.links[index] {
                let words = [cut(&self.pairs[index][0][i]), cut(&self.pairs[index][1][j])];
                let weight = ((weight * 255.0).round() * share).round() / 255.0;
                *counts.pairs.entry(words).or_default() += weight;
                for (side, word) in words.into_iter().enumerate() {
                    *counts.linked.entry((side, word)).or_default() += weight;
                }
            }
        }
        let margin = if self.roles[left_out].1 { 0.06 } else { 0.0 };
        counts.pairs.values_mut().for_each(|count| *count = (*count - margin).max(0.0));
        counts.linked.values_mut().for_each(|count| *count = count.max(0.0));
        counts
    }

    pub fn ratios(&self, index: usize, suffixes: bool) -> Cells {
        let pair = &self.pairs[index];
        let levels = [Affix::Prefix, Affix::Suffix]
            .map(|end| [0, 1, 2].map(|level| self.level(end, level, index)));
        let ratio = |side: usize, generated: &String, given: &String| {
            let smooth = |end: Affix, level: usize, a: f64, prior: f64| {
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
                    .map(|(level, a)| smooth(Affix::Suffix, level, a, 1.0));
                r *= factors.product::<f64>().clamp(1e-8, 1e6);
            }
            (0..).zip([8.0, 8.0, 6.0]).fold(r, |r, (level, a)| smooth(Affix::Prefix, level, a, r))
        };
        [0, 1].map(|side| {
            pair[side]
                .iter()
                .map(|f| pair[1 - side].iter().map(|e| ratio(side, f, e)).collect())
                .collect()
        })
    }

    pub fn null_odds(&self, index: usize, side: usize) -> Vec<f64> {
        let linked = self.level(Affix::Prefix, 2, index).linked;
        let shares = self.roles.iter().map(|role| role.0).enumerate().chain([(index, -1.0)]);
        let swept = shares.filter(|&(other, _)| !self.links[other].is_empty());
        let odds = |word: &String| {
            let tokens =
                |other: usize| self.pairs[other][side].iter().filter(|&it| it == word).count();
            let n = swept
                .clone()
                .map(|(other, share)| share * tokens(other) as f64)
                .sum::<f64>()
                .max(0.0);
            let p = 0.02
                + 0.3 * (n - linked.get(&(side, word.as_bytes())).unwrap_or(&0.0)).max(0.0)
                    / (n + 3.0);
            p / (1.0 - p)
        };
        self.pairs[index][side].iter().map(odds).collect()
    }

    pub fn context(&self, index: usize, side: usize, j: usize) -> Context {
        let class =
            |j: usize| self.pairs[index][side].get(j).filter(|it| self.frequent[side].contains(it));
        [j.wrapping_sub(1), j].map(|j| class(j).cloned().unwrap_or_default())
    }

    /// The weights of starting, or of ending, at each distance from that edge.
    pub fn edge(&self, side: usize, edge: usize) -> [f64; 16] {
        let [linked, by_chance] = self.edges[side][edge];
        let ratios: [f64; 16] =
            std::array::from_fn(|at| (linked[at] + 20.0) / (by_chance[at] + 20.0));
        let most = ratios.into_iter().fold(0.0, f64::max);
        ratios.map(|ratio| (ratio / most).max(1e-3).powf(self.power))
    }

    pub fn words(&self, index: usize, side: usize, emissions: &[Vec<f64>]) -> Vec<PlainWord> {
        let counted: [f64; BUCKETS] =
            std::array::from_fn(|d| self.jumps[side].values().map(|row| row[d]).sum());
        let pooled: [f64; BUCKETS] = std::array::from_fn(|d| match counted == [0.0; BUCKETS] {
            true => {
                [15.0, 17.0].iter().map(|peak| (1.0 + (d as f64 - peak).abs()).powf(-1.2)).sum()
            }
            false => counted[d] + 0.5,
        });
        let word = |(j, null_odds): (usize, f64)| {
            let row =
                self.jumps[side].get(&self.context(index, side, j)).unwrap_or(&[0.0; BUCKETS]);
            let jumps = std::array::from_fn(|d| match (j, d) {
                (0, 32) => 4.0 * self.edge(side, 0)[15],
                (0, _) => self.edge(side, 0)[d.saturating_sub(17)],
                _ => (row[d] + 20.0 * pooled[d] / pooled.iter().sum::<f64>()).powf(self.power),
            });
            PlainWord { emissions: emissions[j].clone(), jumps, null_odds }
        };
        self.null_odds(index, side).into_iter().enumerate().map(word).collect()
    }

    /// One direction's posteriors after `rounds` of belief propagation over fertility.
    pub fn competing(
        &self,
        index: usize,
        side: usize,
        ratios: &[Vec<f64>],
        rounds: usize,
    ) -> Vec<Vec<f64>> {
        let (mut words, unpicked) =
            (self.words(index, side, ratios), self.null_odds(index, 1 - side));
        for _ in 0..rounds {
            let posteriors = plain_with_ends(&words, &self.edge(side, 1)).posteriors;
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
        plain_with_ends(&words, &self.edge(side, 1)).posteriors
    }
}

pub fn anywhere(ratios: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let row = |row: &Vec<f64>| {
        let weights = row.iter().map(|ratio| 0.9 * ratio / row.len() as f64);
        let total = 0.1 + weights.clone().sum::<f64>();
        weights.map(|weight| weight / total).collect()
    };
    ratios.iter().map(row).collect()
}
