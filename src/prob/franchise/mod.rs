//! Hierarchical Pitman-Yor processes: back-off chains of restaurants, in which each table is a
//! customer of the next more general restaurant.

mod exchange;
pub mod record;
pub mod siblings;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use libm::log;
use rand::RngExt;

use super::{
    occupancy::Occupancy,
    restaurants::{Level, Resize},
    streams::{Stream, mix},
};

const MOST_LEVELS: usize = 5;

/// A chain's name, and the name of what each level adds to the context, most general first.
pub type ChainNames = (&'static str, &'static [&'static str]);

/// One outcome in one context of one chain.
#[derive(Clone, Copy, Debug)]
pub struct Draw {
    /// The hash of the context at each level, most general first.
    restaurants: [u64; MOST_LEVELS],
    outcome: u64,
    /// The size of the uniform base; 0 if the base is the product of the event's parts.
    outcomes: u32,
    chain: u8,
    levels: u8,
}

impl Draw {
    /// `context` has an item for each level of `chain`: what it adds to the one before it.
    #[inline(always)]
    pub fn new<const N: usize>(chain: u8, context: [u64; N], outcome: u64, outcomes: u32) -> Self {
        let mut restaurants = [0; MOST_LEVELS];
        let mut hash = u64::from(chain) << 32;
        for (restaurant, item) in restaurants[..N].iter_mut().zip(context) {
            hash = mix(hash, item);
            *restaurant = hash;
        }
        Self { restaurants, outcome: mix(u64::MAX, outcome), outcomes, chain, levels: N as u8 }
    }

    /// Equal for equal draws, and for no others.
    #[inline]
    pub fn id(&self) -> u64 {
        self.dish(self.last_level())
    }

    #[inline]
    fn last_level(&self) -> usize {
        usize::from(self.levels) - 1
    }

    /// The same draw without its most specific level.
    fn parent(mut self) -> Self {
        self.levels -= 1;
        self
    }

    #[inline]
    fn dish(&self, level: usize) -> u64 {
        self.restaurants[level] ^ self.outcome
    }

    #[inline]
    fn resize(&self, level: usize, from: u32, to: u32) -> Resize {
        Resize { restaurant: self.restaurants[level], dish: self.dish(level), from, to }
    }
}

/// A draw whose base is uniform, or else generates the outcome by draws from other chains.
pub trait Event: Copy + Send + Sync {
    fn draw(&self) -> &Draw;

    /// The draws that make the outcome, if the base is not uniform.
    fn parts(&self) -> impl DoubleEndedIterator<Item = Draw>;
}

impl Event for Draw {
    fn draw(&self) -> &Draw {
        self
    }

    fn parts(&self) -> impl DoubleEndedIterator<Item = Draw> {
        std::iter::empty()
    }
}

/// What an event meets at one level.
#[derive(Clone, Copy, Default)]
struct Choice {
    dish: Occupancy,
    /// The weights of joining any table, and of opening one.
    join: f64,
    open: f64,
    /// Of the dish, either way.
    probability: f64,
}

impl Choice {
    /// `parent` is the probability of the dish at the level before.
    #[inline(always)]
    fn new(level: &Level, restaurant: Occupancy, dish: Occupancy, parent: f64) -> Self {
        let join = level.joining(dish);
        let open = level.opening(restaurant) * parent;
        // The reciprocal need not wait for the level before.
        let scale = level.scale(restaurant);
        Self { dish, join, open, probability: (join + open) * scale }
    }
}

#[derive(Clone, Copy)]
struct Change {
    chain: u8,
    level: u8,
    outcomes: u32,
    resize: Resize,
}

/// The seating of all a model's chains.
#[derive(Clone)]
pub struct Franchise {
    names: Vec<ChainNames>,
    chains: Vec<Vec<Level>>,
    /// How many tables drew their dish from a uniform base of each size.
    bases: BTreeMap<u32, i64>,
    /// The changes that a step has made, while it may yet be rejected.
    journal: Vec<Change>,
    journalling: bool,
}

impl Franchise {
    pub fn new(names: &[ChainNames]) -> Self {
        let chains = names.iter().map(|(_, levels)| vec![Level::default(); levels.len()]).collect();
        let (bases, journal) = Default::default();
        Self { names: names.to_vec(), chains, bases, journal, journalling: false }
    }

    /// Each level, with a name such as `word (e, previous)`.
    pub fn levels(&mut self) -> impl Iterator<Item = (String, &mut Level)> {
        self.names.iter().zip(&mut self.chains).flat_map(|((chain, context), levels)| {
            levels.iter_mut().enumerate().map(move |(index, level)| {
                let context = context[..=index].iter().copied().filter(|item| !item.is_empty());
                (format!("{chain} ({})", context.collect::<Vec<_>>().join(", ")), level)
            })
        })
    }

    /// Starts to load the counts of `event` and its parts.
    #[inline]
    pub fn prefetch(&self, event: &impl Event) {
        let each_level = |draw: &Draw| {
            let levels = &self.chains[usize::from(draw.chain)][..usize::from(draw.levels)];
            for (index, level) in levels.iter().enumerate() {
                level.prefetch(draw.restaurants[index], draw.dish(index));
            }
        };
        each_level(event.draw());
        event.parts().for_each(|part| each_level(&part));
    }

    /// Starts to load what it takes to unseat `events` from their most specific restaurants.
    #[inline]
    pub fn prefetch_tables(&self, events: &[impl Event]) {
        let sizes = |draw: &Draw| self.level(draw, draw.last_level()).sizes();
        let draws = || events.iter().map(Event::draw);
        draws().for_each(|draw| sizes(draw).prefetch_number(draw.id()));
        events.iter().for_each(|event| self.prefetch(event));
        draws().for_each(|draw| sizes(draw).prefetch_list(draw.id()));
    }

    /// The predictive probability of `event`, with the counts frozen between its parts.
    #[inline]
    pub fn predict(&self, event: &impl Event) -> f64 {
        self.descend(event.draw(), self.base(event), |_, _| {})
    }

    /// Seats a customer. The product of what successive calls return is the importance weight
    /// of the seating that they made; for a uniform base, each is the predictive probability.
    pub fn add(&mut self, event: &impl Event, random: &mut Stream) -> f64 {
        let draw = event.draw();
        let base = self.base(event);
        let mut choices = [Choice::default(); MOST_LEVELS];
        let predicted = self.descend(draw, base, |level, choice| choices[level] = choice);
        for level in (0..usize::from(draw.levels)).rev() {
            let Choice { dish, join, open, .. } = choices[level];
            let mass =
                if dish.customers > 0 { random.random::<f64>() * (join + open) } else { 0.0 };
            if mass < join {
                let restaurants = self.level(draw, level);
                let discount = restaurants.discount;
                let size = restaurants.table_at(draw.dish(level), dish, mass, |n| n - discount);
                self.resize(draw, level, size, size + 1);
                return predicted;
            }
            self.resize(draw, level, 0, 1);
        }
        if draw.outcomes > 0 {
            return predicted;
        }
        predicted / base * event.parts().map(|part| self.add(&part, random)).product::<f64>()
    }

    /// Unseats a customer, and returns what [`Self::add`] would for seating it as it was.
    pub fn remove(&mut self, event: &impl Event, random: &mut Stream) -> f64 {
        if !self.unseat(event.draw(), random) || event.draw().outcomes > 0 {
            return self.predict(event);
        }
        let parts: f64 = event.parts().rev().map(|part| self.remove(&part, random)).product();
        let base = self.base(event);
        self.descend(event.draw(), base, |_, _| {}) / base * parts
    }

    /// As [`Self::remove`], where the weight is not wanted.
    pub fn discard(&mut self, event: &impl Event, random: &mut Stream) {
        if self.unseat(event.draw(), random) {
            event.parts().for_each(|part| self.discard(&part, random));
        }
    }

    /// The log probability of the outcomes and the seating together.
    pub fn log_joint(&self) -> f64 {
        let levels = self.chains.iter().flatten();
        let seating =
            levels.map(|level| level.evidence().log_joint(level.discount, level.strength));
        let bases = self.bases.iter().map(|(&size, &tables)| tables as f64 * log(f64::from(size)));
        seating.sum::<f64>() - bases.sum::<f64>()
    }

    #[inline]
    fn level(&self, draw: &Draw, level: usize) -> &Level {
        &self.chains[usize::from(draw.chain)][level]
    }

    #[inline]
    fn base(&self, event: &impl Event) -> f64 {
        match event.draw().outcomes {
            0 => {
                let uniform = |part: &Draw| 1.0 / f64::from(part.outcomes);
                event.parts().map(|part| self.descend(&part, uniform(&part), |_, _| {})).product()
            }
            outcomes => 1.0 / f64::from(outcomes),
        }
    }

    /// The predictive probability, refined from `base` level by level. What is missing from one
    /// level is missing from all that are more specific, and is not looked for.
    #[inline(always)]
    fn descend(&self, draw: &Draw, base: f64, mut visit: impl FnMut(usize, Choice)) -> f64 {
        let mut probability = base;
        let mut served = true;
        let levels = &self.chains[usize::from(draw.chain)][..usize::from(draw.levels)];
        for (index, level) in levels.iter().enumerate() {
            let restaurant = level.restaurant(draw.restaurants[index]);
            if restaurant.customers == 0 {
                break;
            }
            let dish = if served { level.dish(draw.dish(index)) } else { Occupancy::default() };
            let choice = Choice::new(level, restaurant, dish, probability);
            visit(index, choice);
            (probability, served) = (choice.probability, dish.customers > 0);
        }
        probability
    }

    /// Says whether a table closed at every level.
    fn unseat(&mut self, draw: &Draw, random: &mut Stream) -> bool {
        (0..usize::from(draw.levels)).rev().all(|level| {
            let size = self.level(draw, level).random_customers_table(draw.dish(level), random);
            size.inspect(|&size| self.resize(draw, level, size, size - 1)) == Some(1)
        })
    }

    #[inline]
    fn resize(&mut self, draw: &Draw, level: usize, from: u32, to: u32) {
        let resize = draw.resize(level, from, to);
        let change =
            Change { chain: draw.chain, level: level as u8, outcomes: draw.outcomes, resize };
        if self.journalling {
            self.journal.push(change);
        }
        self.apply(change);
    }

    #[inline]
    fn apply(&mut self, Change { chain, level, outcomes, resize }: Change) {
        self.chains[usize::from(chain)][usize::from(level)].resize(resize);
        let opened = i64::from(resize.from == 0) - i64::from(resize.to == 0);
        if level == 0 && opened != 0 && outcomes > 0 {
            *self.bases.entry(outcomes).or_default() += opened;
        }
    }
}
