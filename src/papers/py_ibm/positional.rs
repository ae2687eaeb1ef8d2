//! Model 1 and the HMM, in which each generated word picks a position.

use crate::{
    links::Partner,
    model::Model,
    papers::collapsed::{
        pitman_yor::{Frozen, Scope, Story},
        sampler::{DirectedCorpus, Pair, ln},
        settings::{Length, Settings},
    },
    prob::franchise::{ChainNames, Draw},
};

const TRANSLATION: u8 = 0;
const TRANSITION: u8 = 1;

/// The link before the first.
const START: u64 = u64::MAX;

#[derive(Clone)]
pub struct Positional {
    has_transitions: bool,
    vocabulary: u32,
    /// If transitions depend on J, the longest I: pairs of any I then share a restaurant, so its
    /// base must cover them all.
    longest: Option<u32>,
}

impl Positional {
    pub fn new(model: Model, settings: &Settings, text: &DirectedCorpus) -> Self {
        let vocabulary = text.generated.vocabulary.len() as u32;
        let longest = || text.pairs().map(|pair| pair.given.len() as u32).max().unwrap_or(0);
        let longest = (settings.length == Length::Generated).then(longest);
        Self { has_transitions: model == Model::PyHmm, vocabulary, longest }
    }

    /// The step to link `j`. Outcomes are positions, NULL's among them, and not jump widths.
    #[inline]
    fn transition(&self, pair: &Pair, links: &[Partner], j: usize) -> Draw {
        let previous = links.get(j.wrapping_sub(1)).map_or(START, |&link| link.into());
        let (length, highest) = match self.longest {
            Some(longest) => (pair.generated.len(), longest),
            None => (pair.given.len(), pair.given.len() as u32),
        };
        Draw::new(TRANSITION, [length as u64, previous], links[j].into(), highest + 1)
    }

    #[inline]
    fn translation(&self, pair: &Pair, j: usize, i: Partner) -> Draw {
        Draw::new(TRANSLATION, [0, pair.word(i).into()], pair.generated[j].into(), self.vocabulary)
    }
}

impl Story for Positional {
    type Event = Draw;

    fn chains(&self) -> Vec<ChainNames> {
        let levels = if self.longest.is_some() { &["J", "previous"] } else { &["I", "previous"] };
        let chains: [ChainNames; 2] = [("translation", &["", "e"]), ("transition", levels)];
        chains[..=usize::from(self.has_transitions)].to_vec()
    }

    fn has_lone_events(&self) -> bool {
        !self.has_transitions
    }

    fn log_factor(&self, pair: &Pair, links: &[Partner], scope: Scope) -> f64 {
        match scope {
            Scope::All if !self.has_transitions => -(links.len() as f64) * ln(pair.given.len() + 1),
            _ => 0.0,
        }
    }

    #[inline]
    fn events(&self, pair: &Pair, links: &[Partner], scope: Scope, events: &mut Vec<Draw>) {
        let tokens = match scope {
            Scope::All => 0..links.len(),
            Scope::Move { j, .. } => j..j + 1,
        };
        events.extend(tokens.clone().map(|j| self.translation(pair, j, links[j])));
        if self.has_transitions {
            let steps = tokens.start..links.len().min(tokens.end + 1);
            events.extend(steps.map(|j| self.transition(pair, links, j)));
        }
    }

    fn frozen_weights(&self, mut frozen: Frozen<Draw>, j: usize, weights: &mut Vec<f64>) {
        let Frozen { pair, franchise, .. } = frozen;
        let own = |j: usize| self.translation(pair, j, frozen.links[j]);
        if j == 0 {
            frozen.siblings.set(franchise, &own(j), pair.partners().map(|i| pair.word(i).into()));
        } else {
            // Since the last step, its token has been seated and this one unseated.
            frozen.siblings.refresh(franchise, &own(j - 1));
            frozen.siblings.refresh(franchise, &own(j));
        }
        if j + 1 < pair.generated.len() {
            frozen.siblings.prefetch(franchise, &own(j + 1));
        }
        frozen.siblings.predict(franchise, &own(j), weights);
        for (i, weight) in (0..).zip(weights).filter(|_| self.has_transitions) {
            *weight *= frozen.score(j, i, |pair, links, events| {
                events.extend((j..links.len().min(j + 2)).map(|j| self.transition(pair, links, j)));
                0.0
            });
        }
    }
}
