//! The one corpus-wide distribution over jumps.

use std::hint::select_unpredictable;

use crate::{
    kernel::simd::SMALL_TABLE,
    links::Partner,
    papers::collapsed::sampler::{COLLOCATED, DirectedCorpus, Pair},
    prob::dirichlet::{self, Evidence},
    sides::Oriented,
};

/// Stands for the outgoing jump where there is none. It weighs the same for every candidate,
/// and its count is large, so that the bounds on its weight are tight.
const NO_JUMP: u32 = 0;
const TO_NULL: u32 = 1;
const FROM_NULL: u32 = 2;
/// The widths 0, 1, −1, 2, −2 and so on are numbered from here, so that short ones lie together.
const STAY: u32 = 3;

/// The bits of a link that hold its position.
pub const POSITION: u32 = !COLLOCATED as u32;

#[derive(Clone)]
pub struct Jumps {
    pub prior: f64,
    /// The three special events, each width from 1 − longest to longest, and some zeros.
    counts: Vec<u32>,
    longest: u32,
    has_null: bool,
    /// Whether jumps start from the diagonal, as in Model 2, and not from the link before.
    pub from_diagonal: bool,
}

/// The links on either side of one token.
#[derive(Clone, Copy)]
pub struct Neighbours {
    origin: u32,
    after_null: bool,
    /// 0 for the last token.
    next: u32,
    is_last: bool,
}

impl Neighbours {
    #[inline(always)]
    pub fn on_diagonal(j: u32, Oriented { given, generated }: Oriented<u32>) -> Self {
        Self { origin: (j + 1) * given / generated, after_null: false, next: 0, is_last: true }
    }

    /// From the links beside token `j` of `length`, which may be anything where there is none.
    #[inline(always)]
    pub fn in_chain(j: u32, length: u32, [before, after]: [u32; 2]) -> Self {
        let origin = select_unpredictable(j == 0, 0, before & POSITION);
        let is_last = j + 1 == length;
        let next = select_unpredictable(is_last, 0, after & POSITION);
        Self { origin, after_null: (j > 0) & (origin == 0), next, is_last }
    }

    /// The jumps into and out of a link to `i`. `NULL` says whether any link may be 0.
    #[inline(always)]
    pub fn events<const NULL: bool>(self, i: u32) -> [u32; 2] {
        let event = |from: u32, from_null: bool, to: u32| {
            let back = from as i32 - to as i32;
            let width = STAY + (back << 1 ^ back >> 31) as u32;
            let real = select_unpredictable(from_null, FROM_NULL, width);
            if NULL { select_unpredictable(to == 0, TO_NULL, real) } else { width }
        };
        let outgoing = select_unpredictable(self.is_last, NO_JUMP, event(i, i == 0, self.next));
        [event(self.origin, self.after_null, i), outgoing]
    }

    /// Whether a jump into or out of a link to `i` leaves NULL for a real word.
    #[inline]
    pub fn leave_null(self, i: usize) -> bool {
        select_unpredictable(i == 0, self.next > 0, self.after_null)
    }
}

impl Jumps {
    pub fn new(text: &DirectedCorpus, prior: f64, has_null: bool, from_diagonal: bool) -> Self {
        let longest = text.pairs().map(|pair| pair.given.len() as u32).max().unwrap_or(1);
        let mut counts = vec![0; SMALL_TABLE.max((STAY + 2 * longest + 1) as usize)];
        counts[NO_JUMP as usize] = 1 << 20;
        Self { prior, counts, longest, has_null, from_diagonal }
    }

    #[inline(always)]
    pub fn neighbours(&self, pair: &Pair, links: &[Partner], j: usize) -> Neighbours {
        if self.from_diagonal {
            return Neighbours::on_diagonal(
                j as u32,
                Oriented::new(pair.given.len() as u32, links.len() as u32),
            );
        }
        let beside =
            [j.wrapping_sub(1), j + 1].map(|j| links.get(j).map_or(0, |&link| link.into()));
        Neighbours::in_chain(j as u32, links.len() as u32, beside)
    }

    /// Bounds from below and above on the counts, in tables whose last event stands for all the
    /// longer jumps too.
    #[inline(always)]
    pub fn bounds(&self) -> [[u32; SMALL_TABLE]; 2] {
        let mut bounds = [*self.counts.first_chunk().expect("padding"); 2];
        bounds[0][SMALL_TABLE - 1] = 0;
        bounds[1][SMALL_TABLE - 1] =
            self.counts[SMALL_TABLE - 1..].iter().fold(0, |a, &b| a.max(b));
        bounds
    }

    #[inline(always)]
    pub fn count(&self, event: u32) -> u32 {
        self.counts[event as usize]
    }

    /// The weight of `events` once `own` are taken out of the counts. If `exact`, the second
    /// event sees the first.
    #[inline(always)]
    pub fn weight(&self, events: [u32; 2], own: [u32; 2], exact: bool) -> f64 {
        let others =
            |event| self.count(event) - u32::from(event == own[0]) - u32::from(event == own[1]);
        let repeated = u32::from(exact & (events[0] == events[1]));
        (f64::from(others(events[0])) + self.prior)
            * (f64::from(others(events[1]) + repeated) + self.prior)
    }

    #[inline]
    pub fn add(&mut self, event: u32, change: i32) {
        dirichlet::add(&mut self.counts[event as usize], change);
    }

    pub fn evidence(&self) -> Evidence {
        let first = if self.has_null { TO_NULL } else { STAY };
        let counts = &self.counts[first as usize..(STAY + 2 * self.longest) as usize];
        Evidence::new(counts.iter().copied(), [counts.iter().sum()], counts.len())
    }
}
