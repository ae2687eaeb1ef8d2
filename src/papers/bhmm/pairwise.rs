//! The default step, in which a link meets one rival.
//!
//! Nearly all steps change nothing, so only those that pass the [sieve](super::sieve) are taken.

use super::{
    Bhmm, Read,
    run::{Draws, Run},
    sieve::Proposals,
};
use crate::{
    kernel::simd::{Kernel, LANES, Lanes, dispatch},
    links::Partner,
    papers::collapsed::sampler::{COLLOCATED, Pair, Part},
    prob::streams::{Stream, uniform},
};

/// Takes the steps of a part's tokens, sixteen at a time.
struct Sweep<'a, const NULL: bool> {
    model: &'a mut Bhmm,
    part: Part<'a>,
    random: &'a mut Stream,
}

impl<const NULL: bool> Kernel for Sweep<'_, NULL> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { model, mut part, random } = self;
        let mut run = Run::default();
        let mut proposals = Vec::new();
        let mut pairs = part.order.first().map_or(0..0, |&first| first..first + part.order.len());
        debug_assert!(part.order.iter().copied().eq(pairs.clone()));
        while !pairs.is_empty() {
            run.lay_out(part.text, &mut pairs, random);
            let batches = run.tokens.len().div_ceil(LANES);
            proposals.resize_with(batches.max(proposals.len()), Proposals::default);
            for (batch, proposals) in proposals[..batches].iter_mut().enumerate() {
                proposals.fill::<NULL>(model, &part, &run, batch * LANES);
            }
            proposals[0].prefetch::<NULL>(model);
            let mut follows_move = false;
            for batch in 0..batches {
                if batch + 1 < batches {
                    proposals[batch + 1].prefetch::<NULL>(model);
                }
                let first = batch * LANES;
                let proposals = &proposals[batch];
                follows_move = model.resample_batch::<V, NULL>(
                    &mut part,
                    &run,
                    first,
                    proposals,
                    follows_move,
                );
            }
        }
    }
}

impl Bhmm {
    /// The pairs of `part` must be in the order of the corpus.
    pub(super) fn sweep_pairwise<const NULL: bool>(&mut self, part: Part, random: &mut Stream) {
        dispatch(Sweep::<NULL> { model: self, part, random });
    }

    /// A token's jumps are not the proposed ones if the token before it has moved since, so it is
    /// always resampled. Says whether the batch's last token moved.
    #[inline(always)]
    fn resample_batch<V: Lanes, const NULL: bool>(
        &mut self,
        part: &mut Part,
        run: &Run,
        first: usize,
        proposals: &Proposals,
        follows_move: bool,
    ) -> bool {
        let margins = proposals.sieve::<V, NULL>(self);
        let in_batch = (1 << LANES.min(run.tokens.len() - first)) - 1;
        let mut shift = 1.0;
        let mut doubtful = (margins.within::<V>(shift) | u32::from(follows_move)) & in_batch;
        while doubtful & in_batch != 0 {
            let lane = doubtful.trailing_zeros() as usize % LANES;
            let (pair, j) = run.token(first + lane);
            let pair = &part.text.pair(pair);
            let links = part.links(pair);
            let before = links[j];
            let after = self.pairwise_step::<NULL>(pair, links, j, proposals.draws(lane));
            // The sieve allows for other tokens' changes to the jumps, but not to the words.
            if before != after && before & after & COLLOCATED == 0 {
                shift *= self.shift_from(pair, before) * self.shift_from(pair, after);
                let sharing = proposals.sharing_counts_with::<V, NULL>(lane);
                doubtful |= (margins.within::<V>(shift) | sharing) & in_batch;
            }
            doubtful &= !1 << lane;
            let is_followed = j + 1 < links.len();
            doubtful |=
                u32::from(((before ^ after) & !COLLOCATED != 0) & is_followed) << (lane + 1);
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

    /// Resamples token `j`, and returns its link.
    #[inline(always)]
    fn pairwise_step<const NULL: bool>(
        &mut self,
        pair: &Pair,
        links: &mut [Partner],
        j: usize,
        draws: Draws,
    ) -> Partner {
        let token = self.token::<NULL>(pair, links, j);
        let rival = draws.rival as usize;
        let drawn = uniform(draws.for_link);
        // Metropolis's rule moves more often than the paper's, which is Barker's.
        let odds = if self.exact { drawn } else { drawn / (1.0 - drawn) };
        let to_beat = odds * self.weight::<NULL>(&token, token.position, Read::Exactly);
        if self.weight::<NULL>(&token, rival, Read::AtMost) > to_beat
            && self.weight::<NULL>(&token, rival, Read::Exactly) > to_beat
        {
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
    use rand::Rng;
    use serde_json::json;

    use super::*;
    use crate::{
        model::Model,
        papers::gibbs::tests::{Setup, corpora},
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
            let (mut random, mut key) = (stream(&[seed, sweep]), 0);
            for pair in text.pairs() {
                let links = &mut plain_links[pair.span()];
                for j in 0..links.len() {
                    key = if j % LANES == 0 { random.next_u64() } else { key };
                    let (keys, position) =
                        ([key as u32, (key >> 32) as u32], links[j] & !COLLOCATED);
                    let draws = Draws::new::<NULL>(
                        keys,
                        j as u32,
                        position.into(),
                        pair.given.len() as u32,
                    );
                    plain.pairwise_step::<NULL>(&pair, links, j, draws);
                }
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
