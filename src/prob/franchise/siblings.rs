//! Predictive probabilities in several restaurants that share a parent.

use super::{Draw, Franchise};
use crate::prob::{restaurants::Level, streams::mix};

/// The restaurants are looked up once, and then serve for one outcome after another.
#[derive(Clone, Default)]
pub struct Siblings(Vec<Sibling>);

#[derive(Clone, Copy)]
struct Sibling {
    key: u64,
    /// As [`Level::opening`] and [`Level::scale`] give them.
    open: f64,
    scale: f64,
}

impl Sibling {
    #[inline(always)]
    fn new(level: &Level, key: u64) -> Self {
        let restaurant = level.restaurant(key);
        Self { key, open: level.opening(restaurant), scale: level.scale(restaurant) }
    }
}

impl Siblings {
    /// Takes the restaurants that `draw` would have, with each of `items` as the last of its context.
    pub fn set(&mut self, franchise: &Franchise, draw: &Draw, items: impl Iterator<Item = u64>) {
        let level = franchise.level(draw, draw.last_level());
        let parent = draw.restaurants[draw.last_level() - 1];
        self.0.clear();
        self.0.extend(items.map(|item| Sibling::new(level, mix(parent, item))));
    }

    /// Must be called after a customer of `draw` has come or gone.
    #[inline]
    pub fn refresh(&mut self, franchise: &Franchise, draw: &Draw) {
        let last = draw.last_level();
        let new = Sibling::new(franchise.level(draw, last), draw.restaurants[last]);
        self.0.iter_mut().filter(|sibling| sibling.key == new.key).for_each(|old| *old = new);
    }

    /// Starts to load what [`Self::predict`] will read.
    #[inline]
    pub fn prefetch(&self, franchise: &Franchise, draw: &Draw) {
        franchise.prefetch(&draw.parent());
        let level = franchise.level(draw, draw.last_level());
        self.0.iter().for_each(|sibling| level.prefetch_dish(sibling.key ^ draw.outcome));
    }

    /// Appends the probability of the outcome of `draw` in each restaurant.
    #[inline]
    pub fn predict(&self, franchise: &Franchise, draw: &Draw, probabilities: &mut Vec<f64>) {
        let level = franchise.level(draw, draw.last_level());
        let parent = franchise.predict(&draw.parent());
        probabilities.extend(self.0.iter().map(|&Sibling { key, open, scale }| {
            (level.joining(level.dish(key ^ draw.outcome)) + open * parent) * scale
        }));
    }
}
