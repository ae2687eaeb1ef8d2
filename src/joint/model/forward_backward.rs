//! Step 3: run forward-backward in each direction.
//!
//! Each generated word either jumps to a word of the other sentence and is emitted there with the
//! weight `r(f|e)`, or stays where it is and is emitted by NULL. [`jumps`](super::jumps) has the
//! probabilities of the jumps, and [`crate::kernel::hmm`] runs the two passes.

use std::iter::successors;

use super::{
    affixes::WORD_LEVEL,
    fertility::Competition,
    frozen::FrozenModel,
    jumps::{ExpectedJumps, JumpTable, OTHER_WORDS, context},
    leave_out::{LeftOutCounts, Sentence},
    pair::Pass,
    settings::NullSettings,
    soft_link::WHOLE_LINK,
    words::WordLanes,
};
use crate::{
    kernel::{
        hmm::{Move, Trellis},
        matrix::{Matrix, width_for},
        simd::{Block, LANES, Lanes},
    },
    prob::log_product::LogProduct,
    sides::{ByDirection, BySide, Direction},
};

/// The HMMs of both directions, for one pair at a time.
#[derive(Default)]
pub struct Hmm {
    chains: ByDirection<Chain>,
    /// The forward direction's cells, with a row for each target word, as its passes need them.
    transposed: Matrix,
    /// Working space for [`favour_diagonal`].
    diagonal: Vec<Block>,
    /// For each side, the log of how much likelier it is given the other side than by itself.
    pub log_ratios: BySide<f32>,
}

/// One direction's HMM. Its lists go by the generated word.
#[derive(Default)]
struct Chain {
    /// Sixteen words to a block, with position 0 included.
    null_odds: Vec<Block>,
    moves: Vec<Move>,
    /// Where each word's jumps are counted.
    contexts: Vec<u16>,
    trellis: Trellis,
    competition: Competition,
}

/// Replaces the ratios in `cells` by the posteriors `P` and `Q`. [`Hmm::choose_moves`] comes first.
#[inline(always)]
pub fn run_forward_backward<V: Lanes>(
    model: &FrozenModel,
    pass: Pass,
    hmm: &mut Hmm,
    cells: &mut ByDirection<Matrix>,
) {
    let Hmm { chains, transposed, diagonal, log_ratios } = hmm;
    // Each direction needs a row for each word that it generates.
    transposed.transpose::<V>(&mut cells.forward);
    let mut rows = ByDirection::new(&mut *transposed, &mut cells.reverse);
    if let Some(tension) = pass.diagonal_tension {
        for rows in rows {
            favour_diagonal::<V>(rows, tension, model.settings.null.first, diagonal);
        }
    } else {
        for round in 0..=pass.fertility_rounds {
            if pass.fertility_rounds > 0 {
                compete::<V>(model, round, chains, &mut rows);
            }
            run_both_chains(model, pass, chains, &mut rows);
            if pass.measures_log_ratios && round == 0 {
                *log_ratios = BySide::from_fn(|side| chains[side.generated_by()].log_ratio());
            }
        }
    }
    cells.forward.transpose::<V>(transposed);
}

#[inline(always)]
fn run_both_chains(
    model: &FrozenModel,
    pass: Pass,
    ByDirection { forward, reverse }: &mut ByDirection<Chain>,
    rows: &mut ByDirection<&mut Matrix>,
) {
    let jumps = &model.jumps;
    forward.trellis.end_weights = Some(jumps.forward.end_weights);
    reverse.trellis.end_weights = Some(jumps.reverse.end_weights);
    let counts_jumps = pass.counts_jumps;
    Trellis::run_together(&mut [
        reverse.trellis.passes(rows.reverse, &reverse.moves, &jumps.reverse.rows, counts_jumps),
        forward.trellis.passes(rows.forward, &forward.moves, &jumps.forward.rows, counts_jumps),
    ]);
}

/// Readies `rows` for one round of [competition](super::fertility).
#[inline(always)]
fn compete<V: Lanes>(
    model: &FrozenModel,
    round: u8,
    chains: &mut ByDirection<Chain>,
    rows: &mut ByDirection<&mut Matrix>,
) {
    let ByDirection { forward, reverse } = chains;
    // The partners of one direction are the words that the other one generates.
    let directions = [
        (&mut forward.competition, &mut *rows.forward, &reverse.null_odds),
        (&mut reverse.competition, &mut *rows.reverse, &forward.null_odds),
    ];
    for (competition, rows, partners_null_odds) in directions {
        match round {
            0 => competition.start::<V>(rows),
            _ => competition.reweigh::<V>(rows, partners_null_odds, model.settings.fertility),
        }
    }
}

impl Hmm {
    /// Gives each generated word its odds of NULL and its table of jumps.
    #[inline(always)]
    pub fn choose_moves<V: Lanes>(&mut self, model: &FrozenModel, counts: &LeftOutCounts) {
        for direction in Direction::BOTH {
            let chain = &mut self.chains[direction];
            let sentence = &counts.prefixes.sentences[direction.generated()];
            chain.null_odds.resize(sentence.words.len(), Block::default());
            for (odds, words) in chain.null_odds.iter_mut().zip(&sentence.words) {
                *odds = null_odds::<V>(words, model.settings.null).block();
            }
            chain.choose_jumps(sentence, &model.jumps[direction]);
        }
    }

    #[inline(always)]
    pub fn expected_jumps(&self, direction: Direction) -> ExpectedJumps<'_> {
        let chain = &self.chains[direction];
        ExpectedJumps { contexts: &chain.contexts, buckets: chain.trellis.expected_jumps() }
    }
}

/// NULL has the probability `least + gain · max(0, n − c(f)) / (n + prior)`, where `n` counts the
/// tokens of `f` in the other pairs that have links. This returns it as odds.
#[inline(always)]
fn null_odds<V: Lanes>(words: &WordLanes, null: NullSettings) -> V {
    let tokens = V::load(&words.swept_tokens);
    let linked = V::load(&words.linked[WORD_LEVEL]) * V::splat(1.0 / WHOLE_LINK);
    let unlinked = (tokens - linked).max(V::zero());
    let denominator = tokens + V::splat(null.prior);
    let numerator = unlinked.mul_add(V::splat(null.gain), denominator * V::splat(null.least));
    numerator / (denominator - numerator)
}

impl Chain {
    /// A word's jumps depend on its class, and on that of the word before it.
    #[inline(never)]
    fn choose_jumps(&mut self, sentence: &Sentence, jumps: &JumpTable) {
        self.moves.resize(sentence.len(), Move { jumps: 0, null_odds: 0.0 });
        self.contexts.resize(sentence.len(), 0);
        let rows = jumps.rows.as_slice();
        let row_of_context = jumps.row_of_context.as_slice();
        let mut slots = self.moves.iter_mut().zip(&mut self.contexts);
        let mut previous_class = OTHER_WORDS;
        for (block, (words, null_odds)) in sentence.words.iter().zip(&self.null_odds).enumerate() {
            let first_lane = usize::from(block == 0);
            for (lane, (word_move, word_context)) in (first_lane..LANES).zip(&mut slots) {
                let class = words.jump_class[lane] as u8;
                let context = context(previous_class, class);
                let row = usize::from(row_of_context[context]);
                rows[row].prefetch();
                *word_move = Move { jumps: row, null_odds: null_odds.0[lane] };
                *word_context = context as u16;
                previous_class = class;
            }
        }
        if let Some(row) = jumps.start {
            self.moves[0].jumps = row;
        }
    }

    /// The log of how much likelier the generated side is given the other side than by itself.
    #[inline]
    fn log_ratio(&self) -> f32 {
        let mut inverse = LogProduct::ONE;
        // The trellis weighs a link by 1 and NULL by its odds, so each word has yet to be normalised.
        let scales = self.trellis.scales();
        inverse.times(scales[0]);
        for (word_move, &scale) in self.moves.iter().zip(&scales[1..]) {
            inverse.times(f64::from(1.0 + word_move.null_odds) * f64::from(scale));
        }
        -inverse.ln() as f32
    }
}

/// What the first sweep does in place of the HMM. It turns each row of ratios into posteriors,
/// under a prior of `exp(−tension · |i/I − j/J|)` for each position and `null` for NULL.
#[inline(always)]
fn favour_diagonal<V: Lanes>(rows: &mut Matrix, tension: f32, null: f32, columns: &mut Vec<Block>) {
    // With g(x) = exp(t·x), exp(−t·|x − y|) is g(x)·g(y) over the square of the greater of the two.
    columns.clear();
    columns.resize(width_for(rows.columns()), Block::default());
    for (column, growth) in (1..).zip(exponentials(tension, rows.columns())) {
        columns[column / LANES].0[column % LANES] = growth;
    }
    for (row, growth) in (1..).zip(exponentials(tension, rows.rows())) {
        let of_row = V::splat(growth);
        let mut prior_total = V::zero();
        let mut total = V::zero();
        for (block, of_columns) in rows.row_mut(row).iter_mut().zip(columns.iter()) {
            let of_columns = V::load(of_columns);
            let greater = of_columns.max(of_row);
            let prior = of_row * of_columns / (greater * greater);
            let weight = prior * V::load(block);
            prior_total = prior_total + prior;
            total = total + weight;
            *block = weight.block();
        }
        let null_weight = prior_total.sum() * null / (1.0 - null);
        let scale = V::splat(1.0 / (total.sum() + null_weight));
        for block in rows.row_mut(row) {
            *block = (V::load(block) * scale).block();
        }
    }
}

/// `exp(tension · x)` for each of `len` words, where `x` is the word's middle as a share of `len`.
#[inline]
fn exponentials(tension: f32, len: usize) -> impl Iterator<Item = f32> {
    let half_step = libm::exp(f64::from(tension) * 0.5 / len as f64);
    let each = successors(Some(half_step), move |last| Some(last * (half_step * half_step)));
    each.take(len).map(|value| value as f32)
}
