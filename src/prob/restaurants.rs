//! The Pitman-Yor restaurants of one level of a back-off chain, with histogram table tracking
//! (Blunsom, Cohn, Goldwater and Johnson, 2009).
//!
//! A restaurant, and a dish in a restaurant, are known by a 64-bit hash alone. Two that collide
//! (about once in a million levels of five million each) are pooled, so no count is assumed to
//! be positive.

use std::ops::RangeInclusive;

use libm::log;
use rand::RngExt;

use super::{
    buckets::Buckets,
    histogram::Histogram,
    occupancy::Occupancy,
    slice::{self, Gamma},
    streams::Stream,
    table_sizes::TableSizes,
};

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
    /// Both hold an [`Occupancy`] for each key.
    restaurants: Buckets,
    dishes: Buckets,
    /// For each dish whose occupancy does not imply its tables.
    sizes: TableSizes,
}

impl Default for Level {
    fn default() -> Self {
        let (restaurants, dishes, sizes) = Default::default();
        Self { discount: 0.5, strength: 1.0, restaurants, dishes, sizes }
    }
}

impl Level {
    #[inline(always)]
    pub fn restaurant(&self, key: u64) -> Occupancy {
        Occupancy::unpacked(self.restaurants.get(key))
    }

    #[inline(always)]
    pub fn dish(&self, key: u64) -> Occupancy {
        Occupancy::unpacked(self.dishes.get(key))
    }

    #[inline]
    pub fn prefetch(&self, restaurant: u64, dish: u64) {
        self.restaurants.prefetch(restaurant);
        self.dishes.prefetch(dish);
    }

    #[inline(always)]
    pub fn prefetch_dish(&self, dish: u64) {
        self.dishes.prefetch(dish);
    }

    pub fn sizes(&self) -> &TableSizes {
        &self.sizes
    }

    /// The weight of joining any table of a dish.
    #[inline(always)]
    pub fn joining(&self, dish: Occupancy) -> f64 {
        f64::from(dish.customers) - self.discount * f64::from(dish.tables)
    }

    /// The weight of opening a table, before the parent's probability of its dish.
    #[inline(always)]
    pub fn opening(&self, restaurant: Occupancy) -> f64 {
        self.strength + self.discount * f64::from(restaurant.tables)
    }

    /// The factor that turns a restaurant's weights into probabilities.
    #[inline(always)]
    pub fn scale(&self, restaurant: Occupancy) -> f64 {
        (self.strength + f64::from(restaurant.customers)).recip()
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
        if let Some([[largest, _], [_, others]]) = occupancy.implied_tables() {
            let is_largest = (others == 0) | (mass < weight(f64::from(largest)));
            return if is_largest { largest } else { 1 };
        }
        let mut last = 1;
        for &[size, tables] in self.sizes.of(dish) {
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
        let resized = |bits| Occupancy::unpacked(bits).resized(from, to).packed();
        self.restaurants.change(restaurant, resized);
        let [old, new] = self.dishes.change(dish, resized).map(Occupancy::unpacked);
        match (old.implied_tables(), new.implied_tables()) {
            (Some(_), Some(_)) => {}
            (None, Some(_)) => self.sizes.forget(dish),
            (implied, None) => self.sizes.resize(dish, implied, from, to),
        }
    }

    pub fn evidence(&self) -> Evidence {
        let restaurants = || self.restaurants.values_and_zeros().map(Occupancy::unpacked);
        let dishes = self.dishes.values_and_zeros().map(Occupancy::unpacked);
        // Only the largest of a dish's implied tables can have more than one customer.
        let implied = dishes.map(|dish| dish.implied_tables().map_or([0, 0], |tables| tables[0]));
        let sizes = implied.chain(self.sizes.all());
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
        let sizes = self.dishes.iter().map(|(dish, _)| (dish, self.sizes.of(dish).to_vec()));
        (sorted, BTreeSet::from_iter(sizes), self.sizes.all().count())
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
