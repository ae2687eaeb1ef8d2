//! One sweep over some pairs: a pure function from frozen counts and old links to new links.

use std::{ops::Range, sync::LazyLock};

use serde::{Deserialize, Serialize};

use super::{
    inference::{Inference, Method, Question},
    jumps::{JumpCounts, ONE_JUMP},
    repeats::Repeats,
    schedule::{Plan, is_among},
    soft_links::{SoftLink, SoftLinks},
    tables::{Tables, Text, prefetch_pair},
};
use crate::{
    kernel::simd::{Kernel, LANES, Lanes},
    prob::streams::mix,
    store::{corpus::Corpus, counts::FULL_LINK},
};

/// A lighter link is kept at this weight with a matching probability, so lists stay short
/// while their expected counts stay right.
const LIGHTEST: f32 = 0.06;
/// Keeps `P·Q` clear of slow denormal numbers.
const LEAST_POSTERIOR: f32 = 1e-9;

const DRAWS: usize = 4096;

/// Evenly spread over `0..LIGHTEST`, in random order: one load gives sixteen cells their draws.
static THRESHOLDS: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut draws: Vec<_> =
        (0..DRAWS).map(|k| (k as f32 + 0.5) / DRAWS as f32 * LIGHTEST).collect();
    draws.sort_by_cached_key(|draw| mix(0, draw.to_bits().into()));
    draws.extend_from_within(..LANES);
    draws
});

/// The weights that sixteen cells must exceed: those of `row` from column `LANES * block` on.
#[inline(always)]
pub fn thresholds(key: u64, sweep: u32, row: usize, block: usize) -> &'static [f32] {
    let cell = u64::from(sweep) << 32 | (row << 16 | block) as u64;
    &THRESHOLDS[mix(key, cell) as usize % DRAWS..][..LANES]
}

/// What a sweep measures besides the jumps, in integers.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Totals {
    pub pairs: u64,
    /// The tokens of the pairs whose jumps are counted, and their log ratio in thousandths.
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

/// One thread's scratch space and sums.
pub struct Worker {
    inference: Inference,
    pub jumps: [JumpCounts; 2],
    pub totals: Totals,
}

impl Worker {
    pub fn new(tables: &Tables) -> Self {
        let jumps = tables.frequent.clone().map(JumpCounts::for_words);
        Self { inference: Inference::default(), jumps, totals: Totals::default() }
    }

    #[inline(always)]
    fn measure(&mut self) {
        for side in 0..2 {
            let contexts = &self.inference.scorer.side(side).contexts;
            for (&context, expected) in
                contexts.iter().zip(self.inference.trellises[side].expected_jumps())
            {
                for (sum, &jumps) in
                    self.jumps[side].row_mut(context.into()).iter_mut().zip(expected)
                {
                    *sum += u64::from(to_fixed_point(jumps));
                }
            }
            self.totals.measured_tokens += contexts.len() as u64;
            self.totals.log_ratio += i64::from((1e3 * self.inference.log_ratios[side]) as i32);
        }
    }
}

/// Rounds a share of one jump. Adding 2²³ leaves the integer in the mantissa, which unlike a
/// saturating cast is vectorised.
#[inline(always)]
fn to_fixed_point(jumps: f32) -> u32 {
    (jumps * ONE_JUMP + 8_388_608.0).to_bits() & 0x7f_ffff
}

/// Everything that a sweep reads.
#[derive(Clone, Copy)]
pub struct Sweep<'a> {
    pub tables: &'a Tables,
    pub text: &'a Text,
    pub corpus: &'a Corpus,
    /// Each pair's random key.
    pub keys: &'a [u64],
    pub old: &'a SoftLinks,
    pub plan: Plan,
    pub repeats: &'a Repeats<Vec<SoftLink>>,
}

/// Sweeps `pairs`, giving their new links and where each pair's end.
pub struct SweepTask<'a> {
    pub sweep: Sweep<'a>,
    pub pairs: Range<usize>,
    pub worker: &'a mut Worker,
}

impl Kernel for SweepTask<'_> {
    type Output = (Vec<SoftLink>, Vec<u64>);

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let Self { sweep: Sweep { tables, text, corpus, keys, old, plan, repeats }, pairs, worker } =
            self;
        let (mut links, mut ends) = (Vec::with_capacity(4096), Vec::with_capacity(pairs.len()));
        for pair in pairs {
            let key = keys[pair];
            if is_among(plan.share, key) {
                if plan.share == 1.0 {
                    prefetch_pair(text, corpus, pair + 1);
                }
                let count_jumps = plan.uses_hmm() && is_among(plan.jump_share, key);
                // Jumps are not kept for repeats.
                let slot = if count_jumps { None } else { repeats.slot(pair) };
                if slot.as_ref().and_then(|it| it.recall(|kept| links.extend(kept))).is_none() {
                    let (first, method) = (links.len(), Method::of_sweep(plan, count_jumps));
                    let (own, pair) = (old.of(pair), corpus.pair(pair));
                    worker.inference.answer(Question { tables, text, pair, own, method });
                    draw_links::<V>(&worker.inference, plan, key, &mut links);
                    if let Some(slot) = slot {
                        slot.keep(|kept| links[first..].clone_into(kept));
                    }
                }
                if count_jumps {
                    worker.measure();
                }
                worker.totals.pairs += 1;
            }
            ends.push(links.len() as u64);
        }
        (links, ends)
    }
}

#[inline(always)]
fn draw_links<V: Lanes>(inference: &Inference, plan: Plan, key: u64, links: &mut Vec<SoftLink>) {
    let [q, p] = &inference.posteriors;
    let least = V::splat(LEAST_POSTERIOR);
    for row in 1..=p.rows() {
        for (block, (p, q)) in p.row(row).iter().zip(q.row(row)).enumerate() {
            let (p, q) = (V::load(p).max(least), V::load(q).max(least));
            let weights = if plan.explores { (p + q) * V::splat(0.5) } else { p * q };
            let mut kept = weights.above(V::from_slice(thresholds(key, plan.number, row, block)));
            let weights = weights.max(V::splat(LIGHTEST));
            let weights = weights.mul_add(V::splat(FULL_LINK as f32), V::splat(0.5)).block().0;
            while kept != 0 {
                let lane = kept.trailing_zeros() as usize;
                links.push(SoftLink::new([row, block * LANES + lane], weights[lane % LANES] as u8));
                kept &= kept - 1;
            }
        }
    }
}
