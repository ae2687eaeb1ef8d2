//! Finds, among sixteen tokens, the few whose step could change anything.
//!
//! It uses the steps' own random numbers, and bounds on their weights. Its loops over the lanes
//! are plain, and the compiler turns them into vector instructions.

use std::hint::select_unpredictable;

use super::{
    Bhmm,
    jumps::{Neighbours, POSITION, SHORT_JUMPS},
    run::{Batch, Draws, Run},
};
use crate::{
    kernel::simd::{Block, Ints, LANES, Lanes},
    memory::prefetch_at,
    papers::collapsed::sampler::Part,
    sides::Oriented,
};

/// How far a jump's count can be from what a step sees: each token of a batch moves two jumps.
const SLACK: f32 = 2.0 * LANES as f32;

/// The corpus is read in bursts, which the processor does not see coming. So it is asked for this
/// many tokens early.
const AHEAD: usize = 512;

/// Rounding explains no margin above this.
const ROUNDING: f32 = 1.001;

/// What a batch's links and random numbers decide, whatever the counts. Arrays of two are for a
/// token's own link, then its rival. Lanes past the run's end mean nothing.
#[derive(Default)]
#[repr(align(64))]
pub struct Proposals {
    /// 1 for a collocation.
    collocated: Ints,
    rivals: Ints,
    for_link: Ints,
    for_flip: Ints,
    /// I.
    lengths: Ints,
    words: Ints,
    given: [Ints; 2],
    /// Where the word is counted: the slot with its partner, and the pool with the rival.
    slots: Ints,
    pools: Ints,
    /// For collocations: one more than the word before each token, or 0; and their bigram's number.
    bigrams: [Ints; 2],
    /// Into and out of the link.
    jumps: [[Ints; 2]; 2],
}

impl Proposals {
    /// For the tokens of `run` from `first` on.
    #[inline(always)]
    pub fn fill<const NULL: bool>(&mut self, model: &Bhmm, part: &Part, run: &Run, first: usize) {
        let Batch { starts, shapes, places, keys } = run.batch(first);
        let token = run.tokens.start + first;
        let at = token - part.first;
        prefetch_at(part.links, at + AHEAD);
        prefetch_at(&model.slots, token + AHEAD);
        prefetch_at(part.text.generated.tokens.plain(), token + AHEAD);
        for line in [0, LANES] {
            prefetch_at(part.text.given.tokens.plain(), starts[0] as usize + AHEAD + line);
        }
        let before = window(part.links, at.wrapping_sub(1));
        let after = window(part.links, at + 1);
        let links = window(part.links, at);
        let mut positions = [[0; LANES]; 2];
        let mut drawn = [[0; LANES]; 4];
        for lane in 0..LANES {
            let position = links[lane] & POSITION;
            let length = shapes[lane] & 0xffff;
            let keys = [keys[0][lane], keys[1][lane]];
            let draws = Draws::new::<NULL>(keys, places[lane], position, length);
            (positions[0][lane], positions[1][lane]) = (position, draws.rival);
            (drawn[0][lane], drawn[1][lane]) = (u32::from(links[lane] > POSITION), length);
            (drawn[2][lane], drawn[3][lane]) = (draws.for_link, draws.for_flip);
        }
        [self.collocated, self.lengths, self.for_link, self.for_flip] = drawn;
        (self.rivals, self.slots) = (positions[1], window(&model.slots, token));

        for (positions, jumps) in positions.iter().zip(&mut self.jumps) {
            let mut into = [0; LANES];
            let mut onward = [0; LANES];
            if model.jumps.from_diagonal {
                for lane in 0..LANES {
                    let shape = Oriented::new(shapes[lane] & 0xffff, shapes[lane] >> 16);
                    let around = Neighbours::on_diagonal(
                        (places[lane] & 0xffff).min(shape.generated - 1),
                        shape,
                    );
                    [into[lane], onward[lane]] = around.events::<NULL>(positions[lane]);
                }
            } else {
                for lane in 0..LANES {
                    let j = places[lane] & 0xffff;
                    let length = shapes[lane] >> 16;
                    let around = Neighbours::in_chain(j, length, [before[lane], after[lane]]);
                    [into[lane], onward[lane]] = around.events::<NULL>(positions[lane]);
                }
            }
            *jumps = [into, onward];
        }

        // A collocation's words weigh the same at either position.
        let [own, rival] = &mut positions;
        for lane in 0..LANES {
            rival[lane] = select_unpredictable(!NULL && drawn[0][lane] > 0, own[lane], rival[lane]);
        }
        for (positions, given) in positions.iter().zip(&mut self.given) {
            let mut tokens = [0; LANES];
            (0..LANES).for_each(|lane| tokens[lane] = starts[lane] + positions[lane].max(1) - 1);
            let mut words = gather(part.text.given.tokens.plain(), &tokens);
            for (word, &position) in words.iter_mut().zip(positions) {
                *word = select_unpredictable(NULL && position == 0, 0, *word + 1);
            }
            *given = words;
        }
        let words = window(part.text.generated.tokens.plain(), token);
        let mut pools = self.given[1];
        (0..LANES).for_each(|lane| pools[lane] = model.pools.pool(pools[lane], words[lane]));
        (self.words, self.pools) = (words, pools);
        if !NULL && let Some(collocations) = &model.collocations {
            let mut words = window(part.text.generated.tokens.plain(), token.wrapping_sub(1));
            for (word, place) in words.iter_mut().zip(places) {
                *word = select_unpredictable(place & 0xffff == 0, 0, *word + 1);
            }
            prefetch_at(&collocations.bigram_of, token + AHEAD);
            self.bigrams = [words, window(&collocations.bigram_of, token)];
        }
    }

    /// Starts to load what [`Self::sieve`] will read from large tables.
    #[inline(always)]
    pub fn prefetch<const NULL: bool>(&self, model: &Bhmm) {
        let pools = model.pools.counts();
        let slots = model.translations.slots();
        for lane in 0..LANES {
            prefetch_at(pools, self.pools[lane] as usize);
            prefetch_at(slots, self.slots[lane] as usize);
        }
        if !NULL && let Some(collocations) = &model.collocations {
            let bigrams = &collocations.bigrams[..];
            self.bigrams[1].iter().for_each(|&number| prefetch_at(bigrams, number as usize));
        }
    }

    #[inline(always)]
    pub fn sieve<V: Lanes, const NULL: bool>(&self, model: &Bhmm) -> Margins {
        // 1 where a token is counted as a collocation, and where as a translation.
        let on = if NULL { V::zero() } else { plus::<V>(&self.collocated, 0.0) };
        let off = V::splat(1.0) - on;
        let totals = model.translations.totals();
        let prior = model.translation_prior;
        let all_priors = model.vocabulary as f64 * prior;
        let pooled = plus::<V>(&gather(model.pools.counts(), &self.pools), 0.0);
        let others = plus::<V>(&gather(model.translations.slots(), &self.slots), -1.0);
        let seen = if NULL { others } else { on * pooled + off * others };
        let own_total = plus::<V>(&gather(totals, &self.given[0]), 0.0) - off;
        let own = (seen + V::splat(prior as f32)) / (own_total + V::splat(all_priors as f32));
        let rival =
            (pooled + V::splat(prior as f32)) / plus(&gather(totals, &self.given[1]), all_priors);

        let [held, proposed] = self.count_jumps::<V>(model);
        let prior = model.jumps.prior;
        let scale = if model.normalised { plus(&self.lengths, 0.0) } else { V::splat(1.0) };
        let mut least = own;
        let mut most = rival * scale;
        for (held, proposed) in held.into_iter().zip(proposed) {
            least = least * ((held - V::splat(SLACK)).max(V::zero()) + V::splat(prior as f32));
            most = most * (proposed + V::splat(SLACK + prior as f32));
        }
        let mut margins = margin(rounded_down::<V>(&self.for_link) * least, most);

        if !NULL && let Some(collocations) = &model.collocations {
            let [mut translated, mut collocated] = [[0; LANES]; 2];
            let followers = &collocations.followers[..];
            for (lane, &before) in self.bigrams[0].iter().enumerate() {
                [translated[lane], collocated[lane]] = followers[before as usize];
            }
            let translated = plus::<V>(&translated, 0.0) - off + V::splat(collocations.r as f32);
            let collocated = plus::<V>(&collocated, 0.0) - on;
            let bigram = plus::<V>(&gather(&collocations.bigrams, &self.bigrams[1]), 0.0) - on;
            let if_off =
                own * translated * (collocated + V::splat(collocations.all_priors() as f32));
            let if_on = (collocated + V::splat(collocations.s as f32))
                * (bigram + V::splat(collocations.bigram_prior as f32));
            let drawn = rounded_down::<V>(&self.for_flip) * (if_off + if_on);
            margins = margins.min(margin(drawn, on * if_off + off * if_on));
        }
        Margins(margins.block())
    }

    /// The count of each of `self.jumps`. Those of short jumps are picked out of registers.
    #[inline(always)]
    fn count_jumps<V: Lanes>(&self, model: &Bhmm) -> [[V; 2]; 2] {
        let table = model.jumps.counts();
        let events = self.jumps.as_flattened();
        let mut counts = [[V::zero(); 2]; 2];
        let mut any = [0; LANES];
        for events in events {
            (0..LANES).for_each(|lane| any[lane] |= events[lane]);
        }
        if plus::<V>(&any, 0.0).above(V::splat(SHORT_JUMPS as f32 - 1.0)) != 0 {
            for (counts, events) in counts.as_flattened_mut().iter_mut().zip(events) {
                *counts = plus(&gather(table, events), 0.0);
            }
            return counts;
        }
        let (blocks, _) = table[..SHORT_JUMPS].as_chunks();
        for (counts, events) in counts.as_flattened_mut().iter_mut().zip(events) {
            let mut of_block = *events;
            of_block.iter_mut().for_each(|event| *event /= LANES as u32);
            for (number, block) in (0..).zip(blocks) {
                *counts = *counts
                    + plus::<V>(block, 0.0).permute(events).keep_if_equal(&of_block, number);
            }
        }
        counts
    }

    #[inline(always)]
    pub fn draws(&self, lane: usize) -> Draws {
        Draws {
            rival: self.rivals[lane],
            for_link: self.for_link[lane],
            for_flip: self.for_flip[lane],
        }
    }

    /// A bit for each token with the same word as that in `lane`, or the same word before it.
    #[inline(always)]
    pub fn sharing_counts_with<V: Lanes, const NULL: bool>(&self, lane: usize) -> u32 {
        let mut same = V::splat(1.0).keep_if_equal(&self.words, self.words[lane]);
        if !NULL {
            same = same + V::splat(1.0).keep_if_equal(&self.bigrams[0], self.bigrams[0][lane]);
        }
        same.above(V::zero()).into()
    }
}

/// For each token, a factor by which its weights could shift before its step would change it.
pub struct Margins(Block);

impl Margins {
    /// A bit for each lane whose margin does not surely exceed `shift`.
    #[inline(always)]
    pub fn within<V: Lanes>(&self, shift: f32) -> u32 {
        u32::from(!V::load(&self.0).above(V::splat(shift * ROUNDING)))
    }
}

/// The sixteen items from `first` on, which may be one before the start; 0 where there is none.
#[inline(always)]
fn window<T: Copy + Into<u32>>(items: &[T], first: usize) -> Ints {
    let mut window = [0; LANES];
    match items.get(first..).and_then(<[T]>::first_chunk::<LANES>) {
        Some(items) => (0..LANES).for_each(|lane| window[lane] = items[lane].into()),
        None => window = padded(items, first),
    }
    window
}

#[cold]
fn padded<T: Copy + Into<u32>>(items: &[T], first: usize) -> Ints {
    std::array::from_fn(|lane| items.get(first.wrapping_add(lane)).map_or(0, |&item| item.into()))
}

#[inline(always)]
fn gather(table: &[u32], indices: &Ints) -> Ints {
    let mut found = [0; LANES];
    for (found, &index) in found.iter_mut().zip(indices) {
        *found = table[index as usize];
    }
    found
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
