//! One sweep over a run of pairs: their new links, and what is measured on the way.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{
    inference::{Inference, LongPairs, Method, Question},
    jumps::{JumpCounts, JumpTable},
    quality::{Features, Tally},
    repeats::Repeats,
    sample::{RandomKeys, Sample},
    schedule::{Pairs, Plan, is_among},
    soft_links::{SoftLink, SoftLinks, Thresholds},
    sweep::draw,
    tables::{Tables, Text, prefetch_pair},
};
use crate::{
    embedding::Embedding,
    kernel::simd::{Kernel, Lanes},
    store::{corpus::Corpus, counts::FULL_LINK},
};

/// What a sweep measures besides the jumps, in integers.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Totals {
    pub pairs: u64,
    /// The tokens of the measured pairs, and their log ratio in thousandths.
    pub measured_tokens: u64,
    pub log_ratio: i64,
}

impl Totals {
    pub fn add(&mut self, other: Self) {
        self.pairs = self.pairs.wrapping_add(other.pairs);
        self.measured_tokens = self.measured_tokens.wrapping_add(other.measured_tokens);
        self.log_ratio = self.log_ratio.wrapping_add(other.log_ratio);
    }
}

/// Sums over pairs, in integers, so that their order does not matter.
pub struct Measured {
    pub jumps: [JumpCounts; 2],
    pub tally: Tally,
    pub totals: Totals,
}

impl Measured {
    /// The first sweep names no frequent words, since shards have yet to agree on them.
    pub fn new(tables: &Tables, plan: Plan) -> Self {
        let jumps = tables.jumps.each_ref().map(|jumps| match plan.number {
            0 => JumpCounts::default(),
            _ => JumpCounts::for_words(jumps.frequent.clone()),
        });
        Self { jumps, tally: Tally::default(), totals: Totals::default() }
    }

    pub fn add(&mut self, other: &Self) {
        self.jumps.iter_mut().zip(&other.jumps).for_each(|(sum, part)| sum.add(part));
        self.tally.add(&other.tally);
        self.totals.add(other.totals);
    }

    /// Adds the pair that `inference` holds, with a `weight` in 255ths.
    #[inline(always)]
    fn add_pair(&mut self, inference: &Inference, weight: u8) {
        let share = f32::from(weight) / FULL_LINK as f32;
        for (side, jumps) in self.jumps.iter_mut().enumerate() {
            let contexts = &inference.scorer.side(side).contexts;
            jumps.add_jumps(contexts, inference.trellises[side].expected_jumps(), share);
            jumps.add_edges(inference.generating(side), share);
            self.totals.measured_tokens += contexts.len() as u64;
            self.totals.log_ratio += i64::from((1e3 * inference.log_ratios[side]) as i32);
        }
    }
}

/// One thread's scratch space and sums.
pub struct Worker {
    words: [Vec<u32>; 2],
    inference: Inference,
    features: Features,
    pub measured: Measured,
}

impl Worker {
    pub fn new(tables: &Tables, plan: Plan) -> Self {
        Self {
            words: Default::default(),
            inference: Inference::default(),
            features: Features::default(),
            measured: Measured::new(tables, plan),
        }
    }
}

/// Everything that a sweep reads.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub tables: &'a Tables,
    pub jumps: &'a [JumpTable; 2],
    pub text: &'a Text,
    pub embedding: Option<&'a Embedding>,
    pub corpus: &'a Corpus,
    pub keys: &'a RandomKeys,
    pub sample: &'a Sample,
    pub old: &'a SoftLinks,
    pub repeats: &'a Repeats,
    pub plan: Plan,
    pub long_pairs: &'a LongPairs,
}

/// Sweeps `pairs`, giving their new links, and each pair that has some with where they end.
pub struct Task<'a> {
    pub pass: Pass<'a>,
    pub pairs: Range<usize>,
    pub worker: &'a mut Worker,
}

impl Kernel for Task<'_> {
    type Output = (Vec<SoftLink>, Vec<(usize, usize)>);

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let Self { pass, pairs, worker } = self;
        let Pass { tables, jumps, text, corpus, keys, old, repeats, plan, long_pairs, .. } = pass;
        let swept = pass.sample.within(pairs.clone(), corpus, repeats, keys, old);
        let (mut links, mut ends) = (Vec::with_capacity(4096), Vec::with_capacity(swept.len()));
        // The warm-up's pairs lie far apart, so their tokens are in no cache.
        if plan.pairs == Pairs::WarmUp {
            for side in &corpus.sides {
                swept.iter().for_each(|&pair| side.tokens.prefetch(side.span(pair).start));
            }
        }
        // A pair that is not swept keeps its links.
        let mut kept = old.within(pairs.clone()).peekable();
        let mut keep_until = |end: usize, links: &mut Vec<_>, ends: &mut Vec<_>| {
            while let Some((pair, own)) = kept.next_if(|&(pair, _)| pair <= end) {
                if pair < end && !repeats.role(pair).is_copy() {
                    links.extend_from_slice(own);
                    ends.push((pair, links.len()));
                }
            }
        };
        for (at, &pair) in swept.iter().enumerate() {
            if let Some(&next) = swept.get(at + 1) {
                prefetch_pair(text, corpus, next);
            }
            keep_until(pair, &mut links, &mut ends);
            let (words, weight) = (corpus.read(pair, &mut worker.words), repeats.weight(pair));
            let key = keys.of(pair);
            let measured =
                plan.tension.is_none() && is_among(plan.warm_up_share, key) && weight > 0;
            let mut inference = long_pairs.space_for(words, &mut worker.inference);
            let question = Question {
                tables,
                jumps,
                text,
                embedding: pass.embedding,
                index: pair,
                words,
                own: old.of(pair),
                group: repeats.role(pair).group,
                method: Method::of_sweep(plan, measured),
            };
            inference.answer(question);
            let draws = Thresholds::new(key, plan.number, tables.settings.lightest_link);
            draw::<V>(&inference, plan, draws, &mut links);
            if measured {
                worker.measured.add_pair(&inference, weight);
            }
            if measured && plan.calibrates {
                worker.features.measure(&inference, question);
                worker.measured.tally.add_pair(&worker.features, weight);
            }
            ends.push((pair, links.len()));
        }
        keep_until(pairs.end, &mut links, &mut ends);
        worker.measured.totals.pairs += swept.len() as u64;
        (links, ends)
    }
}
