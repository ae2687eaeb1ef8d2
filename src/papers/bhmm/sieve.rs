//! Finds, in a run of pairs, the few tokens whose step could change anything.
//!
//! It uses the steps' own random numbers, and bounds on their weights from the counts at the start
//! of the run. Steps then change those counts. If a count is small, the tokens that use it become
//! doubtful. If it is large, it moves the weights by little, and the bounds allow for that drift.

use super::{
    Bhmm,
    proposals::Proposals,
    run::{Draws, Run},
};
use crate::{
    kernel::simd::{Ints, LANES, Lanes, SMALL_TABLE},
    papers::collapsed::sampler::Part,
    prob::rough_counts::{ROUGHNESS, from_byte},
};

/// Counts from this on are large.
const LARGE: u32 = 64;

/// The most by which the log of a ratio of weights may drift, before the tokens are sifted again.
const MOST_DRIFT: f32 = 0.15;

/// The exponential of that, and a little more for rounding.
const ALLOWANCE: f32 = 1.17;

/// The batches whose tokens have their bits in one word.
const BATCHES_PER_WORD: usize = 64 / LANES;

#[derive(Default)]
pub struct Sieve {
    proposals: Vec<Proposals>,
    counts: Vec<Counts>,
    batches: usize,
    /// A bit for each token of the run that is yet to be resampled.
    doubtful: Vec<u64>,
    /// The token after the last one that was given out.
    next: usize,
    drift: f32,
}

/// A count has changed by one, in the distribution of `word` given some `context`.
pub struct Change {
    pub context: u32,
    pub word: u32,
    /// Of the word in that context, and of all words there.
    pub count: u32,
    pub total: u32,
}

/// What a batch's proposals find in the large tables. All but the totals are rough, in a byte.
#[derive(Default)]
#[repr(align(64))]
struct Counts {
    own: Ints,
    /// A bound on the count with the rival.
    ceilings: Ints,
    totals: [Ints; 2],
    /// The tokens after the same word, that are translations and that are collocations.
    followers: [Ints; 2],
    bigrams: Ints,
}

impl Sieve {
    #[inline(always)]
    pub fn start<V: Lanes, const NULL: bool>(&mut self, model: &Bhmm, part: &Part, run: &Run) {
        self.batches = run.tokens.len().div_ceil(LANES);
        if self.proposals.len() < self.batches {
            self.proposals.resize_with(self.batches, Proposals::default);
            self.counts.resize_with(self.batches, Counts::default);
        }
        for (batch, proposals) in self.proposals[..self.batches].iter_mut().enumerate() {
            proposals.fill::<V, NULL>(model, part, run, batch * LANES);
            proposals.prefetch::<NULL>(model);
        }
        self.doubtful.clear();
        self.doubtful.resize(self.batches.div_ceil(BATCHES_PER_WORD), 0);
        (self.next, self.drift) = (0, f32::INFINITY);
    }

    /// The next token to resample, with its draws. It may lie past the end of the run.
    #[inline(always)]
    pub fn next_doubtful<V: Lanes, const NULL: bool>(
        &mut self,
        model: &Bhmm,
    ) -> Option<(usize, Draws)> {
        if self.drift > MOST_DRIFT {
            self.sift::<V, NULL>(model);
        }
        let mut word = self.next / 64;
        let mut bits = self.doubtful.get(word)? & !0 << (self.next % 64);
        while bits == 0 {
            word += 1;
            bits = *self.doubtful.get(word)?;
        }
        let token = word * 64 + bits.trailing_zeros() as usize;
        self.next = token + 1;
        Some((token, self.proposals[token / LANES].draws(token % LANES)))
    }

    /// Each part has a loop to itself, so that the waits for memory overlap.
    #[inline(always)]
    fn sift<V: Lanes, const NULL: bool>(&mut self, model: &Bhmm) {
        let batches = self.next / LANES..self.batches;
        for batch in batches.clone() {
            self.counts[batch].read::<NULL>(model, &self.proposals[batch]);
        }
        let jumps = model.jumps.bounds();
        for batch in batches {
            let lanes =
                self.counts[batch].doubtful::<V, NULL>(model, &jumps, &self.proposals[batch]);
            self.doubt(batch, lanes);
        }
        for (word, &bits) in self.doubtful.iter().enumerate().skip(self.next / 64) {
            let mut bits = bits;
            while bits != 0 {
                let token = word * 64 + bits.trailing_zeros() as usize;
                self.proposals[token / LANES].prefetch_exact::<NULL>(model, token % LANES);
                bits &= bits - 1;
            }
        }
        self.drift = 0.0;
    }

    #[inline(always)]
    fn doubt(&mut self, batch: usize, lanes: u16) {
        let shift = batch % BATCHES_PER_WORD * LANES;
        self.doubtful[batch / BATCHES_PER_WORD] |= u64::from(lanes) << shift;
    }

    /// A link has moved, so the jumps that were proposed for the token after it are wrong.
    #[inline(always)]
    pub fn doubt_next(&mut self) {
        self.doubt(self.next / LANES, 1 << (self.next % LANES));
    }

    /// Adds the drift from a change of one to `count`, and says whether it is small and adds none.
    #[inline(always)]
    fn is_small(&mut self, count: u32) -> bool {
        // A weight has a count as a factor at most twice, with at most four events taken out.
        let drift = 2.0 / (count.max(LARGE) - 4) as f32;
        self.drift += drift * f32::from(count >= LARGE);
        count < LARGE
    }

    #[inline(always)]
    pub fn allow_for_jump(&mut self, count: u32) {
        if self.is_small(count) {
            self.drift = f32::INFINITY;
        }
    }

    /// The context of a translation is the given word, and that of a bigram is the word before.
    #[inline(always)]
    pub fn allow_for<V: Lanes, const BIGRAM: bool>(&mut self, change: Change) {
        let all_words = if self.is_small(change.total) { !0 } else { 0 };
        if !self.is_small(change.count) && all_words == 0 {
            return;
        }
        for batch in self.next / LANES..self.batches {
            let Proposals { given, words, words_before, .. } = &self.proposals[batch];
            let in_context = match BIGRAM {
                true => V::equal(words_before, change.context),
                false => V::equal(&given[0], change.context) | V::equal(&given[1], change.context),
            };
            self.doubt(batch, in_context & (all_words | V::equal(words, change.word)));
        }
    }
}

impl Counts {
    #[inline(always)]
    fn read<const NULL: bool>(&mut self, model: &Bhmm, proposals: &Proposals) {
        let (slots, totals) = (model.translations.slots().bytes(), model.translations.totals());
        let ceilings = model.translations.ceilings().bytes();
        for lane in 0..LANES {
            self.own[lane] = slots[proposals.slots[lane] as usize].into();
            self.ceilings[lane] = ceilings[proposals.ceilings[lane] as usize].into();
            self.totals[0][lane] = totals[proposals.given[0][lane] as usize];
            self.totals[1][lane] = totals[proposals.given[1][lane] as usize];
        }
        if !NULL && let Some(collocations) = &model.collocations {
            let (followers, bigrams) = (&collocations.followers[..], collocations.bigrams.bytes());
            for lane in 0..LANES {
                [self.followers[0][lane], self.followers[1][lane]] =
                    followers[proposals.words_before[lane] as usize];
                self.bigrams[lane] = bigrams[proposals.bigrams[lane] as usize].into();
            }
        }
    }

    /// A bit for each token whose step might move its link or flip its z. Both sides of each
    /// comparison are multiplied by the denominators, since dividing is slow.
    #[inline(always)]
    fn doubtful<V: Lanes, const NULL: bool>(
        &self,
        model: &Bhmm,
        [fewest_jumps, most_jumps]: &[[u32; SMALL_TABLE]; 2],
        proposals: &Proposals,
    ) -> u16 {
        // 1 where a token is counted as a collocation, and where as a translation.
        let on = if NULL { V::zero() } else { plus::<V>(&proposals.collocated, 0.0) };
        let off = V::splat(1.0) - on;
        let prior = V::splat(model.translation_prior as f32);
        let all_priors = model.vocabulary as f64 * model.translation_prior;
        let at_most = at_least::<V>(&self.ceilings) * V::splat(ROUGHNESS);
        let others = at_least::<V>(&self.own) - V::splat(1.0);
        let own = if NULL { others } else { on * at_most + off * others } + prior;
        let own_total = plus::<V>(&self.totals[0], 0.0) - off + V::splat(all_priors as f32);

        let mut least =
            rounded_down::<V>(&proposals.for_link) * own * plus(&self.totals[1], all_priors);
        let mut most = (at_most + prior) * own_total;
        let prior = model.jumps.prior;
        for (held, proposed) in proposals.jumps[0].iter().zip(&proposals.jumps[1]) {
            // The token's own jumps are in the counts, and one proposed jump may see the other.
            let others = plus::<V>(&V::look_up(fewest_jumps, held), -2.0).max(V::zero());
            least = least * (others + V::splat(prior as f32));
            most = most * plus(&V::look_up(most_jumps, proposed), 1.0 + prior);
        }
        if model.normalised {
            most = most * plus(&proposals.lengths, 0.0);
        }
        let mut stays = surely_above(least, most);

        if !NULL && let Some(collocations) = &model.collocations {
            let translated = plus::<V>(&self.followers[0], 0.0) - off;
            let collocated = plus::<V>(&self.followers[1], 0.0) - on;
            let bigram = at_least::<V>(&self.bigrams) * (on + off * V::splat(ROUGHNESS)) - on;
            let if_off = own
                * (translated + V::splat(collocations.r as f32))
                * (collocated + V::splat(collocations.all_priors() as f32));
            let if_on = own_total
                * (collocated + V::splat(collocations.s as f32))
                * (bigram + V::splat(collocations.bigram_prior as f32));
            let drawn = rounded_down::<V>(&proposals.for_flip) * (if_off + if_on);
            stays &= surely_above(drawn, on * if_off + off * if_on);
        }
        !stays
    }
}

/// A bit for each lane where neither drift nor underflow could make `greater` the lesser.
#[inline(always)]
fn surely_above<V: Lanes>(greater: V, lesser: V) -> u16 {
    greater.above(lesser * V::splat(ALLOWANCE) + V::splat(1e-30))
}

#[inline(always)]
fn at_least<V: Lanes>(bytes: &Ints) -> V {
    let mut counts = [0.0; LANES];
    (0..LANES).for_each(|lane| counts[lane] = from_byte(bytes[lane]));
    V::from_array(&counts)
}

#[inline(always)]
fn plus<V: Lanes>(counts: &Ints, prior: f64) -> V {
    V::from_counts(counts) + V::splat(prior as f32)
}

/// Random bits as numbers from 0 to 1.
#[inline(always)]
fn rounded_down<V: Lanes>(bits: &Ints) -> V {
    let mut high = *bits;
    high.iter_mut().for_each(|bits| *bits >>= 8);
    plus::<V>(&high, 0.0) * V::splat(1.0 / (1 << 24) as f32)
}
