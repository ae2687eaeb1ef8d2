//! The Pitman-Yor restaurants of one level of a back-off chain, with histogram table tracking
//! (Blunsom, Cohn, Goldwater and Johnson, 2009).
//!
//! A restaurant, and a dish in a restaurant, are known by a 64-bit hash alone. Two that collide
//! (about once in a million levels of five million each) are pooled, so no count is assumed to
//! be positive.

use std::ops::RangeInclusive;

use hashbrown::{HashTable, hash_table::Entry};
use libm::log;
use rand::RngExt;

use super::{
    histogram::Histogram,
    occupancies::{Occupancies, Occupancy},
    slice::{self, Gamma},
    streams::Stream,
};
use crate::memory::prefetch;

pub const DISCOUNTS: RangeInclusive<f64> = 1e-4..=0.9999;
pub const STRENGTHS: RangeInclusive<f64> = 1e-6..=1e6;

/// One table grows or shrinks. A size of 0 is no table.
#[derive(Clone, Copy)]
pub struct Resize {
    pub restaurant: u64,
    pub dish: u64,
    pub from: u32,
    pub to: u32,
}

/// Restaurants that share a discount and a strength.
#[derive(Clone)]
pub struct Level {
    pub discount: f64,
    pub strength: f64,
    restaurants: Occupancies,
    dishes: Occupancies,
    /// `[size, tables]`, largest first, for each dish whose occupancy does not imply them.
    sizes: HashTable<(u64, Vec<[u32; 2]>)>,
}

impl Default for Level {
    fn default() -> Self {
        let (restaurants, dishes, sizes) = Default::default();
        Self { discount: 0.5, strength: 1.0, restaurants, dishes, sizes }
    }
}

impl Level {
    #[inline]
    pub fn restaurant(&self, key: u64) -> Occupancy {
        self.restaurants.get(key)
    }

    #[inline]
    pub fn dish(&self, key: u64) -> Occupancy {
        self.dishes.get(key)
    }

    #[inline]
    pub fn prefetch(&self, restaurant: u64, dish: u64) {
        prefetch(self.restaurants.home(restaurant));
        prefetch(self.dishes.home(dish));
    }

    /// The size of the table at which `mass` runs out, if the tables of `dish` are walked from
    /// the largest down and each takes `weight(size)` of it.
    #[inline]
    pub fn table_at(
        &self,
        dish: u64,
        occupancy: Occupancy,
        mut mass: f64,
        weight: impl Fn(f64) -> f64,
    ) -> u32 {
        if let Some([size, _]) = occupancy.only_size() {
            return size;
        }
        let mut last = 1;
        let sizes = self.sizes.find(dish, |entry| entry.0 == dish);
        for &[size, tables] in sizes.map_or(&[][..], |entry| &entry.1) {
            last = size;
            mass -= weight(f64::from(size)) * f64::from(tables);
            if mass < 0.0 {
                break;
            }
        }
        last
    }

    /// The size of the table of a customer of `dish`, drawn uniformly.
    #[inline]
    pub fn random_customers_table(&self, dish: u64, random: &mut Stream) -> Option<u32> {
        let occupancy = self.dish(dish);
        let mass = random.random::<f64>() * f64::from(occupancy.customers);
        (occupancy.customers > 0).then(|| self.table_at(dish, occupancy, mass, |size| size))
    }

    #[inline]
    pub fn resize(&mut self, Resize { restaurant, dish, from, to }: Resize) {
        self.restaurants.resize(restaurant, from, to);
        let [old, new] = self.dishes.resize(dish, from, to).map(Occupancy::only_size);
        if old.is_some() && new.is_some() {
            return;
        }
        match self.sizes.entry(dish, |entry| entry.0 == dish, |entry| entry.0) {
            Entry::Occupied(entry) if new.is_some() => drop(entry.remove()),
            entry => {
                let mut entry = entry.or_insert_with(|| (dish, old.into_iter().collect()));
                move_table(&mut entry.get_mut().1, from, to);
            }
        }
    }

    pub fn evidence(&self) -> Evidence {
        let restaurants = || self.restaurants.with_zeros();
        let implied = self.dishes.with_zeros().filter_map(Occupancy::only_size);
        let sizes = implied.chain(self.sizes.iter().flat_map(|entry| entry.1.iter().copied()));
        Evidence {
            later_customers: Histogram::of(
                restaurants().map(|seated| seated.customers.saturating_sub(1)),
            ),
            later_tables: Histogram::of(
                restaurants().map(|seated| seated.tables.saturating_sub(1)),
            ),
            joiners: Histogram::of_repeated(sizes.map(|[size, n]| [size.saturating_sub(1), n])),
        }
    }

    /// Slice-samples the discount, under a uniform prior, and then the strength.
    pub fn resample(&mut self, strength_prior: Gamma, random: &mut Stream) {
        let evidence = self.evidence();
        let density = |discount| evidence.log_joint(discount, self.strength);
        self.discount = slice::bounded(self.discount, DISCOUNTS, density, random);
        let density = |x| strength_prior.density(x) + evidence.log_joint(self.discount, x);
        self.strength = slice::positive(self.strength, STRENGTHS, density, random);
    }

    /// Every count, in an order of their own.
    #[cfg(test)]
    pub fn contents(&self) -> impl PartialEq + std::fmt::Debug + use<> {
        use std::collections::BTreeSet;
        let sorted =
            [&self.restaurants, &self.dishes].map(|table| BTreeSet::from_iter(table.iter()));
        (sorted, BTreeSet::from_iter(self.sizes.iter().cloned()))
    }
}

fn move_table(sizes: &mut Vec<[u32; 2]>, from: u32, to: u32) {
    let find =
        |sizes: &[[u32; 2]], size| sizes.binary_search_by(|entry| u32::cmp(&size, &entry[0]));
    match (find(sizes, from), (to > 0).then(|| find(sizes, to))) {
        // A large table is mostly alone in its size, and keeps its place in the order.
        (Ok(old), Some(Err(new))) if sizes[old][1] == 1 && (new == old || new == old + 1) => {
            sizes[old][0] = to;
        }
        (old, new) => {
            if let Ok(old) = old {
                sizes[old][1] -= 1;
            }
            match new {
                Some(Ok(new)) => sizes[new][1] += 1,
                Some(Err(new)) => sizes.insert(new, [to, 1]),
                None => {}
            }
            sizes.retain(|&[_, tables]| tables > 0);
        }
    }
}

/// All that a level's seating says about its discount and strength.
pub struct Evidence {
    /// For each restaurant, its customers after the first.
    later_customers: Histogram,
    /// For each restaurant, its tables after the first.
    later_tables: Histogram,
    /// For each table, its customers after the first.
    joiners: Histogram,
}

impl Evidence {
    /// The log probability of the seating, without that of the tables' dishes.
    pub fn log_joint(&self, discount: f64, strength: f64) -> f64 {
        let opening = self.later_tables.total() as f64 * log(discount)
            + self.later_tables.ln_rising(strength / discount + 1.0);
        opening + self.joiners.ln_rising(1.0 - discount)
            - self.later_customers.ln_rising(strength + 1.0)
    }
}
