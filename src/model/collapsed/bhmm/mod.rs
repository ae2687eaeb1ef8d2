//! The Bayesian HMM, and its variants with collocations in place of NULL (Schulz and Aziz, 2016).
//!
//! Most steps leave a link as it is. So a token's own events are subtracted as its weights are
//! computed, and the counts are written only when it moves.

mod collocations;
mod jumps;

use std::{hint::select_unpredictable, ops::Range};

use rand::{Rng, RngExt};

use self::{
    collocations::Collocations,
    jumps::{Jumps, Neighbours},
};
use super::{
    sampler::{COLLOCATED, Hyperparameter, Pair, Sampler, Text, ln},
    settings::{self, Candidates, Settings, Step},
};
use crate::{
    links::Partner,
    model::Model,
    prob::{
        dirichlet::{self, CONCENTRATIONS, SparseCounts},
        streams::Stream,
    },
};

/// How many tokens' counts are fetched together.
const AHEAD: usize = 16;

#[derive(Clone)]
pub struct Bhmm {
    jumps: Jumps,
    /// Counts the tokens that are no collocations.
    translations: SparseCounts,
    /// Where in `translations` each of those tokens is counted.
    slots: Vec<u32>,
    translation_prior: f64,
    vocabulary: usize,
    /// A model has either these or NULL.
    collocations: Option<Collocations>,
    candidates: usize,
    exact: bool,
    /// Whether a jump out of NULL picks its destination, with probability 1 / I.
    normalised: bool,
    rivals: Vec<usize>,
    weights: Vec<f64>,
}

/// The token being resampled, and what it has put in the counts.
#[derive(Clone, Copy)]
struct Token<'a> {
    pair: &'a Pair<'a>,
    word: u32,
    position: usize,
    collocated: bool,
    neighbours: Neighbours,
    jumps: [usize; 2],
}

impl Bhmm {
    /// Without NULL, an unlinked token is first put across from itself.
    pub fn new(model: Model, settings: &Settings, text: &Text, links: &mut [Partner]) -> Self {
        let s_and_r = if model == Model::Bibm2Z { [1.0, 0.01] } else { [1.0, 1.0] };
        let has_null = model == Model::Bhmm;
        let mut sampler = Self {
            jumps: Jumps::new(text, settings.jump_prior, has_null, model == Model::Bibm2Z),
            translations: SparseCounts::new(text.given.vocabulary.len() + 1),
            slots: vec![0; links.len()],
            translation_prior: settings.translation_prior,
            vocabulary: text.generated.vocabulary.len(),
            collocations: (!has_null)
                .then(|| Collocations::new(text, s_and_r, settings.bigram_prior)),
            candidates: match settings.candidates {
                Candidates::All => usize::MAX,
                Candidates::Count(count) => count.into(),
            },
            exact: settings.step == Step::Exact,
            normalised: has_null && settings.jumps == settings::Jumps::Normalised,
            rivals: Vec::new(),
            weights: Vec::new(),
        };
        for pair in text.pairs() {
            let links = &mut links[pair.span()];
            for j in 0..links.len() {
                if has_null {
                    links[j] &= !COLLOCATED;
                } else if links[j] & !COLLOCATED == 0 {
                    links[j] = pair.diagonal(j);
                }
                sampler.count_jump(&pair, links, j, 1);
                sampler.count_word(&pair, j, links[j], 1);
            }
        }
        sampler
    }

    fn count_jump(&mut self, pair: &Pair, links: &[Partner], j: usize, change: i32) {
        let neighbours = self.jumps.neighbours(pair, links, j);
        let [incoming, _] =
            self.jumps.events::<true>(neighbours, usize::from(links[j] & !COLLOCATED));
        self.jumps.add(incoming, change);
    }

    fn count_word(&mut self, pair: &Pair, j: usize, link: Partner, change: i32) {
        let collocated = link & COLLOCATED != 0;
        if !collocated {
            self.slots[pair.first + j] =
                self.translations.add(pair.word(link), pair.generated[j], change);
        }
        if let Some(collocations) = &mut self.collocations {
            collocations.add(pair, j, collocated, change);
        }
    }

    /// The probability of a translation of `given` that was `seen` so often, without the token
    /// if it is `counted` there.
    #[inline(always)]
    fn translation(&self, given: u32, seen: u32, counted: bool) -> f64 {
        let seen = f64::from(seen - u32::from(counted));
        let total = f64::from(self.translations.total(given) - u32::from(counted));
        (seen + self.translation_prior) / (total + self.vocabulary as f64 * self.translation_prior)
    }

    /// Fills `ahead` with the translation probabilities of the present links of `tokens`. In a
    /// loop of their own, the look-ups wait for memory together and not in turn.
    #[inline(always)]
    fn look_ahead(
        &self,
        pair: &Pair,
        links: &[Partner],
        tokens: Range<usize>,
        ahead: &mut [f64; AHEAD],
    ) {
        for j in tokens {
            let (given, counted) = (pair.word(links[j] & !COLLOCATED), links[j] & COLLOCATED == 0);
            let seen = match counted {
                true => self.translations.count_in(self.slots[pair.first + j]),
                false => self.translations.count(given, pair.generated[j]),
            };
            ahead[j % AHEAD] = self.translation(given, seen, counted);
        }
    }

    /// The weight of the jumps around a link to `i`.
    #[inline(always)]
    fn jump_weight<const NULL: bool>(&self, token: &Token, i: usize) -> f64 {
        let events = self.jumps.events::<NULL>(token.neighbours, i);
        let weight = self.jumps.weight(events, token.jumps, self.exact);
        if !(NULL && self.normalised) {
            return weight;
        }
        // Scaling the other links by I saves a division.
        let length = token.pair.given.len() as u32;
        weight * f64::from(select_unpredictable(token.neighbours.leave_null(i), 1, length))
    }

    /// The part of a link's weight that its words give, which is at most 1.
    #[inline(always)]
    fn word_weight(&self, token: &Token, i: usize) -> f64 {
        let (given, own) = (token.pair.word(i), token.pair.word(token.position));
        if token.collocated {
            return 1.0;
        }
        self.translation(given, self.translations.count(given, token.word), given == own)
    }

    /// Sets the token's link, whose word weight is `own_words`, against one of the `others`.
    #[inline(always)]
    fn duel<const NULL: bool>(
        &self,
        token: &Token,
        own_words: f64,
        others: usize,
        bits: u64,
    ) -> usize {
        let rival = usize::from(!NULL) + (((bits >> 32) * others as u64) >> 32) as usize;
        let rival = rival + usize::from(rival >= token.position);
        let uniform = (f64::from(bits as u32) + 0.5) / (1u64 << 32) as f64;
        // Metropolis's rule moves more often than the paper's, which is Barker's.
        let odds = if self.exact { uniform } else { uniform / (1.0 - uniform) };
        let to_beat = odds * self.jump_weight::<NULL>(token, token.position) * own_words;
        // Most rivals lose on their jumps alone, which spares the look-up of their words.
        let jumps = self.jump_weight::<NULL>(token, rival);
        let wins = jumps > to_beat && jumps * self.word_weight(token, rival) > to_beat;
        if wins { rival } else { token.position }
    }

    /// Draws among the token's link and its rivals, of which there may be any number.
    #[inline(always)]
    fn contest<const NULL: bool>(
        &mut self,
        token: Token,
        others: usize,
        random: &mut Stream,
    ) -> usize {
        let lowest = usize::from(!NULL);
        let (mut rivals, mut weights) =
            (std::mem::take(&mut self.rivals), std::mem::take(&mut self.weights));
        rivals.clear();
        if self.candidates > others {
            rivals.extend(0..others);
        } else {
            // Floyd's way to draw a subset.
            for highest in others + 1 - self.candidates..others {
                let drawn = random.random_range(0..=highest as u32) as usize;
                rivals.push(if rivals.contains(&drawn) { highest } else { drawn });
            }
        }
        rivals
            .iter_mut()
            .for_each(|it| *it += lowest + usize::from(*it + lowest >= token.position));
        rivals.push(token.position);
        weights.clear();
        let weight = |&i: &usize| self.jump_weight::<NULL>(&token, i) * self.word_weight(&token, i);
        weights.extend(rivals.iter().map(weight));
        let winner = dirichlet::draw(&weights, random.random()).map(|index| rivals[index]);
        (self.rivals, self.weights) = (rivals, weights);
        winner.unwrap_or(token.position)
    }

    #[inline(always)]
    fn move_link(&mut self, token: Token, j: usize, i: usize) {
        for event in self.jumps.events::<true>(token.neighbours, i) {
            self.jumps.add(event, 1);
        }
        token.jumps.into_iter().for_each(|event| self.jumps.add(event, -1));
        if !token.collocated {
            self.translations.add(token.pair.word(token.position), token.word, -1);
            self.slots[token.pair.first + j] =
                self.translations.add(token.pair.word(i), token.word, 1);
        }
    }

    /// The loop over a pair, compiled apart for each kind of model and of step.
    fn resample_links<const NULL: bool, const DUELS: bool>(
        &mut self,
        pair: &Pair,
        links: &mut [Partner],
        random: &mut Stream,
    ) {
        let others = pair.given.len() - usize::from(!NULL);
        // `ahead` is up to date from the token in hand to `known`.
        let (mut ahead, mut known) = ([0.0; AHEAD], 0);
        for (j, &word) in pair.generated.iter().enumerate() {
            if j >= known {
                known = links.len().min(j + AHEAD);
                self.look_ahead(pair, links, j..known, &mut ahead);
                if !NULL && let Some(collocations) = &self.collocations {
                    collocations.warm(pair, j..known);
                }
            }
            let position = usize::from(links[j] & !COLLOCATED);
            let collocated = !NULL && links[j] & COLLOCATED != 0;
            let neighbours = self.jumps.neighbours(pair, links, j);
            let jumps = self.jumps.events::<NULL>(neighbours, position);
            let token = Token { pair, word, position, collocated, neighbours, jumps };

            let winner = if DUELS {
                let own_words = select_unpredictable(collocated, 1.0, ahead[j % AHEAD]);
                self.duel::<NULL>(&token, own_words, others, random.next_u64())
            } else {
                self.contest::<NULL>(token, others, random)
            };
            if winner != position {
                self.move_link(token, j, winner);
                links[j] = links[j] & COLLOCATED | winner as Partner;
                known = if collocated { known } else { 0 };
                if !NULL {
                    self.look_ahead(pair, links, j..j + 1, &mut ahead);
                }
            }

            if !NULL && let Some(collocations) = &self.collocations {
                let [off, on] = collocations.weights(pair, j, collocated, ahead[j % AHEAD]);
                if (random.random::<f64>() * (off + on) < on) != collocated {
                    self.count_word(pair, j, links[j], -1);
                    links[j] ^= COLLOCATED;
                    self.count_word(pair, j, links[j], 1);
                    known = 0;
                }
            }
        }
    }
}

impl Sampler for Bhmm {
    fn resample(&mut self, pair: &Pair, links: &mut [Partner], random: &mut Stream) {
        let duels = self.candidates == 2;
        match self.collocations {
            None if duels => self.resample_links::<true, true>(pair, links, random),
            None => self.resample_links::<true, false>(pair, links, random),
            _ if duels && pair.given.len() > 1 => {
                self.resample_links::<false, true>(pair, links, random)
            }
            _ => self.resample_links::<false, false>(pair, links, random),
        }
    }

    fn replay(&mut self, pair: &Pair, old: &[Partner], new: &[Partner], _: &mut Stream) {
        for j in 0..old.len() {
            let moved = old[j] != new[j];
            if moved || j > 0 && old[j - 1] != new[j - 1] {
                self.count_jump(pair, old, j, -1);
                self.count_jump(pair, new, j, 1);
            }
            if moved {
                self.count_word(pair, j, old[j], -1);
                self.count_word(pair, j, new[j], 1);
            }
        }
    }

    fn copy(&self) -> Box<dyn Sampler> {
        Box::new(self.clone())
    }

    fn log_joint(&self, text: &Text, links: &[Partner]) -> f64 {
        let mut total = self.jumps.evidence().log_joint(self.jumps.prior)
            + self.translations.evidence(self.vocabulary).log_joint(self.translation_prior);
        if let Some(it) = &self.collocations {
            total +=
                it.log_indicators()(it.s, it.r) + it.bigram_evidence().log_joint(it.bigram_prior);
        }
        if self.normalised {
            for (pair, links) in text.linked(links) {
                let exits = links.windows(2).map(|two| u16::from((two[0] == 0) & (two[1] > 0)));
                total -= f64::from(exits.sum::<u16>()) * ln(pair.given.len());
            }
        }
        total
    }

    fn hyperparameters(&mut self) -> Vec<Hyperparameter<'_>> {
        let mut all = vec![
            ("jump prior", &mut self.jumps.prior),
            ("translation prior", &mut self.translation_prior),
        ];
        if let Some(Collocations { s, r, bigram_prior, .. }) = &mut self.collocations {
            all.extend([("s", s), ("r", r), ("bigram prior", bigram_prior)]);
        }
        let named = |(name, value): (&str, _)| Hyperparameter {
            name: name.to_owned(),
            value,
            range: CONCENTRATIONS,
        };
        all.into_iter().map(named).collect()
    }

    fn resample_hyperparameters(&mut self, settings: &Settings, random: &mut Stream) {
        if let Some(collocations) = &mut self.collocations {
            collocations.resample_s_and_r(random);
        }
        if settings.concentrations {
            self.jumps.prior = self.jumps.evidence().resample(self.jumps.prior, random);
            let translations = self.translations.evidence(self.vocabulary);
            self.translation_prior = translations.resample(self.translation_prior, random);
            if let Some(it) = &mut self.collocations {
                it.bigram_prior = it.bigram_evidence().resample(it.bigram_prior, random);
            }
        }
    }
}
