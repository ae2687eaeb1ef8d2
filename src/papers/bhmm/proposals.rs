//! What the links and random numbers of sixteen tokens decide, whatever the counts.
//!
//! The loops over the lanes are plain, and the compiler turns them into vector instructions.

use std::hint::select_unpredictable;

use super::{
    Bhmm,
    jumps::{Neighbours, POSITION},
    run::{Batch, Draws, Run},
};
use crate::{
    kernel::simd::{Ints, LANES, Lanes, SMALL_TABLE},
    memory::prefetch_at,
    papers::collapsed::sampler::Part,
    sides::Oriented,
};

/// The corpus is read in bursts, which the processor does not see coming. So it is asked for this
/// many tokens early.
const AHEAD: usize = 512;

/// Arrays of two are for a token's own link, then its rival. Lanes past the run's end mean nothing.
#[derive(Default)]
#[repr(align(64))]
pub struct Proposals {
    /// 1 for a collocation.
    pub collocated: Ints,
    pub rivals: Ints,
    pub for_link: Ints,
    pub for_flip: Ints,
    /// I.
    pub lengths: Ints,
    pub words: Ints,
    pub given: [Ints; 2],
    /// Where the word is counted: the slot with its partner, and its bound with the rival.
    pub slots: Ints,
    pub ceilings: Ints,
    /// For collocations: one more than the word before each token, or 0; and their bigram's number.
    pub words_before: Ints,
    pub bigrams: Ints,
    /// Into and out of the link, by their place in [`Jumps::bounds`](super::jumps::Jumps::bounds).
    pub jumps: [[Ints; 2]; 2],
}

impl Proposals {
    /// For the tokens of `run` from `first` on.
    #[inline(always)]
    pub fn fill<V: Lanes, const NULL: bool>(
        &mut self,
        model: &Bhmm,
        part: &Part,
        run: &Run,
        first: usize,
    ) {
        let Batch { starts, shapes, places, keys } = run.batch(first);
        let given_tokens = &part.text.given.tokens.plain()[starts[0] as usize..];
        let generated_tokens = &part.text.generated.tokens.plain()[..];
        let token = run.tokens.start + first;
        let at = token - part.first;
        prefetch_at(part.links, at + AHEAD);
        prefetch_at(&model.slots, token + AHEAD);
        prefetch_at(generated_tokens, token + AHEAD);
        prefetch_at(given_tokens, AHEAD);
        prefetch_at(given_tokens, AHEAD + LANES);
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
            if !NULL && model.jumps.from_diagonal {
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
            for event in jumps.as_flattened_mut() {
                *event = (*event).min(SMALL_TABLE as u32 - 1);
            }
        }

        // A collocation's words weigh the same at either position.
        let [own, rival] = &mut positions;
        for lane in 0..LANES {
            rival[lane] = select_unpredictable(!NULL && drawn[0][lane] > 0, own[lane], rival[lane]);
        }
        for (positions, given) in positions.iter().zip(&mut self.given) {
            let mut offsets = [0; LANES];
            for lane in 0..LANES {
                let offset = starts[lane].wrapping_sub(starts[0]);
                offsets[lane] = offset.wrapping_add(positions[lane].max(1) - 1);
            }
            let mut words = V::look_up(given_tokens, &offsets);
            for (word, &position) in words.iter_mut().zip(positions) {
                *word = select_unpredictable(NULL && position == 0, 0, *word + 1);
            }
            *given = words;
        }
        let words = window(generated_tokens, token);
        let (ceilings, mut places_of) = (model.translations.ceilings(), self.given[1]);
        (0..LANES).for_each(|lane| places_of[lane] = ceilings.place(places_of[lane], words[lane]));
        (self.words, self.ceilings) = (words, places_of);
        if !NULL && let Some(collocations) = &model.collocations {
            let mut words = window(generated_tokens, token.wrapping_sub(1));
            for (word, place) in words.iter_mut().zip(places) {
                *word = select_unpredictable(place & 0xffff == 0, 0, *word + 1);
            }
            prefetch_at(&collocations.bigram_of, token + AHEAD);
            (self.words_before, self.bigrams) = (words, window(&collocations.bigram_of, token));
        }
    }

    /// Starts to load what the sieve will read from the largest tables.
    #[inline(always)]
    pub fn prefetch<const NULL: bool>(&self, model: &Bhmm) {
        let (slots, ceilings) = (model.translations.slots(), model.translations.ceilings());
        self.slots.iter().for_each(|&slot| prefetch_at(slots.bytes(), slot as usize));
        self.ceilings.iter().for_each(|&place| prefetch_at(ceilings.bytes(), place as usize));
        if !NULL && let Some(collocations) = &model.collocations {
            let bigrams = collocations.bigrams.bytes();
            self.bigrams.iter().for_each(|&number| prefetch_at(bigrams, number as usize));
            let followers = &collocations.followers[..];
            self.words_before.iter().for_each(|&word| prefetch_at(followers, word as usize));
        }
    }

    /// Starts to load what the step of one token will read besides.
    #[inline(always)]
    pub fn prefetch_exact<const NULL: bool>(&self, model: &Bhmm, lane: usize) {
        prefetch_at(model.translations.slots().exact(), self.slots[lane] as usize);
        model.translations.prefetch(self.given[1][lane], self.words[lane]);
        if !NULL && let Some(collocations) = &model.collocations {
            prefetch_at(collocations.bigrams.exact(), self.bigrams[lane] as usize);
        }
    }

    #[inline(always)]
    pub fn draws(&self, lane: usize) -> Draws {
        Draws {
            rival: self.rivals[lane],
            for_link: self.for_link[lane],
            for_flip: self.for_flip[lane],
        }
    }
}

/// The sixteen items from `first` on, which may be one before the start; 0 where there is none.
#[inline(always)]
fn window<T: Copy + Default + Into<u32>>(items: &[T], first: usize) -> Ints {
    let copy;
    let items = match items.get(first..).and_then(<[T]>::first_chunk::<LANES>) {
        Some(items) => items,
        None => {
            copy = padded(items, first);
            &copy
        }
    };
    let mut window = [0; LANES];
    (0..LANES).for_each(|lane| window[lane] = items[lane].into());
    window
}

#[cold]
fn padded<T: Copy + Default>(items: &[T], first: usize) -> [T; LANES] {
    std::array::from_fn(|lane| items.get(first.wrapping_add(lane)).copied().unwrap_or_default())
}
