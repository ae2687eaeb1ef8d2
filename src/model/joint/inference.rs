//! The heart of a sweep: from frozen counts and one pair, both directions' link posteriors.

use std::iter::successors;

use super::{
    fertility::Competition,
    schedule::{Effort, Plan},
    scoring::Scorer,
    soft_links::SoftLink,
    tables::{Tables, Text},
};
use crate::{
    kernel::{
        hmm::Trellis,
        matrix::{Matrix, width_for},
        simd::{Block, Kernel, LANES, Lanes, dispatch},
    },
    prob::log_product::LogProduct,
};

/// In the first sweep: how fast a position's weight falls off the diagonal, and NULL's share.
const TENSION: f32 = 6.0;
const FIRST_NULL: f32 = 0.1;

/// How a pair is inferred.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    /// Otherwise the diagonal says where a word's partner is likely to be.
    uses_hmm: bool,
    uses_suffixes: bool,
    counts_jumps: bool,
    measures: bool,
    fertility_rounds: usize,
}

impl Method {
    /// For a pair in a sweep of training; one that is `measured` has its jumps counted too.
    pub fn of_sweep(plan: Plan, measured: bool) -> Self {
        let (uses_hmm, uses_suffixes) = (plan.uses_hmm(), plan.uses_suffixes);
        Self {
            uses_hmm,
            uses_suffixes,
            counts_jumps: measured,
            measures: measured,
            fertility_rounds: 0,
        }
    }

    /// For decoding.
    pub fn last(effort: Effort, measures: bool) -> Self {
        let (uses_suffixes, fertility_rounds) =
            (effort == Effort::Thorough, effort.fertility_rounds());
        Self { uses_hmm: true, uses_suffixes, counts_jumps: false, measures, fertility_rounds }
    }
}

/// One pair, and what it is aligned with.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub tables: &'a Tables,
    pub text: &'a Text,
    pub pair: [&'a [u32]; 2],
    /// The pair's old links, which the tables count.
    pub own: &'a [SoftLink],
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
    competition: Competition,
    diagonal: Vec<Block>,
}

impl Inference {
    /// Out of line, so that sweeping and decoding share one copy of the code.
    #[inline(never)]
    pub fn answer(&mut self, question: Question) {
        dispatch(Answer(self, question));
    }
}

struct Answer<'a>(&'a mut Inference, Question<'a>);

impl Kernel for Answer<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self(it, Question { tables, text, pair, own, method }) = self;
        it.scorer.score::<V>(tables, text, pair, own, method.uses_suffixes, &mut it.posteriors);
        let [of_source, of_target] = &mut it.posteriors;
        it.by_target.transpose::<V>(of_target);
        for (side, cells) in [of_source, &mut it.by_target].into_iter().enumerate() {
            if !method.uses_hmm {
                favour_diagonal::<V>(cells, &mut it.diagonal);
                continue;
            }
            let (trellis, moves) = (&mut it.trellises[side], &it.scorer.side(side).moves);
            if method.fertility_rounds > 0 {
                it.competition.start::<V>(cells);
            }
            for round in 0..=method.fertility_rounds {
                if round > 0 {
                    it.competition.reweigh::<V>(cells, &it.scorer.side(1 - side).positions);
                }
                trellis.run(cells, moves, &tables.jumps[side].rows, method.counts_jumps);
                if method.measures && round == 0 {
                    // The trellis weighs a link by 1 and NULL by its odds.
                    let mut inverse = LogProduct::ONE;
                    moves.iter().for_each(|step| inverse.times(1.0 + step.null_odds));
                    trellis.scales().iter().for_each(|&scale| inverse.times(scale));
                    it.log_ratios[side] = -inverse.ln() as f32;
                }
            }
        }
        of_target.transpose::<V>(&mut it.by_target);
    }
}

/// Turns each row of emission weights into posteriors, with a prior that favours the diagonal.
#[inline(always)]
fn favour_diagonal<V: Lanes>(cells: &mut Matrix, growths: &mut Vec<Block>) {
    // exp(−t·|x − y|) is the lesser of exp(t·x) / exp(t·y) and its inverse.
    let growths_in = |len: usize| {
        let half_step = libm::exp(f64::from(TENSION) * 0.5 / len as f64);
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
        let null = prior_total.sum() * FIRST_NULL / (1.0 - FIRST_NULL);
        let scale = V::splat(1.0 / (total.sum() + null));
        for block in cells.row_mut(row) {
            *block = (V::load(block) * scale).block();
        }
    }
}
