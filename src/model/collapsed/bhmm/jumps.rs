//! The one corpus-wide distribution over jumps.

use std::hint::select_unpredictable;

use crate::{
    links::Partner,
    model::collapsed::sampler::{COLLOCATED, Pair, Text},
    prob::dirichlet::{self, Evidence},
};

/// Stands for the outgoing jump where there is none. Its count stays 1, so it weighs the same
/// for every candidate.
const NO_JUMP: usize = 0;
const TO_NULL: usize = 1;
const FROM_NULL: usize = 2;

#[derive(Clone)]
pub struct Jumps {
    pub prior: f64,
    /// The three special events, then each width from 1 − longest to longest.
    counts: Vec<u32>,
    /// The index of width 0.
    stay: usize,
    has_null: bool,
    /// Whether jumps start from the diagonal, as in Model 2, and not from the link before.
    from_diagonal: bool,
}

/// The links on either side of one token.
#[derive(Clone, Copy)]
pub struct Neighbours {
    origin: usize,
    after_null: bool,
    next: Option<usize>,
}

impl Neighbours {
    /// Whether a jump into or out of a link to `i` leaves NULL for a real word.
    #[inline]
    pub fn leave_null(self, i: usize) -> bool {
        select_unpredictable(i == 0, self.next.unwrap_or(0) > 0, self.after_null)
    }
}

impl Jumps {
    pub fn new(text: &Text, prior: f64, has_null: bool, from_diagonal: bool) -> Self {
        let longest = text.pairs().map(|pair| pair.given.len()).max().unwrap_or(1);
        let stay = FROM_NULL + longest;
        let mut counts = vec![0; stay + longest + 1];
        counts[NO_JUMP] = 1;
        Self { prior, counts, stay, has_null, from_diagonal }
    }

    #[inline(always)]
    pub fn neighbours(&self, pair: &Pair, links: &[Partner], j: usize) -> Neighbours {
        if self.from_diagonal {
            let origin = (((j + 1) * pair.given.len()) as u32 / links.len() as u32) as usize;
            return Neighbours { origin, after_null: false, next: None };
        }
        let position = |j| links.get(j).map(|link: &Partner| usize::from(link & !COLLOCATED));
        let before = position(j.wrapping_sub(1));
        Neighbours {
            origin: before.unwrap_or(0),
            after_null: before == Some(0),
            next: position(j + 1),
        }
    }

    /// The jumps into and out of a link to `i`. `NULL` says whether any link may be 0.
    #[inline(always)]
    pub fn events<const NULL: bool>(&self, neighbours: Neighbours, i: usize) -> [usize; 2] {
        let event = |from: usize, from_null: bool, to| {
            let width = self.stay + to - from;
            let real = select_unpredictable(from_null, FROM_NULL, width);
            if NULL { select_unpredictable(to == 0, TO_NULL, real) } else { width }
        };
        let outgoing = neighbours.next.map_or(NO_JUMP, |next| event(i, i == 0, next));
        [event(neighbours.origin, neighbours.after_null, i), outgoing]
    }

    /// The weight of `events` once `own` are taken out of the counts. If `exact`, the second
    /// event sees the first.
    #[inline(always)]
    pub fn weight(&self, events: [usize; 2], own: [usize; 2], exact: bool) -> f64 {
        let others =
            |event| self.counts[event] - u32::from(event == own[0]) - u32::from(event == own[1]);
        let repeated = u32::from(exact & (events[0] == events[1]));
        (f64::from(others(events[0])) + self.prior)
            * (f64::from(others(events[1]) + repeated) + self.prior)
    }

    #[inline]
    pub fn add(&mut self, event: usize, change: i32) {
        dirichlet::add(&mut self.counts[event], change);
    }

    pub fn evidence(&self) -> Evidence {
        let counts = &self.counts[if self.has_null { TO_NULL } else { FROM_NULL + 1 }..];
        Evidence::new(counts.iter().copied(), [counts.iter().sum()], counts.len())
    }
}
