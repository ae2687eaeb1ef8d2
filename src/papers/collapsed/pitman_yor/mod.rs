//! The sampler that all Pitman-Yor models share. A model is a [`Story`]: it only lists the
//! events that a pair's links stand for.

mod crowding;
mod guide;
mod tuning;

use libm::exp;
use rand::RngExt;

use self::{
    guide::{Guide, Proposal},
    tuning::Tuning,
};
use super::{
    sampler::{COLLOCATED, DirectedCorpus, Hyperparameter, Pair, Part, Sampler},
    settings::{Settings, Step},
};
use crate::{
    error::Result,
    links::Partner,
    prob::{
        dirichlet,
        franchise::{
            ChainNames, Event, Franchise,
            record::{Reader, Writer},
            siblings::Siblings,
        },
        restaurants::{DISCOUNTS, STRENGTHS},
        streams::Stream,
    },
    store::sections::Sections,
};

/// Which of a pair's events to list.
#[derive(Clone, Copy)]
pub enum Scope {
    All,
    /// At least those that change when link `j` goes from one of `between` to the other. The
    /// same slots must be listed whichever of the two it holds.
    Move {
        j: usize,
        between: [Partner; 2],
    },
}

impl Scope {
    /// The partners whose fertility it bears on, ascending. NULL may be one.
    #[inline]
    pub fn partners(self, pair: &Pair) -> impl Iterator<Item = Partner> + use<> {
        let (low, high, step) = match self {
            Self::All => (0, pair.given.len() as Partner, 1),
            Self::Move { between: [a, b], .. } => (a.min(b), a.max(b), a.abs_diff(b).max(1)),
        };
        (low..high + 1).step_by(step.into())
    }
}

pub trait Story: Clone + Send + Sync + 'static {
    type Event: Event;

    fn chains(&self) -> Vec<ChainNames>;

    /// Whether each link makes a single event, so that the published step is exact.
    fn has_lone_events(&self) -> bool {
        false
    }

    /// Whether the tokens of one partner are a single event, so that their number weighs much.
    fn emits_phrases(&self) -> bool {
        false
    }

    /// Whether the pair has any alignment that the model allows. If not, it is left alone.
    fn covers(&self, _pair: &Pair) -> bool {
        true
    }

    /// Changes `links` into an alignment that the model allows, if they are not one.
    fn repair(&self, _pair: &Pair, _links: &mut [Partner]) {}

    /// The log of the factors in `scope` that no restaurant gives; −∞ for forbidden links.
    fn log_factor(&self, pair: &Pair, links: &[Partner], scope: Scope) -> f64;

    /// Appends the events in `scope`. The links must be allowed.
    fn events(&self, pair: &Pair, links: &[Partner], scope: Scope, events: &mut Vec<Self::Event>);

    /// Appends the events that the published step unseats before it resamples link `j`. They
    /// must be among those of every move of that link.
    fn window(&self, pair: &Pair, links: &[Partner], j: usize, events: &mut Vec<Self::Event>) {
        self.events(pair, links, Scope::Move { j, between: [links[j]; 2] }, events);
    }

    /// Appends the published step's weight for each value of link `j`.
    fn frozen_weights(&self, frozen: Frozen<Self::Event>, j: usize, weights: &mut Vec<f64>);
}

/// A pair, and counts that stay as they are while its events are scored.
pub struct Frozen<'a, E> {
    pub pair: &'a Pair<'a>,
    pub links: &'a mut [Partner],
    pub franchise: &'a Franchise,
    /// Kept from each link of the pair to the next.
    pub siblings: &'a mut Siblings,
    events: &'a mut Vec<E>,
}

impl<E: Event> Frozen<'_, E> {
    /// The probability of what `list` appends with link `j` set to `i`, times the exponential of
    /// what it returns.
    #[inline]
    pub fn score(
        &mut self,
        j: usize,
        i: Partner,
        list: impl FnOnce(&Pair, &[Partner], &mut Vec<E>) -> f64,
    ) -> f64 {
        let held = std::mem::replace(&mut self.links[j], i);
        self.events.clear();
        let log_factor = list(self.pair, self.links, self.events);
        self.links[j] = held;
        let predict = |product, event| product * self.franchise.predict(event);
        self.events.iter().fold(factor(log_factor), predict)
    }
}

/// Most factors are 1, and `exp` is slow.
#[inline]
fn factor(log_factor: f64) -> f64 {
    if log_factor == 0.0 { 1.0 } else { exp(log_factor) }
}

/// What a sampler is opened with.
#[derive(Clone, Copy)]
pub struct Start<'a> {
    pub text: &'a DirectedCorpus,
    pub settings: &'a Settings,
    /// A chain's sections, if it goes on; otherwise customers are seated at random.
    pub saved: Option<&'a Sections>,
}

impl Start<'_> {
    pub fn open<S: Story>(
        self,
        story: S,
        links: &mut [Partner],
        random: &mut Stream,
    ) -> Result<Box<dyn Sampler>> {
        links.iter_mut().for_each(|link| *link &= !COLLOCATED);
        for pair in self.text.pairs().filter(|pair| story.covers(pair)) {
            story.repair(&pair, &mut links[pair.span()]);
        }
        let mut franchise = Franchise::new(&story.chains());
        if let Some(saved) = self.saved {
            let sizes = saved.get::<u32>("seating")?;
            let mut reader = Reader::new(&mut franchise, &sizes);
            each_event(&story, self.text, links, |event| reader.visit(event));
            saved.ensure(reader.finish(), "seating")?;
        } else {
            each_event(&story, self.text, links, |event| _ = franchise.add(event, random));
        }
        let guided = self.settings.step == Step::Exact && !story.has_lone_events();
        let tuning = match self.saved {
            Some(saved) => Tuning::load(saved)?,
            None if guided => Tuning::GUIDED,
            None => Tuning::PLAIN,
        };
        let guide = guided.then(|| Guide::new(self.text, links, tuning, story.emits_phrases()));
        let (old, new, window, weights, siblings) = Default::default();
        Ok(Box::new(PitmanYor {
            story,
            franchise,
            tuning,
            guide,
            old,
            new,
            window,
            weights,
            siblings,
        }))
    }
}

fn each_event<S: Story>(
    story: &S,
    text: &DirectedCorpus,
    links: &[Partner],
    mut visit: impl FnMut(&S::Event),
) {
    let mut events = Vec::new();
    for (pair, links) in text.linked(links).filter(|(pair, _)| story.covers(pair)) {
        events.clear();
        story.events(&pair, links, Scope::All, &mut events);
        events.iter().for_each(&mut visit);
    }
}

/// Drops the events that two lists share.
fn cancel<E: Event>(old: &mut Vec<E>, new: &mut Vec<E>) {
    old.retain(|event| {
        let twin = new.iter().position(|other| other.draw().id() == event.draw().id());
        twin.map(|index| new.remove(index)).is_none()
    });
}

#[derive(Clone)]
struct PitmanYor<S: Story> {
    story: S,
    franchise: Franchise,
    tuning: Tuning,
    /// Proposes the moves of the exact step; the published step has none.
    guide: Option<Guide>,
    old: Vec<S::Event>,
    new: Vec<S::Event>,
    window: Vec<S::Event>,
    weights: Vec<f64>,
    siblings: Siblings,
}

impl<S: Story> PitmanYor<S> {
    /// Metropolis-Hastings: the guide proposes a link, and the events that it changes are
    /// unseated and seated one by one, so that each sees the others.
    fn exact_step(&mut self, pair: &Pair, links: &mut [Partner], j: usize, random: &mut Stream) {
        let Some(guide) = &mut self.guide else { return };
        let from = links[j];
        let Some(Proposal { to, odds }) = guide.propose(pair, links, j, random.random()) else {
            return;
        };
        let scope = Scope::Move { j, between: [from, to] };
        links[j] = to;
        let gained = self.story.log_factor(pair, links, scope);
        self.new.clear();
        if gained.is_finite() {
            self.story.events(pair, links, scope, &mut self.new);
        }
        links[j] = from;
        if !gained.is_finite() {
            return;
        }
        self.old.clear();
        self.story.events(pair, links, scope, &mut self.old);
        cancel(&mut self.old, &mut self.new);
        let odds = odds * factor(gained - self.story.log_factor(pair, links, scope));
        if self.franchise.exchange(&self.old, &self.new, odds, self.tuning.slack, random) {
            guide.relink(pair, j, from, to);
            links[j] = to;
        }
    }

    /// Gibbs sampling over every position, as if the events of a link were independent.
    fn published_step(
        &mut self,
        pair: &Pair,
        links: &mut [Partner],
        j: usize,
        random: &mut Stream,
    ) {
        self.window.clear();
        self.story.window(pair, links, j, &mut self.window);
        self.window.iter().for_each(|event| self.franchise.discard(event, random));

        let Self { franchise, siblings, new: events, .. } = self;
        let frozen = Frozen { pair, links, franchise, siblings, events };
        self.weights.clear();
        self.story.frozen_weights(frozen, j, &mut self.weights);
        let from = links[j];
        let to = dirichlet::draw(&self.weights, random.random()).map_or(from, |i| i as Partner);
        if to == from {
            self.window.iter().for_each(|event| _ = self.franchise.add(event, random));
            return;
        }

        let scope = Scope::Move { j, between: [from, to] };
        self.old.clear();
        self.story.events(pair, links, scope, &mut self.old);
        cancel(&mut self.old, &mut self.window);
        debug_assert!(self.window.is_empty());
        links[j] = to;
        self.new.clear();
        self.story.events(pair, links, scope, &mut self.new);
        self.replace_old_by_new(random);
    }

    fn replace_old_by_new(&mut self, random: &mut Stream) {
        cancel(&mut self.old, &mut self.new);
        self.old.iter().for_each(|event| self.franchise.discard(event, random));
        self.new.iter().for_each(|event| _ = self.franchise.add(event, random));
    }

    /// Leaves the pair's events in `old`, and starts to load their tables.
    fn list_all_events(&mut self, pair: &Pair, links: &[Partner]) {
        self.old.clear();
        self.story.events(pair, links, Scope::All, &mut self.old);
        self.franchise.prefetch_tables(&self.old);
    }

    fn sometimes_reseat(&mut self, pair: &Pair, links: &[Partner], random: &mut Stream) {
        if random.random::<f64>() < self.tuning.reseated {
            self.list_all_events(pair, links);
            self.old.iter().for_each(|event| self.franchise.reseat(event, random));
        }
    }
}

impl<S: Story> Sampler for PitmanYor<S> {
    fn sweep(&mut self, mut part: Part, random: &mut Stream) -> usize {
        let mut changed = 0;
        for pair in part.pairs() {
            if !self.story.covers(&pair) {
                continue;
            }
            let links = part.links(&pair);
            match &mut self.guide {
                Some(guide) => guide.enter(&pair, links),
                None => self.list_all_events(&pair, links),
            }
            for j in 0..links.len() {
                let held = links[j];
                match self.guide {
                    Some(_) => self.exact_step(&pair, links, j, random),
                    None => self.published_step(&pair, links, j, random),
                }
                changed += usize::from(links[j] != held);
            }
            self.guide.iter_mut().for_each(|guide| guide.leave(&pair));
            if !self.story.has_lone_events() {
                self.sometimes_reseat(&pair, links, random);
            }
        }
        changed
    }

    fn replay(&mut self, pair: &Pair, old: &[Partner], new: &[Partner], random: &mut Stream) {
        if !self.story.covers(pair) {
            return;
        }
        if old != new {
            for (links, events) in [(old, &mut self.old), (new, &mut self.new)] {
                events.clear();
                self.story.events(pair, links, Scope::All, events);
            }
            self.replace_old_by_new(random);
            if let Some(guide) = &mut self.guide {
                let moved = (0..old.len()).filter(|&j| old[j] != new[j]);
                guide.enter(pair, old);
                moved.for_each(|j| guide.relink(pair, j, old[j], new[j]));
                guide.leave(pair);
            }
        }
        self.sometimes_reseat(pair, new, random);
    }

    fn copy(&self) -> Box<dyn Sampler> {
        Box::new(self.clone())
    }

    fn log_joint(&self, text: &DirectedCorpus, links: &[Partner]) -> f64 {
        let covered = text.linked(links).filter(|(pair, _)| self.story.covers(pair));
        let factors = covered.map(|(pair, links)| self.story.log_factor(&pair, links, Scope::All));
        self.franchise.log_joint() + factors.sum::<f64>()
    }

    fn hyperparameters(&mut self) -> Vec<Hyperparameter<'_>> {
        let levels = self.franchise.levels().flat_map(|(name, level)| {
            let discount = &mut level.discount;
            let strength = &mut level.strength;
            [("discount", discount, DISCOUNTS), ("strength", strength, STRENGTHS)].map(
                |(kind, value, range)| Hyperparameter {
                    name: format!("{name} {kind}"),
                    value,
                    range,
                },
            )
        });
        levels.collect()
    }

    fn resample_hyperparameters(&mut self, settings: &Settings, random: &mut Stream) {
        for (_, level) in self.franchise.levels() {
            level.resample(settings.strength_prior(), random);
        }
    }

    fn save(&self, text: &DirectedCorpus, links: &[Partner], sections: &mut Sections) {
        let mut writer = Writer::new(&self.franchise);
        each_event(&self.story, text, links, |event| writer.visit(event));
        sections.put("seating", writer.finish());
        self.tuning.save(sections);
    }
}
