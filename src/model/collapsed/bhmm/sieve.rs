//! Finds, among sixteen tokens, the few whose step could change anything.
//!
//! It uses the steps' own random numbers, and bounds on their weights. It works in two steps, so
//! that the counts that the first one asks for have time to reach the cache.

use std::hint::select_unpredictable;

use super::{
    Bhmm,
    jumps::{Neighbours, POSITION},
    pairwise::Batch,
};
use crate::{
    kernel::simd::{Block, Ints, Kernel, LANES, Lanes},
    links::Partner,
    memory::prefetch,
};

/// How far a jump's count can be from what a step sees: each token of a batch moves two jumps.
const SLACK: f64 = 2.0 * LANES as f64;

/// Rounding explains no margin above this.
const ROUNDING: f32 = 1.001;

/// What a batch's links and random numbers decide, whatever the counts. Arrays of two are for a
/// token's own link, then its rival. Lanes past the batch's end mean nothing.
#[derive(Default)]
#[repr(align(64))]
pub struct Proposals {
    /// 1 for a collocation.
    collocated: Ints,
    for_link: Ints,
    for_flip: Ints,
    given: [Ints; 2],
    /// For collocations: the word before each token, and the number of their bigram.
    bigrams: [Ints; 2],
    /// Into and out of the link.
    jumps: [[Ints; 2]; 2],
}

/// The first step, which fills `proposals`.
pub struct Propose<'a, const NULL: bool> {
    pub model: &'a Bhmm,
    pub batch: &'a Batch<'a>,
    pub links: &'a [Partner],
    pub proposals: &'a mut Proposals,
}

impl<const NULL: bool> Kernel for Propose<'_, NULL> {
    type Output = ();

    /// Plain loops over the lanes, which the compiler turns into vector instructions.
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { model, batch, links, proposals } = self;
        let Batch { pair, first, .. } = *batch;
        // The links from the one before the first on.
        let mut window = [0; LANES + 2];
        let slots = window[usize::from(first == 0)..].iter_mut();
        slots.zip(&links[first.saturating_sub(1)..]).for_each(|(slot, &link)| *slot = link.into());
        let (mut positions, mut drawn) = ([[0; LANES]; 2], [[0; LANES]; 3]);
        for lane in 0..LANES {
            let position = window[lane + 1] & POSITION;
            let draws = batch.draws::<NULL>(lane as u32, position);
            (positions[0][lane], positions[1][lane]) = (position, draws.rival);
            drawn[0][lane] = u32::from(window[lane + 1] > POSITION);
            (drawn[1][lane], drawn[2][lane]) = (draws.for_link, draws.for_flip);
        }
        [proposals.collocated, proposals.for_link, proposals.for_flip] = drawn;

        for (positions, jumps) in positions.iter().zip(&mut proposals.jumps) {
            let (mut into, mut out) = ([0; LANES], [0; LANES]);
            if model.jumps.from_diagonal {
                for lane in 0..LANES {
                    let around = Neighbours::on_diagonal(&pair, first + lane);
                    [into[lane], out[lane]] = model.jumps.events::<NULL>(around, positions[lane]);
                }
            } else {
                for lane in 0..LANES {
                    let beside = [window[lane], window[lane + 2]];
                    let around = Neighbours::in_chain(&pair, first as u32 + lane as u32, beside);
                    [into[lane], out[lane]] = model.jumps.events::<NULL>(around, positions[lane]);
                }
            }
            *jumps = [into, out];
        }

        for (lane, (&word, &slot)) in (0..LANES).zip(batch.words_and_slots(model)) {
            // A collocation's words weigh the same at either position.
            let rival = positions[usize::from(NULL || proposals.collocated[lane] == 0)][lane];
            proposals.given[0][lane] = pair.word(positions[0][lane] as usize);
            proposals.given[1][lane] = pair.word(rival as usize);
            prefetch(model.pools.at_most(proposals.given[1][lane], word));
            prefetch(model.translations.count_in(slot));
        }
        if !NULL && let Some(collocations) = &model.collocations {
            let [before, numbers] = &mut proposals.bigrams;
            for (bigram, kept) in
                collocations.bigrams(&pair, first).zip(before.iter_mut().zip(numbers))
            {
                collocations.prefetch(bigram);
                [*kept.0, *kept.1] = bigram;
            }
        }
    }
}

/// The second step.
pub struct Sieve<'a, const NULL: bool> {
    pub model: &'a Bhmm,
    pub batch: &'a Batch<'a>,
    pub proposals: &'a Proposals,
    pub counts: &'a mut Counts,
}

/// For each token, a factor by which its weights could shift before its step would change it.
pub struct Margins(Block);

impl Margins {
    /// A bit for each lane whose margin does not surely exceed `shift`.
    #[inline(always)]
    pub fn within(&self, shift: f32) -> u32 {
        let least = shift * ROUNDING;
        (0..LANES).fold(0, |bits, lane| bits | u32::from(self.0.0[lane] > least) << lane) ^ 0xffff
    }
}

/// Scratch space for the counts that [`Proposals`] lead to, without the token's own words.
#[derive(Default)]
#[repr(align(64))]
pub struct Counts {
    seen: [Ints; 2],
    totals: [Ints; 2],
    jumps: [[Ints; 2]; 2],
    collocations: [Ints; 3],
}

impl<const NULL: bool> Sieve<'_, NULL> {
    #[inline(always)]
    fn look_up(&mut self) {
        let Self { model, batch, proposals, ref mut counts } = *self;
        for (lane, (&word, &slot)) in (0..LANES).zip(batch.words_and_slots(model)) {
            let collocated = !NULL && proposals.collocated[lane] > 0;
            let (own, rival) = (proposals.given[0][lane], proposals.given[1][lane]);
            let pooled = *model.pools.at_most(rival, word);
            let others = model.translations.count_in(slot).wrapping_sub(1);
            counts.seen[0][lane] = select_unpredictable(collocated, pooled, others);
            counts.seen[1][lane] = pooled;
            counts.totals[0][lane] =
                model.translations.total(own).wrapping_sub((!collocated).into());
            counts.totals[1][lane] = model.translations.total(rival);
            let events = proposals.jumps.as_flattened();
            for (counts, events) in counts.jumps.as_flattened_mut().iter_mut().zip(events) {
                counts[lane] = model.jumps.count(events[lane]);
            }
        }
        if !NULL && let Some(collocations) = &model.collocations {
            let ([translated, all, bigram], [before, numbers]) =
                (&mut counts.collocations, &proposals.bigrams);
            for lane in 0..batch.len() {
                [translated[lane], all[lane], bigram[lane]] = collocations
                    .others([before[lane], numbers[lane]], proposals.collocated[lane] > 0);
            }
        }
    }
}

impl<const NULL: bool> Kernel for Sieve<'_, NULL> {
    type Output = (Margins, u32);

    /// Also gives a bit for each token, set at least if its step would change it.
    #[inline(always)]
    fn run<V: Lanes>(mut self) -> Self::Output {
        self.look_up();
        let Self { model, batch, proposals, counts } = self;
        let all_priors = model.vocabulary as f64 * model.translation_prior;
        let mut words = [V::zero(); 2];
        for (which, words) in words.iter_mut().enumerate() {
            *words = plus::<V>(&counts.seen[which], model.translation_prior)
                / plus(&counts.totals[which], all_priors);
        }
        let ([own, rival], prior) = (&counts.jumps, model.jumps.prior);
        let mut least = words[0];
        for counts in own {
            least = least * (plus::<V>(counts, -SLACK).max(V::zero()) + V::splat(prior as f32));
        }
        let scale = V::splat(if model.normalised { batch.pair.given.len() as f32 } else { 1.0 });
        let most =
            words[1] * scale * plus(&rival[0], prior + SLACK) * plus(&rival[1], prior + SLACK);
        let mut margins = margin(rounded_down::<V>(&proposals.for_link) * least, most);

        if !NULL && let Some(it) = &model.collocations {
            let [translated, collocated, bigram] = &counts.collocations;
            let off = words[0] * plus(translated, it.r) * plus(collocated, it.all_priors());
            let on = plus::<V>(collocated, it.s) * plus(bigram, it.bigram_prior);
            let flip = off.keep_if_equal(&proposals.collocated, 1)
                + on.keep_if_equal(&proposals.collocated, 0);
            margins =
                margins.min(margin(rounded_down::<V>(&proposals.for_flip) * (off + on), flip));
        }
        (Margins(margins.block()), u32::from(!margins.above(V::splat(ROUNDING))))
    }
}

#[inline(always)]
fn plus<V: Lanes>(counts: &Ints, prior: f64) -> V {
    let mut floats = [0.0; LANES];
    floats.iter_mut().zip(counts).for_each(|(float, &count)| *float = count as i32 as f32);
    V::from_array(&floats) + V::splat(prior as f32)
}

/// Random bits as numbers from 0 to 1.
#[inline(always)]
fn rounded_down<V: Lanes>(bits: &Ints) -> V {
    let mut high = *bits;
    high.iter_mut().for_each(|bits| *bits >>= 8);
    plus::<V>(&high, 0.0) * V::splat(1.0 / (1 << 24) as f32)
}

/// Their ratio, or less where underflow could explain it.
#[inline(always)]
fn margin<V: Lanes>(greater: V, lesser: V) -> V {
    greater / (lesser + V::splat(1e-20))
}
