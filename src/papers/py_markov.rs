//! The Markov model of translation (Feng and Cohn, 2013): whether to finish, how to jump and
//! what to emit, each given the two word pairs before, and each given word's fertility.

use std::ops::Range;

use super::collapsed::{
    pitman_yor::{Frozen, Scope, Story},
    sampler::{DirectedCorpus, Pair, fertility, ln},
    settings::{Factors, Jumps, Settings},
};
use crate::{
    links::Partner,
    prob::franchise::{ChainNames, Draw},
};

const FINISH: u8 = 0;
const JUMP: u8 = 1;
const EMISSION: u8 = 2;
const FERTILITY: u8 = 3;

const CHAINS: [ChainNames; 4] = [
    ("finish", &["", "h1", "h2"]),
    ("jump", &["edges", "h1", "h2"]),
    ("emission", &["", "e", "h1", "h2", "jump"]),
    ("fertility", &["", "e", "previous"]),
];

/// The word pair before the first.
const BEGIN: u64 = u64::MAX;

/// Fertilities from this one up are not told apart.
const MANY: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Jump {
    Insert,
    Backward,
    Stay,
    Monotone,
    Forward,
}

/// The jump to one link from the last real link before it, or from 0.
#[derive(Clone, Copy)]
struct Hop {
    j: usize,
    from: usize,
    to: usize,
}

impl Hop {
    #[inline]
    fn kind(self) -> Jump {
        match self.to as isize - self.from as isize {
            _ if self.to == 0 => Jump::Insert,
            ..0 => Jump::Backward,
            0 => Jump::Stay,
            1 => Jump::Monotone,
            2.. => Jump::Forward,
        }
    }

    /// How many positions a jump of this kind could have reached.
    #[inline]
    fn destinations(self, length: usize) -> usize {
        match self.kind() {
            Jump::Backward => self.from - 1,
            Jump::Forward => length - self.from - 1,
            _ => 1,
        }
    }

    /// How many kinds of jump could have gone left, stay included, and how many right.
    #[inline]
    fn edges(self, length: usize) -> [u32; 2] {
        [self.from, length - self.from].map(|room| room.min(2) as u32)
    }
}

#[inline]
fn hops(links: &[Partner], tokens: Range<usize>) -> impl Iterator<Item = Hop> {
    let last_real = links[..tokens.start].iter().rfind(|&&link| link > 0);
    tokens.scan(last_real.map_or(0, |&link| link.into()), |from, j| {
        let hop = Hop { j, from: *from, to: links[j].into() };
        *from = if hop.to > 0 { hop.to } else { hop.from };
        Some(hop)
    })
}

/// The two word pairs before token `j`, the nearer first.
#[inline]
fn history(pair: &Pair, links: &[Partner], j: usize) -> [u64; 2] {
    let words = |j: usize| u64::from(pair.word(links[j])) << 32 | u64::from(pair.generated[j]);
    [1, 2].map(|back| j.checked_sub(back).map_or(BEGIN, words))
}

fn fertility_draw(pair: &Pair, i: Partner, fertility: usize) -> Draw {
    let context = [0, pair.word(i).into(), pair.word(i - 1).into()];
    Draw::new(FERTILITY, context, fertility.min(MANY) as u64, MANY as u32 + 1)
}

/// The tokens whose history holds token `j`, and that one.
fn window(links: &[Partner], j: usize) -> Range<usize> {
    j..links.len().min(j + 3)
}

/// The tokens whose jump or emission `scope` bears on. Over a run of NULL links, the origin of
/// the next jump carries beyond the window.
fn tokens_in(links: &[Partner], scope: Scope) -> Range<usize> {
    let Scope::Move { j, .. } = scope else { return 0..links.len() };
    let next_real = (j + 1..links.len()).find(|&k| links[k] > 0);
    j..next_real.map_or(links.len(), |k| window(links, j).end.max(k + 1))
}

#[derive(Clone)]
pub struct Markov {
    has_jumps: bool,
    has_fertility: bool,
    /// Whether a long jump picks its destination uniformly.
    normalised: bool,
    vocabulary: u32,
}

impl Markov {
    pub fn new(settings: &Settings, text: &DirectedCorpus) -> Self {
        let has_jumps = matches!(settings.factors, Factors::Both | Factors::Jump);
        Self {
            has_jumps,
            has_fertility: matches!(settings.factors, Factors::Both | Factors::Fertility),
            normalised: has_jumps && settings.jumps == Jumps::Normalised,
            vocabulary: text.generated.vocabulary.len() as u32,
        }
    }

    fn log_destinations(&self, pair: &Pair, links: &[Partner], tokens: Range<usize>) -> f64 {
        let choices = |hop: Hop| -ln(hop.destinations(pair.given.len()));
        if self.normalised { hops(links, tokens).map(choices).sum() } else { 0.0 }
    }

    /// The jumps and emissions of `tokens`, and the decisions to finish before each of `ends`.
    fn steps(
        &self,
        pair: &Pair,
        links: &[Partner],
        [tokens, ends]: [Range<usize>; 2],
        events: &mut Vec<Draw>,
    ) {
        for j in ends.start..ends.end.min(links.len() + 1) {
            let [h1, h2] = history(pair, links, j);
            events.push(Draw::new(FINISH, [0, h1, h2], (j == links.len()).into(), 2));
        }
        for hop in hops(links, tokens) {
            let [h1, h2] = history(pair, links, hop.j);
            let given = pair.word(hop.to).into();
            let word = pair.generated[hop.j].into();
            if self.has_jumps {
                let kind = hop.kind() as u64;
                let [left, right] = hop.edges(pair.given.len());
                let edges = u64::from(3 * left + right);
                events.push(Draw::new(JUMP, [edges, h1, h2], kind, 1 + left + right));
                events.push(Draw::new(EMISSION, [0, given, h1, h2, kind], word, self.vocabulary));
            } else {
                events.push(Draw::new(EMISSION, [0, given, h1, h2], word, self.vocabulary));
            }
        }
    }

    /// The probability of the window with link `j` set to `i`, and the change in its fertility's.
    fn frozen_weight(&self, frozen: &mut Frozen<Draw>, j: usize, i: Partner) -> f64 {
        let steps = frozen.score(j, i, |pair, links, events| {
            self.window(pair, links, j, events);
            self.log_destinations(pair, links, window(links, j))
        });
        let others = fertility(frozen.links, i) - usize::from(frozen.links[j] == i);
        if !self.has_fertility || i == 0 || others >= MANY {
            return steps;
        }
        let predict = |n| frozen.franchise.predict(&fertility_draw(frozen.pair, i, n));
        steps * predict(others + 1) / predict(others)
    }
}

impl Story for Markov {
    type Event = Draw;

    fn chains(&self) -> Vec<ChainNames> {
        let mut chains = CHAINS.to_vec();
        if !self.has_jumps {
            chains[usize::from(JUMP)].1 = &[];
            chains[usize::from(EMISSION)].1.split_off_last();
        }
        if !self.has_fertility {
            chains[usize::from(FERTILITY)].1 = &[];
        }
        chains
    }

    fn log_factor(&self, pair: &Pair, links: &[Partner], scope: Scope) -> f64 {
        match scope {
            Scope::All if !self.has_jumps => -(links.len() as f64) * ln(pair.given.len() + 1),
            _ => self.log_destinations(pair, links, tokens_in(links, scope)),
        }
    }

    fn events(&self, pair: &Pair, links: &[Partner], scope: Scope, events: &mut Vec<Draw>) {
        let ends = match scope {
            Scope::All => 0..links.len() + 1,
            Scope::Move { j, .. } => j + 1..j + 3,
        };
        self.steps(pair, links, [tokens_in(links, scope), ends], events);
        if self.has_fertility {
            let real = scope.partners(pair).filter(|&i| i > 0);
            events.extend(real.map(|i| fertility_draw(pair, i, fertility(links, i))));
        }
    }

    fn window(&self, pair: &Pair, links: &[Partner], j: usize, events: &mut Vec<Draw>) {
        self.steps(pair, links, [window(links, j), j + 1..j + 3], events);
    }

    fn frozen_weights(&self, mut frozen: Frozen<Draw>, j: usize, weights: &mut Vec<f64>) {
        weights.extend(frozen.pair.partners().map(|i| self.frozen_weight(&mut frozen, j, i)));
    }
}

#[cfg(test)]
mod tests {
    use super::{Jump::*, *};

    #[test]
    fn the_papers_example_has_its_jumps_and_fertilities() {
        // Je le prends ||| I 'll take that one
        let kinds = |links: &[Partner]| hops(links, 0..5).map(Hop::kind).collect::<Vec<_>>();
        let fertilities = |links: &[Partner]| [1, 2, 3].map(|i| fertility(links, i));
        let (before, after) = ([1, 0, 3, 2, 2], [1, 0, 1, 2, 2]);
        assert_eq!(kinds(&before), [Monotone, Insert, Forward, Backward, Stay]);
        assert_eq!(kinds(&after), [Monotone, Insert, Stay, Monotone, Stay]);
        assert_eq!((fertilities(&before), fertilities(&after)), ([1, 2, 1], [2, 2, 0]));
    }
}
