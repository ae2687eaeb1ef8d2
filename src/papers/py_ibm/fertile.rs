//! Models 3 and 4, in which each given word emits its fertility and its words as one phrase.

use std::hint::select_unpredictable;

use crate::{
    links::Partner,
    model::Model,
    papers::collapsed::{
        pitman_yor::{Frozen, Scope, Story},
        sampler::{DirectedCorpus, Pair, fertility, ln_factorial},
        settings::{NullTerm, Settings},
    },
    prob::{
        franchise::{ChainNames, Draw, Event},
        streams::mix,
    },
    sides::Oriented,
    store::array::Array,
};

const MOST_FERTILE: usize = 9;

const PHRASE: u8 = 0;
const FERTILITY: u8 = 1;
const WORD: u8 = 2;
const NULL_FLAG: u8 = 3;
const NULL_WORD: u8 = 4;
/// Model 3 has this chain, and Model 4 the two after it.
const DISTORTION: u8 = 5;
const HEAD: u8 = 5;
const NON_HEAD: u8 = 6;

const SHARED_CHAINS: [ChainNames; 5] = [
    ("phrase", &["e"]),
    ("fertility", &["", "e"]),
    ("word", &["", "e", "previous"]),
    ("null flag", &["", "I"]),
    ("null word", &[""]),
];
const MODEL_3_CHAINS: [ChainNames; 1] = [("distortion", &["J", "i", "class of e"])];
const MODEL_4_CHAINS: [ChainNames; 2] =
    [("head", &["J", "class of f", "class of e"]), ("non-head", &["J", "class of f"])];

/// The word before the first of a phrase.
const BEGIN: u64 = u64::MAX;

/// A phrase that a given word emits, or any plain draw.
#[derive(Clone, Copy)]
pub struct Emitted {
    draw: Draw,
    given: u32,
    vocabulary: u32,
    /// 0 for a plain draw, and otherwise one more than the phrase has words.
    parts: u8,
    words: [u32; MOST_FERTILE],
}

impl From<Draw> for Emitted {
    #[inline]
    fn from(draw: Draw) -> Self {
        Self { draw, given: 0, vocabulary: 0, parts: 0, words: [0; MOST_FERTILE] }
    }
}

impl Event for Emitted {
    #[inline]
    fn draw(&self) -> &Draw {
        &self.draw
    }

    /// The fertility, then each word given the one before.
    #[inline]
    fn parts(&self) -> impl DoubleEndedIterator<Item = Draw> {
        let given = self.given.into();
        (0..usize::from(self.parts)).map(move |part| {
            if part == 0 {
                let fertility = u64::from(self.parts - 1);
                return Draw::new(FERTILITY, [0, given], fertility, MOST_FERTILE as u32 + 1);
            }
            let previous = if part == 1 { BEGIN } else { self.words[part - 2].into() };
            Draw::new(WORD, [0, given, previous], self.words[part - 1].into(), self.vocabulary)
        })
    }
}

#[derive(Clone)]
pub struct Fertile {
    is_model_4: bool,
    /// Whether the NULL words pay for their order, as in the paper's formula.
    orders_nulls: bool,
    vocabulary: u32,
    classes: Oriented<Array<u8>>,
}

/// The tokens that are linked to one real word, in order.
struct Cept {
    /// One more than a word may have, to take the writes that do not count.
    tokens: [u16; MOST_FERTILE + 1],
    len: usize,
}

impl Cept {
    /// Without a branch on each link, which would mostly be guessed wrong.
    #[inline]
    fn of(links: &[Partner], i: Partner) -> Self {
        let mut tokens = [0; MOST_FERTILE + 1];
        let mut len = 0;
        for (j, &link) in (0..).zip(links) {
            tokens[len.min(MOST_FERTILE)] = j;
            len += usize::from(link == i);
        }
        Self { tokens, len: len.min(MOST_FERTILE) }
    }

    #[inline]
    fn tokens(&self) -> impl ExactSizeIterator<Item = usize> {
        self.tokens[..self.len].iter().map(|&j| j.into())
    }
}

/// The first token of the next partner after `i` that has any, other than those `between`.
#[inline]
fn first_of_successor(links: &[Partner], i: Partner, [a, b]: [Partner; 2]) -> Option<usize> {
    let first = (0..).zip(links).fold(u32::MAX, |first, (j, &link)| {
        let is_later = (link > i) & (link != a) & (link != b);
        first.min(select_unpredictable(is_later, u32::from(link) << 16 | j, u32::MAX))
    });
    (first < u32::MAX).then_some(first as usize & 0xffff)
}

/// How many of `tokens` may be linked to `i`: each NULL word needs a real one to spawn it.
#[inline]
fn capacity(i: Partner, tokens: usize) -> usize {
    if i == 0 { tokens / 2 } else { MOST_FERTILE }
}

impl Fertile {
    pub fn new(model: Model, settings: &Settings, text: &DirectedCorpus) -> Self {
        let vocabulary = text.generated.vocabulary.len() as u32;
        Self {
            is_model_4: model == Model::PyIbm4,
            orders_nulls: settings.null_term == NullTerm::Published,
            vocabulary,
            classes: text.classes.clone(),
        }
    }

    fn given_class(&self, pair: &Pair, i: Partner) -> u64 {
        self.classes.given[pair.given[usize::from(i) - 1] as usize].into()
    }

    fn generated_class(&self, pair: &Pair, j: usize) -> u64 {
        self.classes.generated[pair.generated[j] as usize].into()
    }

    fn phrase(&self, pair: &Pair, i: Partner, cept: &Cept) -> Emitted {
        let mut words = [0; MOST_FERTILE];
        let mut parts = 1;
        let mut hash = 0;
        for (slot, j) in words.iter_mut().zip(cept.tokens()) {
            *slot = pair.generated[j];
            (parts, hash) = (parts + 1, mix(hash, (*slot).into()));
        }
        let given = pair.word(i);
        let draw = Draw::new(PHRASE, [given.into()], hash, 0);
        Emitted { draw, given, vocabulary: self.vocabulary, parts, words }
    }

    /// Model 4's place for `j`, the first word of its partner, from the centre of the nearest
    /// partner before.
    fn head(&self, pair: &Pair, links: &[Partner], j: usize) -> Draw {
        let i = links[j];
        let before = links.iter().fold(0, |most, &link| most.max(if link < i { link } else { 0 }));
        let centre = (before > 0).then(|| Cept::of(links, before)).map_or(0, |cept| {
            cept.tokens().map(|j| j as u32 + 1).sum::<u32>().div_ceil(cept.len as u32)
        });
        let length = links.len() as u32;
        let context = [length.into(), self.generated_class(pair, j), self.given_class(pair, i)];
        Draw::new(HEAD, context, (j as u64 + 1).wrapping_sub(centre.into()), 2 * length)
    }

    /// Model 4's places for all the words of one partner.
    fn placements(&self, pair: &Pair, links: &[Partner], cept: &Cept, events: &mut Vec<Emitted>) {
        events.extend(cept.tokens().next().map(|j| Emitted::from(self.head(pair, links, j))));
        let length = links.len() as u32;
        for (before, j) in cept.tokens().zip(cept.tokens().skip(1)) {
            let context = [length.into(), self.generated_class(pair, j)];
            events.push(Draw::new(NON_HEAD, context, (j - before) as u64, length - 1).into());
        }
    }

    /// The probability of the events that a move to `i` makes, over that of those it ends.
    fn frozen_weight(&self, frozen: &mut Frozen<Emitted>, j: usize, i: Partner) -> f64 {
        let held = frozen.links[j];
        let scope = Scope::Move { j, between: [held, i] };
        let [new, old] = [i, held].map(|i| {
            frozen.score(j, i, |pair, links, events| {
                let log_factor = self.log_factor(pair, links, scope);
                if log_factor.is_finite() {
                    self.events(pair, links, scope, events);
                }
                log_factor
            })
        });
        new / old.max(f64::MIN_POSITIVE)
    }
}

impl Story for Fertile {
    type Event = Emitted;

    fn chains(&self) -> Vec<ChainNames> {
        let own = if self.is_model_4 { &MODEL_4_CHAINS[..] } else { &MODEL_3_CHAINS };
        [&SHARED_CHAINS[..], own].concat()
    }

    fn emits_phrases(&self) -> bool {
        true
    }

    fn covers(&self, pair: &Pair) -> bool {
        let tokens = pair.generated.len();
        tokens <= capacity(0, tokens) + MOST_FERTILE * pair.given.len()
    }

    /// Moves each token of an overfull partner to the nearest with room, NULL last.
    fn repair(&self, pair: &Pair, links: &mut [Partner]) {
        let mut fertilities = vec![0; pair.given.len() + 1];
        links.iter().for_each(|&link| fertilities[usize::from(link)] += 1);
        let tokens = links.len();
        for (j, link) in links.iter_mut().enumerate().rev() {
            if fertilities[usize::from(*link)] > capacity(*link, tokens) {
                let near = if *link == 0 { pair.diagonal(j) } else { *link };
                let has_room = |&i: &Partner| fertilities[usize::from(i)] < MOST_FERTILE;
                let real = (1..=pair.given.len() as Partner).filter(has_room);
                let nearest = real.min_by_key(|i| i.abs_diff(near)).unwrap_or(0);
                fertilities[usize::from(*link)] -= 1;
                fertilities[usize::from(nearest)] += 1;
                *link = nearest;
            }
        }
    }

    fn log_factor(&self, pair: &Pair, links: &[Partner], scope: Scope) -> f64 {
        let of = |i| match fertility(links, i) {
            n if n > capacity(i, links.len()) => f64::NEG_INFINITY,
            n if i == 0 => {
                // The ways to choose the real words that spawn a NULL word.
                let ways = ln_factorial(links.len() - n)
                    - ln_factorial(n)
                    - ln_factorial(links.len() - 2 * n);
                if self.orders_nulls { ways - ln_factorial(n) } else { ways }
            }
            _ if self.is_model_4 => 0.0,
            n => ln_factorial(n),
        };
        scope.partners(pair).map(of).sum()
    }

    fn events(&self, pair: &Pair, links: &[Partner], scope: Scope, events: &mut Vec<Emitted>) {
        let given = pair.given.len() as u64;
        let length = links.len() as u32;
        let flag = |spawns: u64| Emitted::from(Draw::new(NULL_FLAG, [0, given], spawns, 2));
        // A NULL word takes the place of two flags that are off with one that is on.
        let (tokens, record_off) = match scope {
            Scope::All => (0..links.len(), links.len() - 2 * fertility(links, 0)),
            Scope::Move { j, between } => {
                (j..j + 1, if between.contains(&0) && links[j] > 0 { 2 } else { 0 })
            }
        };
        events.extend((0..record_off).map(|_| flag(0)));
        for j in tokens {
            if links[j] == 0 {
                let word = Draw::new(NULL_WORD, [0], pair.generated[j].into(), self.vocabulary);
                events.extend([flag(1), word.into()]);
            } else if !self.is_model_4 {
                let context = [length.into(), links[j].into(), self.given_class(pair, links[j])];
                events.push(Draw::new(DISTORTION, context, j as u64, length).into());
            }
        }

        let mut last_successor = None;
        for i in scope.partners(pair).filter(|&i| i > 0) {
            let cept = Cept::of(links, i);
            events.push(self.phrase(pair, i, &cept));
            if !self.is_model_4 {
                continue;
            }
            self.placements(pair, links, &cept, events);
            // The next partner with words is placed from this one's centre.
            if let Scope::Move { between, .. } = scope {
                let successor = first_of_successor(links, i, between);
                if successor != last_successor {
                    events.extend(successor.map(|j| Emitted::from(self.head(pair, links, j))));
                }
                last_successor = successor;
            }
        }
    }

    fn frozen_weights(&self, mut frozen: Frozen<Emitted>, j: usize, weights: &mut Vec<f64>) {
        weights.extend(frozen.pair.partners().map(|i| self.frozen_weight(&mut frozen, j, i)));
    }
}
