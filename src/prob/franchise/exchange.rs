//! Metropolis-Hastings steps that change several events at once.

use rand::RngExt;

use super::{Choice, Draw, Event, Franchise, MOST_LEVELS};
use crate::prob::{occupancy::Occupancy, streams::Stream};

impl Franchise {
    /// Proposes to swap the events `old` for `new`, and says whether that was accepted. `odds` is
    /// the rest of the acceptance ratio.
    ///
    /// Most moves are hopeless, and moving customers there and back is slow. So a move must first
    /// pass a screen that only reads the counts; the full trial then allows for the chance of
    /// passing it either way (delayed acceptance, Christen and Fox, 2005). A move always passes
    /// unless it looks `slack` times worse than staying.
    pub fn exchange<E: Event>(
        &mut self,
        old: &[E],
        new: &[E],
        odds: f64,
        slack: f64,
        random: &mut Stream,
    ) -> bool {
        old.iter().chain(new).for_each(|event| self.prefetch(event));
        let uniform = random.random();
        let there = self.screen(old, new, slack * odds, uniform);
        let back = |swapped: &Self| swapped.screen(new, old, slack * odds.recip(), 0.0);
        uniform < there && self.trial(old, new, |swapped| odds * back(swapped) / there, random)
    }

    /// Resamples the table of one customer.
    pub fn reseat<E: Event>(&mut self, event: &E, random: &mut Stream) {
        if event.draw().outcomes > 0 {
            self.discard(event, random);
            self.add(event, random);
        } else {
            self.trial(&[*event], &[*event], |_| 1.0, random);
        }
    }

    /// The chance that a move passes the screen, or 0 once that is sure to be under `floor`.
    fn screen<E: Event>(&self, old: &[E], new: &[E], odds: f64, floor: f64) -> f64 {
        let before: f64 = old.iter().map(|event| self.predict_unseated(event)).product();
        let mut chance = odds / before;
        for event in new {
            chance *= self.predict(event);
            if chance < floor {
                return 0.0;
            }
        }
        chance.min(1.0)
    }

    /// Swaps the events, and unless that is accepted, puts every customer back where it sat.
    pub(super) fn trial<E: Event>(
        &mut self,
        old: &[E],
        new: &[E],
        odds: impl FnOnce(&Self) -> f64,
        random: &mut Stream,
    ) -> bool {
        self.journalling = true;
        let before: f64 = old.iter().rev().map(|event| self.remove(event, random)).product();
        let after: f64 = new.iter().map(|event| self.add(event, random)).product();
        self.journalling = false;
        let accepted = random.random::<f64>() * before < odds(self) * after;
        while let Some(mut change) = self.journal.pop().filter(|_| !accepted) {
            std::mem::swap(&mut change.resize.from, &mut change.resize.to);
            self.apply(change);
        }
        self.journal.clear();
        accepted
    }

    /// Roughly what [`Self::remove`] would return for a seated event.
    fn predict_unseated(&self, event: &impl Event) -> f64 {
        let uniform = |draw: &Draw| 1.0 / f64::from(draw.outcomes);
        let base = |closed| match event.draw().outcomes {
            0 if closed => {
                event.parts().map(|part| self.descend_unseated(&part, |_| uniform(&part))).product()
            }
            _ => self.base(event),
        };
        self.descend_unseated(event.draw(), base)
    }

    /// A table is taken to close only if all of its dish's tables have one customer. `base` is
    /// told whether they closed at every level.
    #[inline]
    fn descend_unseated(&self, draw: &Draw, base: impl FnOnce(bool) -> f64) -> f64 {
        let levels = usize::from(draw.levels);
        let mut leaves = true;
        let mut found = [[Occupancy::default(); 2]; MOST_LEVELS];
        for index in (0..levels).rev() {
            let level = self.level(draw, index);
            let dish = level.dish(draw.dish(index));
            let closes = leaves && dish.customers == dish.tables;
            found[index] =
                [level.restaurant(draw.restaurants[index]), dish].map(|seated| Occupancy {
                    customers: seated.customers.saturating_sub(leaves.into()),
                    tables: seated.tables.saturating_sub(closes.into()),
                });
            leaves = closes;
        }
        (0..levels).fold(base(leaves), |parent, index| {
            let [restaurant, dish] = found[index];
            Choice::new(self.level(draw, index), restaurant, dish, parent).probability
        })
    }
}
