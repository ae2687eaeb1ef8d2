//! The question that a sweep asks about a pair, the space that it works in, and its answer.

use std::{
    iter::successors,
    ops::{Deref, DerefMut},
    sync::{Mutex, MutexGuard},
};

use super::{
    evidence::Leads,
    fertility::Competition,
    jumps::JumpTable,
    schedule::Plan,
    scoring::Scorer,
    settings::Settings,
    soft_links::SoftLink,
    sweep::infer,
    tables::{Tables, Text},
};
use crate::{
    embedding::Embedding,
    kernel::{
        hmm::{Move, Trellis},
        matrix::{Matrix, width_for},
        simd::{Block, Kernel, LANES, Lanes, dispatch},
    },
    parallel::lock,
    prob::log_product::LogProduct,
};

/// How a pair is inferred.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    /// As in [`Plan`].
    tension: Option<f32>,
    pub uses_suffixes: bool,
    counts_jumps: bool,
    measures: bool,
    fertility_rounds: u8,
}

impl Method {
    /// For a pair in a sweep of training; one that is `measured` has its jumps counted too.
    pub fn of_sweep(plan: Plan, measured: bool) -> Self {
        let Plan { tension, uses_suffixes, .. } = plan;
        Self {
            tension,
            uses_suffixes,
            counts_jumps: measured,
            measures: measured,
            fertility_rounds: 0,
        }
    }

    /// For decoding.
    pub fn last(settings: &Settings) -> Self {
        let schedule = settings.schedule();
        Self {
            tension: None,
            uses_suffixes: schedule.with_suffixes > 0,
            counts_jumps: false,
            measures: true,
            fertility_rounds: schedule.fertility_rounds,
        }
    }
}

/// One pair, and what it is aligned with.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub tables: &'a Tables,
    /// By the side that is generated.
    pub jumps: &'a [JumpTable; 2],
    pub text: &'a Text,
    pub embedding: Option<&'a Embedding>,
    /// The pair's place in its corpus, for evidence that differs from line to line.
    pub index: usize,
    pub words: [&'a [u32]; 2],
    /// The pair's old links, which the tables count: as its own, or as its near-repeats' too.
    pub own: &'a [SoftLink],
    /// The number of its near-repeats, itself included.
    pub group: u16,
    pub method: Method,
}

/// Scratch space for one pair at a time, and the results for the last one. Each array is by the
/// side that is generated: the reverse direction, then the forward one.
#[derive(Default)]
pub struct Inference {
    /// `Q` and `P`, both with a row for each source word.
    pub posteriors: [Matrix; 2],
    /// `P`, with a row for each target word.
    pub by_target: Matrix,
    /// If measured, the log of how much likelier a side is given the other than by itself.
    pub log_ratios: [f32; 2],
    pub trellises: [Trellis; 2],
    pub scorer: Scorer,
    pub leads: Leads,
    competitions: [Competition; 2],
    diagonal: Vec<Block>,
}

impl Inference {
    /// Out of line, so that sweeping and decoding share one copy of the code.
    #[inline(never)]
    pub fn answer(&mut self, question: Question) {
        dispatch(Answer(self, question));
    }

    /// The posteriors of generating `side`, with a row for each of its words.
    #[inline(always)]
    pub fn generating(&self, side: usize) -> &Matrix {
        if side == 0 { &self.posteriors[0] } else { &self.by_target }
    }

    /// For the cells whose bit in `lanes` is set, of the sixteen from `first` on in a row: the
    /// greater of `P` and `Q`, times the best `P·Q` of a neighbour of the word that it generates.
    #[inline(never)]
    pub fn attachments(&self, [i, first]: [usize; 2], mut lanes: u16) -> Block {
        let ([q, p], mut weights) = (&self.posteriors, Block::default());
        let agreed = |i: usize, j: usize| {
            let is_cell = (1..=p.rows()).contains(&i) && (1..=p.columns()).contains(&j);
            if is_cell { p.cells(i)[j].max(1e-9) * q.cells(i)[j].max(1e-9) } else { 0.0 }
        };
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % LANES;
            let j = first + lane;
            let [forward, reverse] = [p, q].map(|it| it.row(i)[first / LANES].0[lane]);
            weights.0[lane] = match forward > reverse {
                true => forward * agreed(i, j.wrapping_sub(1)).max(agreed(i, j + 1)),
                false => reverse * agreed(i - 1, j).max(agreed(i + 1, j)),
            };
            lanes &= lanes - 1;
        }
        weights
    }

    /// Replaces the emissions in `posteriors` by what their name says.
    #[inline(always)]
    pub fn forward_backward<V: Lanes>(&mut self, Question { tables, jumps, method, .. }: Question) {
        let [of_source, of_target] = &mut self.posteriors;
        self.by_target.transpose::<V>(of_target);
        let mut cells = [of_source, &mut self.by_target];
        if let Some(tension) = method.tension {
            for cells in cells {
                favour_diagonal::<V>(
                    cells,
                    tension,
                    tables.settings.null.first,
                    &mut self.diagonal,
                );
            }
            return of_target.transpose::<V>(&mut self.by_target);
        }
        let sides = [0, 1].map(|side| self.scorer.side(side));
        for round in 0..=method.fertility_rounds {
            for (side, competition) in self.competitions.iter_mut().enumerate() {
                self.trellises[side].end_weights = Some(jumps[side].end_weights);
                if round > 0 {
                    let partners = &sides[1 - side].positions;
                    competition.reweigh::<V>(cells[side], partners, tables.settings.fertility);
                } else if method.fertility_rounds > 0 {
                    competition.start::<V>(cells[side]);
                }
            }
            let ([reverse, forward], [of_source, of_target]) = (&mut self.trellises, &mut cells);
            Trellis::run_together(&mut [
                reverse.passes(of_source, &sides[0].moves, &jumps[0].rows, method.counts_jumps),
                forward.passes(of_target, &sides[1].moves, &jumps[1].rows, method.counts_jumps),
            ]);
            if method.measures && round == 0 {
                self.log_ratios =
                    [0, 1].map(|side| log_ratio(&sides[side].moves, &self.trellises[side]));
            }
        }
        of_target.transpose::<V>(&mut self.by_target);
    }
}

/// The log of how much likelier a side is given the other than by itself, from a finished run.
#[inline]
fn log_ratio(moves: &[Move], trellis: &Trellis) -> f32 {
    // The trellis weighs a link by 1 and NULL by its odds.
    let mut inverse = LogProduct::ONE;
    moves.iter().for_each(|step| inverse.times(1.0 + step.null_odds));
    trellis.scales().iter().for_each(|&scale| inverse.times(scale));
    -inverse.ln() as f32
}

/// Turns each row of emission weights into posteriors, with a prior that favours the diagonal by
/// `tension`, which may be 0.
#[inline(always)]
fn favour_diagonal<V: Lanes>(
    cells: &mut Matrix,
    tension: f32,
    null: f32,
    growths: &mut Vec<Block>,
) {
    // exp(−t·|x − y|) is the lesser of exp(t·x) / exp(t·y) and its inverse.
    let growths_in = |len: usize| {
        let half_step = libm::exp(f64::from(tension) * 0.5 / len as f64);
        let each = successors(Some(half_step), move |it| Some(it * (half_step * half_step)));
        (1..=len).zip(each.map(|growth| growth as f32))
    };
    growths.clear();
    growths.resize(width_for(cells.columns()), Block::default());
    for (column, growth) in growths_in(cells.columns()) {
        growths[column / LANES].0[column % LANES] = growth;
    }
    for (row, growth) in growths_in(cells.rows()) {
        let here = V::splat(growth);
        let (mut prior_total, mut total) = (V::zero(), V::zero());
        for (block, there) in cells.row_mut(row).iter_mut().zip(growths.iter()) {
            let (there, greater) = (V::load(there), V::load(there).max(here));
            let prior = here * there / (greater * greater);
            let weight = prior * V::load(block);
            (prior_total, total, *block) = (prior_total + prior, total + weight, weight.block());
        }
        let null = prior_total.sum() * null / (1.0 - null);
        let scale = V::splat(1.0 / (total.sum() + null));
        for block in cells.row_mut(row) {
            *block = (V::load(block) * scale).block();
        }
    }
}

struct Answer<'a>(&'a mut Inference, Question<'a>);

impl Kernel for Answer<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        infer::<V>(self.0, self.1);
    }
}

/// The most cells of a pair that a thread infers in its own space: about 4 MB.
const OWN_CELLS: usize = 1 << 16;
/// The most cells of a pair in one of the [`SHARED`] spaces, which are then 35 MB each.
const SHARED_CELLS: usize = 1 << 19;
const SHARED: usize = 8;

/// The space for long pairs, which threads take turns in, so that it does not grow with them.
#[derive(Default)]
pub struct LongPairs {
    /// Boxed on first use, since most corpora have no long pair.
    shared: [Mutex<Option<Box<Inference>>>; SHARED],
    longest: Mutex<Option<Box<Inference>>>,
}

/// An [`Inference`] that is a thread's own, or its own for now.
pub enum Space<'a> {
    Own(&'a mut Inference),
    Shared(MutexGuard<'a, Option<Box<Inference>>>),
}

impl LongPairs {
    #[inline]
    pub fn space_for<'a>(&'a self, words: [&[u32]; 2], own: &'a mut Inference) -> Space<'a> {
        let cells = (words[0].len() + LANES) * (words[1].len() + LANES);
        let mut space = match cells {
            ..=OWN_CELLS => return Space::Own(own),
            _ if cells > SHARED_CELLS => lock(&self.longest),
            _ => lock(&self.shared[rayon::current_thread_index().unwrap_or(0) % SHARED]),
        };
        space.get_or_insert_default();
        Space::Shared(space)
    }
}

impl Deref for Space<'_> {
    type Target = Inference;

    #[inline(always)]
    fn deref(&self) -> &Inference {
        match self {
            Self::Own(inference) => inference,
            Self::Shared(inference) => inference.as_ref().expect("made when it was locked"),
        }
    }
}

impl DerefMut for Space<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Inference {
        match self {
            Self::Own(inference) => inference,
            Self::Shared(inference) => inference.get_or_insert_default(),
        }
    }
}
