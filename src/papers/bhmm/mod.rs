//! The Bayesian HMM, and its variants with collocations in place of NULL (Schulz and Aziz, 2016).
//!
//! Most steps leave a link as it is. So a token's own events are subtracted as its weights are
//! computed, and the counts are written only when it moves.

mod collocations;
mod jumps;
mod pairwise;
mod proposals;
mod run;
mod sieve;

use std::hint::select_unpredictable;

use rand::RngExt;

use self::{
    collocations::Collocations,
    jumps::{Jumps, Neighbours},
};
use super::collapsed::{
    sampler::{COLLOCATED, DirectedCorpus, Hyperparameter, Pair, Part, Sampler, ln},
    settings::{self, Candidates, Settings, Step},
};
use crate::{
    links::Partner,
    model::Model,
    prob::{
        dirichlet::{self, CONCENTRATIONS},
        sparse_counts::SparseCounts,
        streams::Stream,
    },
};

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
    j: usize,
    position: usize,
    collocated: bool,
    neighbours: Neighbours,
    jumps: [u32; 2],
}

/// A bound on a count comes from the cache, and often settles a draw.
#[derive(Clone, Copy)]
enum Read {
    AtMost,
    Exactly,
}

impl Bhmm {
    /// Without NULL, an unlinked token is first put across from itself.
    pub fn new(
        model: Model,
        settings: &Settings,
        text: &DirectedCorpus,
        links: &mut [Partner],
    ) -> Self {
        let s_and_r = if model == Model::Bibm2Z { [1.0, 0.01] } else { [1.0, 1.0] };
        let has_null = model == Model::Bhmm;
        let mut sampler = Self {
            jumps: Jumps::new(text, settings.jump_prior, has_null, model == Model::Bibm2Z),
            translations: SparseCounts::new(
                text.given.vocabulary.len() + 1,
                text.generated.vocabulary.len(),
            ),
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
        let [incoming, _] = neighbours.events::<true>((links[j] & !COLLOCATED).into());
        self.jumps.add(incoming, change);
    }

    fn count_word(&mut self, pair: &Pair, j: usize, link: Partner, change: i32) {
        let collocated = link & COLLOCATED != 0;
        if !collocated {
            self.count_translation(pair, j, pair.word(link), change);
        }
        if let Some(collocations) = &mut self.collocations {
            collocations.add(pair, j, collocated, change);
        }
    }

    fn count_translation(&mut self, pair: &Pair, j: usize, given: u32, change: i32) {
        let word = pair.generated[j];
        let slot = &mut self.slots[pair.first + j];
        match change {
            1 => *slot = self.translations.add(given, word),
            _ => self.translations.remove(given, word, *slot),
        }
    }

    #[inline(always)]
    fn token<'a, const NULL: bool>(
        &self,
        pair: &'a Pair,
        links: &[Partner],
        j: usize,
    ) -> Token<'a> {
        let position = usize::from(links[j] & !COLLOCATED);
        let collocated = !NULL && links[j] & COLLOCATED != 0;
        let neighbours = self.jumps.neighbours(pair, links, j);
        let jumps = neighbours.events::<NULL>(position as u32);
        Token { pair, j, position, collocated, neighbours, jumps }
    }

    /// The count of the translation that token `j` makes. For a collocation, it means nothing.
    #[inline(always)]
    fn own_count(&self, pair: &Pair, j: usize) -> u32 {
        self.translations.slots().exact()[self.slots[pair.first + j] as usize]
    }

    /// The probability that `given` translates to token `j`, without the token if it is
    /// `counted` there.
    #[inline(always)]
    fn translation(&self, pair: &Pair, j: usize, given: u32, counted: bool, read: Read) -> f64 {
        let word = pair.generated[j];
        let seen = match (counted, read) {
            (true, _) => f64::from(self.own_count(pair, j) - 1),
            (false, Read::AtMost) => self.translations.at_most(given, word).into(),
            (false, Read::Exactly) if self.translations.at_most(given, word) == 0.0 => 0.0,
            (false, Read::Exactly) => self.translations.count(given, word).into(),
        };
        let total = f64::from(self.translations.total(given) - u32::from(counted));
        (seen + self.translation_prior) / (total + self.vocabulary as f64 * self.translation_prior)
    }

    /// The weight of the token's link, if it went to `i`.
    #[inline(always)]
    fn weight<const NULL: bool>(&self, token: &Token, i: usize, read: Read) -> f64 {
        let events = token.neighbours.events::<NULL>(i as u32);
        let mut weight = self.jumps.weight(events, token.jumps, self.exact);
        if NULL && self.normalised {
            // Scaling the other links by I saves a division.
            let length = token.pair.given.len() as u32;
            weight *= f64::from(select_unpredictable(token.neighbours.leave_null(i), 1, length));
        }
        if token.collocated {
            return weight;
        }
        let given = token.pair.word(i);
        let own = token.pair.word(token.position);
        weight * self.translation(token.pair, token.j, given, given == own, read)
    }

    /// Draws among the token's link and its rivals, of which there may be any number.
    #[inline(always)]
    fn gibbs_step<const NULL: bool>(&mut self, token: Token, random: &mut Stream) -> usize {
        let lowest = usize::from(!NULL);
        let others = token.pair.given.len() - lowest;
        let mut rivals = std::mem::take(&mut self.rivals);
        let mut weights = std::mem::take(&mut self.weights);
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
            .for_each(|rival| *rival += lowest + usize::from(*rival + lowest >= token.position));
        rivals.push(token.position);
        weights.clear();
        weights.extend(rivals.iter().map(|&i| self.weight::<NULL>(&token, i, Read::Exactly)));
        let winner = dirichlet::draw(&weights, random.random()).map(|index| rivals[index]);
        (self.rivals, self.weights) = (rivals, weights);
        winner.unwrap_or(token.position)
    }

    fn sweep_gibbs<const NULL: bool>(&mut self, mut part: Part, random: &mut Stream) -> usize {
        let mut changed = 0;
        for pair in part.pairs() {
            let links = part.links(&pair);
            for j in 0..links.len() {
                let (token, held) = (self.token::<NULL>(&pair, links, j), links[j]);
                let winner = self.gibbs_step::<NULL>(token, random);
                if winner != token.position {
                    self.move_link(token, links, winner);
                }
                if !NULL {
                    self.resample_collocation(&pair, links, j, random.random());
                }
                changed += usize::from(links[j] != held);
            }
        }
        changed
    }

    #[inline(always)]
    fn move_link(&mut self, token: Token, links: &mut [Partner], i: usize) {
        let Token { pair, j, .. } = token;
        for event in token.neighbours.events::<true>(i as u32) {
            self.jumps.add(event, 1);
        }
        token.jumps.into_iter().for_each(|event| self.jumps.add(event, -1));
        if !token.collocated {
            self.count_translation(pair, j, pair.word(token.position), -1);
            self.count_translation(pair, j, pair.word(i), 1);
        }
        links[j] = links[j] & COLLOCATED | i as Partner;
    }

    #[inline(always)]
    fn resample_collocation(&mut self, pair: &Pair, links: &mut [Partner], j: usize, uniform: f64) {
        let Some(collocations) = &self.collocations else { return };
        let given = pair.word(links[j] & !COLLOCATED);
        let collocated = links[j] & COLLOCATED != 0;
        let at_most = self.translation(pair, j, given, !collocated, Read::AtMost);
        let mut flips = collocations.flips(pair, j, collocated, at_most, uniform);
        if flips && collocated {
            let translation = self.translation(pair, j, given, false, Read::Exactly);
            flips = collocations.flips(pair, j, collocated, translation, uniform);
        }
        if flips {
            self.count_word(pair, j, links[j], -1);
            links[j] ^= COLLOCATED;
            self.count_word(pair, j, links[j], 1);
        }
    }
}

impl Sampler for Bhmm {
    fn sweep(&mut self, part: Part, random: &mut Stream) -> usize {
        self.translations.lower_ceilings();
        match (&self.collocations, self.candidates) {
            (None, 2) => self.sweep_pairwise::<true>(part, random),
            (Some(_), 2) => self.sweep_pairwise::<false>(part, random),
            (None, _) => self.sweep_gibbs::<true>(part, random),
            (Some(_), _) => self.sweep_gibbs::<false>(part, random),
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

    fn log_joint(&self, text: &DirectedCorpus, links: &[Partner]) -> f64 {
        let mut total = self.jumps.evidence().log_joint(self.jumps.prior)
            + self.translations.evidence(self.vocabulary).log_joint(self.translation_prior);
        if let Some(collocations) = &self.collocations {
            total += collocations.log_indicators()(collocations.s, collocations.r)
                + collocations.bigram_evidence().log_joint(collocations.bigram_prior);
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
            if let Some(collocations) = &mut self.collocations {
                collocations.bigram_prior =
                    collocations.bigram_evidence().resample(collocations.bigram_prior, random);
            }
        }
    }
}
