//! Poisson fertility: λ(e) for each given word, and λ₀ per given token for NULL.

use crate::{
    error::Result,
    kernel::{matrix::Matrix, simd::LANES},
    papers::em::{
        aligner::Tally,
        text::{DirectedCorpus, Pair},
    },
    store::{array::Array, sections::Sections},
    text::tokens::MAX_SIDE_TOKENS,
};

/// Words seen less often share one rate, that of all words together. A rate of the rare words
/// alone would grow with the garbage that they collect.
const OWN_RATE_FROM: u64 = 10;
const LEAST: f32 = 1e-8;
const MOST: f32 = MAX_SIDE_TOKENS as f32;

pub struct Rates {
    /// λ₀, then λ(e) by word id. The events are in the same order.
    rates: Array<f32>,
    frequencies: Array<u64>,
}

impl Rates {
    pub fn initial(text: &DirectedCorpus) -> Self {
        let frequencies = text.sides().given.vocabulary.frequencies.clone();
        let mut rates = vec![1.0; frequencies.len() + 1];
        rates[0] = 0.1;
        Self { rates: rates.into(), frequencies }
    }

    pub fn load(sections: &Sections, text: &DirectedCorpus) -> Result<Self> {
        let mut new = Self::initial(text);
        new.rates = sections.get_exact("rates", new.rates.len())?;
        sections.ensure(new.rates.iter().all(|rate| (LEAST..=MOST).contains(rate)), "rates")?;
        Ok(new)
    }

    pub fn save(&self, sections: &mut Sections) {
        sections.put("rates", self.rates.clone());
    }

    /// The mean fertility of each position, NULL first.
    pub fn means(&self, pair: Pair) -> impl Iterator<Item = f32> {
        let null = self.rates[0] * pair.given.len() as f32;
        [null].into_iter().chain(pair.given.iter().map(|&word| self.rates[word as usize + 1]))
    }

    pub fn events(&self) -> usize {
        self.rates.len()
    }

    pub fn count(pair: Pair, posteriors: &Matrix, tally: &mut Tally) {
        for block in 0..posteriors.row(0).len() {
            let mut sums = [0.0; LANES];
            for row in posteriors.each_row() {
                sums.iter_mut().zip(row[block].0).for_each(|(sum, cell)| *sum += cell);
            }
            for (i, sum) in (block * LANES..posteriors.breadth()).zip(sums) {
                tally.add(i.checked_sub(1).map_or(0, |i| pair.given[i] as usize + 1), sum);
            }
        }
    }

    pub fn maximise(&mut self, events: &[f64]) {
        let null = events[0];
        let words = &events[1..self.events()];
        let tokens =
            self.frequencies.iter().map(|&frequency| frequency as f64).sum::<f64>().max(1.0);
        let shared = words.iter().sum::<f64>() / tokens;
        let own = words.iter().zip(self.frequencies.iter()).map(|(links, &frequency)| {
            if frequency < OWN_RATE_FROM { shared } else { links / frequency as f64 }
        });
        let rates =
            [null / tokens].into_iter().chain(own).map(|rate| MOST.min(rate as f32 + LEAST));
        self.rates = rates.collect::<Vec<_>>().into();
    }
}
