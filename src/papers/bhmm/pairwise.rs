//! The default step, in which a link meets one rival.
//!
//! Nearly all steps change nothing, so only those that pass the [sieve](super::sieve) are taken.

use super::{
    Bhmm, Read, Token,
    collocations::word_before,
    run::{Draws, Run},
    sieve::{Change, Sieve},
};
use crate::{
    kernel::simd::{Kernel, Lanes, dispatch},
    links::Partner,
    papers::collapsed::sampler::{COLLOCATED, Part},
    prob::streams::{Stream, uniform},
};

/// Takes the steps of a part's tokens, a run of pairs at a time.
struct Sweep<'a, const NULL: bool> {
    model: &'a mut Bhmm,
    part: Part<'a>,
    random: &'a mut Stream,
}

impl<const NULL: bool> Kernel for Sweep<'_, NULL> {
    type Output = usize;

    #[inline(always)]
    fn run<V: Lanes>(self) -> usize {
        let Self { model, mut part, random } = self;
        let (mut run, mut sieve) = (Run::default(), Sieve::default());
        let mut pairs = part.order.first().map_or(0..0, |&first| first..first + part.order.len());
        debug_assert!(part.order.iter().copied().eq(pairs.clone()));
        let mut changed = 0;
        while !pairs.is_empty() {
            run.lay_out(part.text, &mut pairs, random);
            sieve.start::<V, NULL>(model, &part, &run);
            while let Some((token, draws)) = sieve.next_doubtful::<V, NULL>(model)
                && token < run.tokens.len()
            {
                let (pair, j) = run.token(token);
                let pair = &part.text.pair(pair);
                let links = part.links(pair);
                let token = model.token::<NULL>(pair, links, j);
                let (link, count) = (links[j], model.own_count(pair, j));
                model.pairwise_step::<NULL>(token, links, draws);
                if links[j] != link {
                    model.tell::<V, NULL>(&mut sieve, token, count, links[j]);
                    changed += 1;
                }
            }
        }
        changed
    }
}

impl Bhmm {
    /// The pairs of `part` must be in the order of the corpus.
    pub(super) fn sweep_pairwise<const NULL: bool>(
        &mut self,
        part: Part,
        random: &mut Stream,
    ) -> usize {
        dispatch(Sweep::<NULL> { model: self, part, random })
    }

    /// Tells the sieve of the counts that changed when `token` took `link`. Until then, its
    /// translation had `old_count`.
    #[inline(always)]
    fn tell<V: Lanes, const NULL: bool>(
        &self,
        sieve: &mut Sieve,
        token: Token,
        old_count: u32,
        link: Partner,
    ) {
        let Token { pair, j, .. } = token;
        let word = pair.generated[j];
        let position = usize::from(link & !COLLOCATED);
        let collocated = !NULL && link & COLLOCATED != 0;
        if position != token.position {
            for events in [token.jumps, token.neighbours.events::<NULL>(position as u32)] {
                events.into_iter().for_each(|event| sieve.allow_for_jump(self.jumps.count(event)));
            }
            if j + 1 < pair.generated.len() {
                sieve.doubt_next();
            }
        }
        let before = (token.collocated, token.position, old_count);
        for (collocated, position, count) in
            [before, (collocated, position, self.own_count(pair, j))]
        {
            if !collocated {
                let context = pair.word(position);
                let total = self.translations.total(context);
                sieve.allow_for::<V, false>(Change { context, word, count, total });
            }
        }
        if collocated != token.collocated
            && let Some(collocations) = &self.collocations
        {
            let (context, count) = (word_before(pair, j), collocations.bigram(pair, j));
            // Both totals have changed, and the lesser has moved the weights more.
            let [translations, collocations] = collocations.followers[context];
            let total = translations.min(collocations);
            sieve.allow_for::<V, true>(Change { context: context as u32, word, count, total });
        }
    }

    #[inline(always)]
    fn pairwise_step<const NULL: bool>(
        &mut self,
        token: Token,
        links: &mut [Partner],
        draws: Draws,
    ) {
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
            self.resample_collocation(token.pair, links, token.j, uniform(draws.for_flip));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::Rng;
    use serde_json::json;

    use super::*;
    use crate::{
        kernel::simd::LANES,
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
                    plain.pairwise_step::<NULL>(plain.token::<NULL>(&pair, links, j), links, draws);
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
            copies in prop::sample::select(&[1, 30, 300]),
            model in prop::sample::select(&[Model::Bhmm, Model::BhmmZ, Model::Bibm2Z]),
            step in prop::sample::select(&["exact", "published"]),
            jumps in prop::sample::select(&["normalised", "published"]),
            prior in prop::sample::select(&[1e-4, 0.5]),
            seed: u64,
        ) {
            let flags = json!({
                "step": step, "jumps": jumps, "translation-prior": prior, "bigram-prior": prior,
            });
            // Only large counts leave the sieve to its allowance for drift.
            let setup = Setup::new(model, &flags, &vec![pairs; copies].concat());
            match model {
                Model::Bhmm => compare::<true>(model, &setup, seed),
                _ => compare::<false>(model, &setup, seed),
            }
        }
    }
}
