//! Forward-backward and Viterbi for an HMM with any transitions and NULL twins (Och and Ney, 2003).
//!
//! Position 0 is the start and 1..=I are the given words. A position's twin emits t(f | NULL)
//! and leaves as the position itself does, so the two share one lane. `cells` has a row for each
//! generated token, with NULL's emission in column 0.

use std::hint::select_unpredictable;

use super::{
    matrix::Matrix,
    simd::{Block, Ints, Kernel, LANES, Lanes, dispatch},
};
use crate::{links::Partner, prob::log_product::LogProduct};

/// The start's share decays at every step. Dropping it here avoids slow subnormal floats.
const VANISHING: f32 = 1e-20;

#[derive(Default)]
pub struct Lattice {
    /// The probability of going to a twin.
    pub null: f32,
    /// Row k, column i: the probability of going from k to the word at i. Column 0 is zero.
    pub outgoing: Matrix,
    /// The transpose of `outgoing`.
    pub incoming: Matrix,
    /// One row: the factor for ending at each position. [`Self::connect`] sets it to ones.
    pub ends: Matrix,
    /// Row j: where the chain is before token j, given the tokens before it.
    forward: Matrix,
    /// Row j: the weight of arriving at each word with token j, and of all that follows.
    arrivals: Matrix,
    /// The reciprocal of each token's probability, given the tokens before it.
    scales: Vec<f32>,
    backward: Vec<Block>,
    sums: Vec<Block>,
}

impl Lattice {
    /// Sets the transitions among `words` words. `weights(k)` has the weight of going from k to
    /// each position, and goes on to the end of a vector. Position 0 and those past the last do
    /// not count. Rows are normalised, and a share `smoothing` of them is uniform.
    pub fn connect<'a>(
        &mut self,
        words: usize,
        null: f32,
        smoothing: f32,
        weights: impl Fn(usize) -> &'a [f32],
    ) {
        self.null = null;
        dispatch(Connect { lattice: self, words, smoothing, weights });
    }

    /// Replaces `cells` by the probability of each link, and returns the log likelihood.
    pub fn posteriors(&mut self, cells: &mut Matrix) -> f64 {
        dispatch(Posteriors(self, cells))
    }

    /// After [`Self::posteriors`]: the expected use of each transition in `outgoing`.
    pub fn expected_jumps(&self, jumps: &mut Matrix) {
        dispatch(ExpectedJumps(self, jumps));
    }

    /// After [`Self::posteriors`]: the probability of ending at each position, up to a factor.
    pub fn endings(&self) -> impl Iterator<Item = f32> {
        let last = self.forward.cells(self.forward.height() - 1);
        last.iter().zip(self.ends.cells(0)).map(|(share, end)| share * end)
    }

    pub fn viterbi(&mut self, cells: &Matrix, links: &mut [Partner]) {
        dispatch(Viterbi(self, cells, links));
    }

    /// Fills `forward` with sums over paths, or with the best path's weight if `BEST`.
    #[inline(always)]
    fn run_forward<V: Lanes, const BEST: bool>(&mut self, cells: &Matrix) -> LogProduct {
        self.forward.reset(cells.height() + 1, cells.breadth());
        self.arrivals.reset(cells.height(), cells.breadth());
        self.sums.resize(cells.row(0).len(), Block::default());
        self.scales.clear();
        *self.forward.at_mut(0, 0) = 1.0;
        let mut likelihood = LogProduct::ONE;
        for j in 0..cells.height() {
            let before = self.forward.cells(j).iter().copied();
            let arriving = self.arrivals.row_mut(j);
            product::<V, BEST>(before, &self.outgoing, arriving);
            let stay = V::splat(self.null * cells.at(j, 0));
            let mut total = V::zero();
            for (block, sum) in self.sums.iter_mut().enumerate() {
                let real = V::load(&arriving[block]) * V::load(&cells.row(j)[block]);
                let twin = V::load(&self.forward.row(j)[block]) * stay;
                let either = if BEST { real.max(twin) } else { real + twin };
                (arriving[block], *sum, total) = (real.block(), either.block(), total + either);
            }
            let total = total.sum();
            for (after, sum) in self.forward.row_mut(j + 1).iter_mut().zip(&self.sums) {
                let share = V::load(sum) * V::splat(total.recip());
                *after = share.keep_if_above(V::splat(VANISHING), share).block();
            }
            self.scales.push(total.recip());
            likelihood.times(total);
        }
        likelihood
    }
}

/// The first of the greatest products of two rows' cells, and its index.
#[inline(always)]
fn best_product<V: Lanes>(first: &[Block], second: &[Block]) -> (usize, f32) {
    let mut greatest = V::zero();
    for (first, second) in first.iter().zip(second) {
        greatest = greatest.max(V::load(first) * V::load(second));
    }
    // No product is negative, so their bits are in the same order as they are.
    let bits: Ints = bytemuck::cast(greatest.block());
    let best = bits.into_iter().fold(0, u32::max);
    let mut index = 0;
    for (block, (first, second)) in first.iter().zip(second).enumerate().rev() {
        let lanes = V::equal(&bytemuck::cast((V::load(first) * V::load(second)).block()), best);
        let here = block * LANES + lanes.trailing_zeros() as usize;
        index = select_unpredictable(lanes != 0, here, index);
    }
    (index, f32::from_bits(best))
}

/// `out = vector · matrix`, with the maximum in place of the sum if `BEST`.
#[inline(always)]
fn product<V: Lanes, const BEST: bool>(
    vector: impl Iterator<Item = f32> + Clone,
    matrix: &Matrix,
    out: &mut [Block],
) {
    let mut first = 0;
    while first < out.len() {
        first += match out.len() - first {
            1 => strip::<V, BEST, 1>(vector.clone(), matrix, first, out),
            2 | 3 => strip::<V, BEST, 2>(vector.clone(), matrix, first, out),
            _ => strip::<V, BEST, 4>(vector.clone(), matrix, first, out),
        };
    }
}

/// `N` blocks of a [`product`], kept in registers. Returns `N`.
#[inline(always)]
fn strip<V: Lanes, const BEST: bool, const N: usize>(
    vector: impl Iterator<Item = f32>,
    matrix: &Matrix,
    first: usize,
    out: &mut [Block],
) -> usize {
    let mut sums = [V::zero(); N];
    for (weight, row) in vector.zip(matrix.each_row()) {
        for (sum, block) in sums.iter_mut().zip(&row[first..first + N]) {
            let weight = V::splat(weight);
            let block = V::load(block);
            *sum = if BEST { sum.max(weight * block) } else { weight.mul_add(block, *sum) };
        }
    }
    for (out, sum) in out[first..].iter_mut().zip(sums) {
        *out = sum.block();
    }
    N
}

struct Connect<'a, F> {
    lattice: &'a mut Lattice,
    words: usize,
    smoothing: f32,
    weights: F,
}

impl<'a, F: Fn(usize) -> &'a [f32]> Kernel for Connect<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self {
            lattice: Lattice { null, outgoing, incoming, ends, .. },
            words,
            smoothing,
            weights,
        } = self;
        let learned = (1.0 - *null) * (1.0 - smoothing);
        let uniform = V::splat((1.0 - *null) * smoothing / words as f32);
        // While the rows are filled, `ends` serves as a mask that leaves out the start and the padding.
        ends.reset(1, words + 1);
        ends.cells_mut(0)[1..].fill(1.0);
        outgoing.reshape(words, words);
        for from in 0..=words {
            let (weights, _) = weights(from).as_chunks::<LANES>();
            let weights = weights[..ends.row(0).len()].iter().zip(ends.row(0));
            let mut total = V::zero();
            for (weights, is_word) in weights.clone() {
                total = total + V::from_array(weights) * V::load(is_word);
            }
            let scale = V::splat(learned / total.sum());
            for (block, (weights, is_word)) in outgoing.row_mut(from).iter_mut().zip(weights) {
                *block = ((V::from_array(weights) * scale + uniform) * V::load(is_word)).block();
            }
        }
        *ends.at_mut(0, 0) = 1.0;
        incoming.transpose_whole::<V>(outgoing);
    }
}

struct Viterbi<'a>(&'a mut Lattice, &'a Matrix, &'a mut [Partner]);

impl Kernel for Viterbi<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self(lattice, cells, links) = self;
        lattice.run_forward::<V, true>(cells);
        let Lattice { null, incoming, ends, forward, .. } = lattice;
        let (mut at, _) = best_product::<V>(forward.row(links.len()), ends.row(0));
        for (j, link) in links.iter_mut().enumerate().rev() {
            let (from, best) = best_product::<V>(forward.row(j), incoming.row(at));
            let staying = forward.at(j, at) * *null * cells.at(j, 0);
            let is_linked = (at > 0) & (best * cells.at(j, at) >= staying);
            (*link, at) = select_unpredictable(is_linked, (at as Partner, from), (0, at));
        }
    }
}

struct Posteriors<'a>(&'a mut Lattice, &'a mut Matrix);

impl Kernel for Posteriors<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Lanes>(self) -> f64 {
        let Self(lattice, cells) = self;
        let mut likelihood = lattice.run_forward::<V, false>(cells);
        let ending: f32 = lattice.endings().sum();
        likelihood.times(ending);
        let Lattice { null, incoming, ends, forward, arrivals, scales, backward, sums, .. } =
            lattice;
        backward.clear();
        for end in ends.row(0) {
            backward.push((V::load(end) / V::splat(ending)).block());
        }
        for (j, &scale) in scales.iter().enumerate().rev() {
            let stay = *null * cells.at(j, 0) * scale;
            let mut staying = V::zero();
            let rows = cells.row_mut(j).iter_mut().zip(arrivals.row_mut(j));
            for ((cell, arrival), (after, before)) in rows.zip(backward.iter().zip(forward.row(j)))
            {
                staying = V::load(before).mul_add(V::load(after), staying);
                let after = V::load(after) * V::splat(scale);
                // On the way forward, `arrival` was left with the weight of getting here.
                (*cell, *arrival) =
                    ((V::load(arrival) * after).block(), (V::load(cell) * after).block());
            }
            *cells.at_mut(j, 0) = stay * staying.sum();
            product::<V, false>(arrivals.cells(j).iter().copied(), incoming, sums);
            for (after, jumping) in backward.iter_mut().zip(sums.iter()) {
                *after = V::load(after).mul_add(V::splat(stay), V::load(jumping)).block();
            }
        }
        likelihood.ln()
    }
}

struct ExpectedJumps<'a>(&'a Lattice, &'a mut Matrix);

impl Kernel for ExpectedJumps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self(Lattice { outgoing, forward, arrivals, .. }, jumps) = self;
        jumps.reset(outgoing.height(), outgoing.breadth());
        for from in 0..outgoing.height() {
            product::<V, false>(forward.column(from), arrivals, jumps.row_mut(from));
            for (jump, transition) in jumps.row_mut(from).iter_mut().zip(outgoing.row(from)) {
                *jump = (V::load(jump) * V::load(transition)).block();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::prob::streams::stream;

    /// Enumeration checks short pairs where the models are; this covers rows of many vectors.
    #[test]
    fn long_pairs_match_a_plain_forward_backward() {
        let (mut random, mut lattice, tokens) = (stream(&[1]), Lattice::default(), 30);
        for words in [15, 16, 31, 47, 111, 3] {
            let widths: Vec<f32> = (0..2 * words).map(|_| 0.001f32.powf(random.random())).collect();
            let padded = [&[1.0], &widths[..], &[1.0; LANES]].concat();
            lattice.connect(words, 0.2, 0.0, |from| &padded[words - from..]);
            let mut cells = Matrix::default();
            cells.reset(tokens, words + 1);
            (0..tokens)
                .for_each(|j| cells.cells_mut(j).fill_with(|| 1e-4f32.powf(random.random())));

            let emitted = cells.clone();
            let jump = |j, from: usize, to: usize| {
                let row = &widths[words - from..][..words];
                f64::from(0.8 * row[to - 1] / row.iter().sum::<f32>() * emitted.at(j, to))
            };
            let stay = |j| f64::from(0.2 * emitted.at(j, 0));
            let mut before = vec![vec![0.0; words + 1]; tokens + 1];
            let mut after = before.clone();
            (before[0][0], after[tokens]) = (1.0, vec![1.0; words + 1]);
            for (j, back) in (0..tokens).zip((0..tokens).rev()) {
                for from in 0..=words {
                    before[j + 1][from] += before[j][from] * stay(j);
                    after[back][from] = after[back + 1][from] * stay(back);
                    for to in 1..=words {
                        before[j + 1][to] += before[j][from] * jump(j, from, to);
                        after[back][from] += after[back + 1][to] * jump(back, from, to);
                    }
                }
            }

            assert!((lattice.posteriors(&mut cells) - after[0][0].ln()).abs() < 1e-3);
            let mut jumps = Matrix::default();
            lattice.expected_jumps(&mut jumps);
            for to in 1..=words {
                let path = |j: usize, from: usize| {
                    before[j][from] * jump(j, from, to) * after[j + 1][to] / after[0][0]
                };
                let near = |found: f32, expected: f64| (f64::from(found) - expected).abs() < 1e-5;
                assert!(
                    (0..tokens).all(|j| near(
                        cells.at(j, to),
                        (0..=words).map(|from| path(j, from)).sum()
                    ))
                );
                assert!((0..=words).all(|from| near(
                    jumps.at(from, to),
                    (0..tokens).map(|j| path(j, from)).sum()
                )));
            }
        }
    }
}
