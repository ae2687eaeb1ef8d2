//! The default step, in which a link meets one rival.
//!
//! Nearly all steps change nothing, so only those that pass the [`Sieve`] are taken.

use rand::Rng;

use super::{
    Bhmm, Read,
    sieve::{Counts, Proposals, Propose, Sieve},
};
use crate::{
    kernel::simd::{LANES, dispatch},
    links::Partner,
    model::collapsed::sampler::{COLLOCATED, Pair, Part},
    prob::streams::{Stream, mix_32, uniform},
};

/// Up to [`LANES`] tokens of a pair, from `first` on.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub pair: Pair<'a>,
    pub first: usize,
    /// Random bits, from which each token's draws are hashed.
    key: u64,
}

/// One token's random draws.
pub struct Draws {
    /// Another position, unless there is none.
    pub rival: u32,
    pub for_link: u32,
    pub for_flip: u32,
}

impl<'a> Batch<'a> {
    /// The batch after `last`, from its pair or else from the next of `pairs`.
    #[inline(always)]
    fn after(
        last: Option<&Self>,
        pairs: &mut impl Iterator<Item = Pair<'a>>,
        random: &mut Stream,
    ) -> Option<Self> {
        let (pair, first) = match last {
            Some(it) if it.first + LANES < it.pair.generated.len() => (it.pair, it.first + LANES),
            _ => (pairs.next()?, 0),
        };
        Some(Self { pair, first, key: random.next_u64() })
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        LANES.min(self.pair.generated.len() - self.first)
    }

    /// From the first token to the end of the pair.
    #[inline(always)]
    pub fn words_and_slots(&self, model: &'a Bhmm) -> impl Iterator<Item = (&'a u32, &'a u32)> {
        self.pair.generated[self.first..].iter().zip(&model.slots[self.pair.first + self.first..])
    }

    /// A bit for each later token with the same word as that in `lane`, or the same word before it.
    #[inline(always)]
    fn sharing_counts_with(&self, lane: u32) -> u32 {
        let (words, j) = (self.pair.generated, self.first + lane as usize);
        let before = j.checked_sub(1).map_or(u32::MAX, |it| words[it]);
        let later = words[j..self.first + self.len()].windows(2).zip(lane + 1..);
        later.fold(0, |bits, (two, lane)| {
            bits | u32::from((two[0] == before) | (two[1] == words[j])) << lane
        })
    }

    /// For the token in `lane`, whose link is at `position`.
    #[inline(always)]
    pub fn draws<const NULL: bool>(&self, lane: u32, position: u32) -> Draws {
        let (bits, for_link) =
            (mix_32(self.key as u32, lane), mix_32((self.key >> 32) as u32, lane));
        let (lowest, highest) = (u32::from(!NULL), self.pair.given.len() as u32);
        // The high half of a product picks the rival, and the low half is a draw of its own.
        let others = highest - lowest;
        let rival = lowest + (((bits >> 16) * others + (((bits & 0xffff) * others) >> 16)) >> 16);
        let rival = highest.min(rival + u32::from(rival >= position));
        Draws {
            rival,
            for_link,
            for_flip: if others == 0 { bits } else { bits.wrapping_mul(others) },
        }
    }
}

impl Bhmm {
    pub(super) fn sweep_pairwise<const NULL: bool>(&mut self, mut part: Part, random: &mut Stream) {
        let (mut proposals, mut counts) = <([Proposals; 2], Counts)>::default();
        let [mut proposals, mut next_proposals] = proposals.each_mut();
        let (mut pairs, mut in_hand, mut last_moved) = (part.pairs(), None, false);
        loop {
            let next = Batch::after(in_hand.as_ref(), &mut pairs, random);
            if let Some(batch) = &next {
                let links = part.links(&batch.pair);
                dispatch(Propose::<NULL> { model: self, batch, links, proposals: next_proposals });
            }
            if let Some(batch) = &in_hand {
                let links = part.links(&batch.pair);
                last_moved =
                    self.resample_batch::<NULL>(batch, links, proposals, &mut counts, last_moved);
            }
            if next.is_none() {
                break;
            }
            (in_hand, proposals, next_proposals) = (next, next_proposals, proposals);
        }
    }

    /// A token's jumps are not the proposed ones if the token before it has moved since, so it
    /// is always resampled. Says whether the batch's last token moved.
    #[inline(always)]
    fn resample_batch<const NULL: bool>(
        &mut self,
        batch: &Batch,
        links: &mut [Partner],
        proposals: &Proposals,
        counts: &mut Counts,
        follows_move: bool,
    ) -> bool {
        let (margins, mut doubtful) =
            dispatch(Sieve::<NULL> { model: self, batch, proposals, counts });
        doubtful |= u32::from(follows_move & (batch.first > 0));
        let (in_batch, mut shift) = ((1 << batch.len()) - 1, 1.0);
        doubtful &= in_batch;
        while doubtful & in_batch != 0 {
            let lane = doubtful.trailing_zeros();
            let before = links[batch.first + lane as usize];
            let after = self.pairwise_step::<NULL>(batch, links, lane);
            // The sieve allows for other tokens' changes to the jumps, but not to the words.
            if before != after && before & after & COLLOCATED == 0 {
                shift *= self.shift_from(&batch.pair, before) * self.shift_from(&batch.pair, after);
                doubtful |= (margins.within(shift) | batch.sharing_counts_with(lane)) & in_batch;
            }
            doubtful &= !1 << lane;
            doubtful |= u32::from((before ^ after) & !COLLOCATED != 0) << (lane + 1);
        }
        doubtful != 0
    }

    /// A token has just taken or left `link`. This is the most by which that can have shifted the
    /// weight of another word for the same partner.
    #[inline(always)]
    fn shift_from(&self, pair: &Pair, link: Partner) -> f32 {
        // Neither this token nor the other one is counted.
        let total = self.translations.total(pair.word(link & !COLLOCATED)).saturating_sub(2);
        1.0 + 1.0 / (total as f32 + (self.vocabulary as f64 * self.translation_prior) as f32)
    }

    /// Resamples the token in `lane`, and returns its link.
    fn pairwise_step<const NULL: bool>(
        &mut self,
        batch: &Batch,
        links: &mut [Partner],
        lane: u32,
    ) -> Partner {
        let (pair, j) = (&batch.pair, batch.first + lane as usize);
        let token = self.token::<NULL>(pair, links, j);
        let draws = batch.draws::<NULL>(lane, token.position as u32);
        let (rival, drawn) = (draws.rival as usize, uniform(draws.for_link));
        // Metropolis's rule moves more often than the paper's, which is Barker's.
        let odds = if self.exact { drawn } else { drawn / (1.0 - drawn) };
        let to_beat = odds * self.weight::<NULL>(&token, token.position, Read::Exactly);
        let wins = |read| self.weight::<NULL>(&token, rival, read) > to_beat;
        if wins(Read::AtMost) && wins(Read::Exactly) {
            self.move_link(token, links, rival);
        }
        if !NULL {
            self.resample_collocation(pair, links, j, uniform(draws.for_flip));
        }
        links[j]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::{
        model::{
            Model,
            collapsed::tests::{Setup, corpora},
        },
        prob::streams::stream,
    };

    fn compare<const NULL: bool>(model: Model, Setup { stage, text }: &Setup, seed: u64) {
        let mut links = vec![1; text.generated.tokens.len()];
        let mut sieved = Bhmm::new(model, &stage.settings, text, &mut links);
        let (mut plain, mut plain_links) = (sieved.clone(), links.clone());
        let order = Vec::from_iter(0..text.len());
        for sweep in 0..10 {
            let part = Part { text, order: &order, first: 0, links: &mut links };
            sieved.sweep_pairwise::<NULL>(part, &mut stream(&[seed, sweep]));
            let (mut pairs, mut last, random) = (text.pairs(), None, &mut stream(&[seed, sweep]));
            while let Some(batch) = Batch::after(last.as_ref(), &mut pairs, random) {
                for lane in 0..batch.len() as u32 {
                    plain.pairwise_step::<NULL>(&batch, &mut plain_links[batch.pair.span()], lane);
                }
                last = Some(batch);
            }
            assert_eq!(links, plain_links);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(150))]

        #[test]
        fn the_sieve_changes_no_draw(
            pairs in corpora(),
            copies in prop::sample::select(&[1, 30]),
            model in prop::sample::select(&[Model::Bhmm, Model::BhmmZ, Model::Bibm2Z]),
            step in prop::sample::select(&["exact", "published"]),
            jumps in prop::sample::select(&["normalised", "published"]),
            prior in prop::sample::select(&[1e-4, 0.5]),
            seed: u64,
        ) {
            let flags = json!({
                "step": step, "jumps": jumps, "translation-prior": prior, "bigram-prior": prior,
            });
            // Only large counts make the bounds on the jumps tight.
            let setup = Setup::new(model, &flags, &vec![pairs; copies].concat());
            match model {
                Model::Bhmm => compare::<true>(model, &setup, seed),
                _ => compare::<false>(model, &setup, seed),
            }
        }
    }
}
